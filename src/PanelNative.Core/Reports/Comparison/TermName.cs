using System.Globalization;
using System.Text.RegularExpressions;

namespace PanelNative.Reports;

/// <summary>One of the variables that a term multiplies.</summary>
/// <param name="Text">As the term's name has it.</param>
/// <param name="Variable">Without the call that made it a factor, and without the level.</param>
/// <param name="Level">Null unless it is a factor's dummy.</param>
internal sealed record TermPart(string Text, string Variable, string? Level = null)
{
    /// <summary>R joins a column's name and its level, so x2 may be a dummy of x or a column of its own.</summary>
    public bool IsGuess { get; init; }

    /// <summary>The reference level that the formula asked for.</summary>
    public string? Reference { get; init; }

    /// <summary>It was made a factor with no further argument, which leaves out the lowest level unless it was a factor already.</summary>
    public bool OmitsLowest { get; init; }

    /// <summary>All those of its factor, if the binding gave them.</summary>
    public string[]? Levels { get; init; }

    public double? Number => TermName.AsNumber(Level);
}

/// <summary>Reads the names that patsy and R give to the columns of a formula.</summary>
internal static partial class TermName
{
    public static TermPart[] Parts(string name) => [.. Split(name, ':').Select(Part)];

    public static double? AsNumber(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double x) && double.IsFinite(x)
            ? x
            : null;

    private static TermPart Part(string text)
    {
        if (FactorCall().Match(text) is { Success: true } call)
        {
            return OfCall(text, call.Groups["call"].Value, call.Groups["rest"].Value);
        }

        if (Bracketed().Match(text) is { Success: true } dummy)
        {
            return new(text, dummy.Groups["variable"].Value, Tidy(dummy.Groups["level"].Value));
        }

        return Numbered().Match(text) is { Success: true } joined
            ? new(text, joined.Groups["variable"].Value, joined.Groups["level"].Value) { IsGuess = true }
            : new(text, text);
    }

    private static TermPart OfCall(string text, string call, string rest)
    {
        string variable = call;
        List<string> options = [];
        while (FactorCall().Match(variable) is { Success: true } inner && inner.Groups["rest"].Length == 0)
        {
            string[] arguments = Split(inner.Groups["arguments"].Value, ',');
            variable = arguments[0];
            options.AddRange(arguments[1..]);
        }

        // Under other contrasts, a column is no dummy of one level.
        bool isDummy = !call.StartsWith("C(", StringComparison.Ordinal) || options.All(KeepsDummies().IsMatch);
        if (rest == "" || !isDummy)
        {
            return new(text, variable);
        }

        string level = rest is ['[', .., ']'] ? rest[1..^1] : rest;
        Match reference = options
            .Select(option => NamedReference().Match(option))
            .FirstOrDefault(one => one.Success, Match.Empty);
        return new(text, variable, Tidy(level.StartsWith("T.", StringComparison.Ordinal) ? level[2..] : level))
        {
            Reference = reference.Success ? reference.Groups["level"].Value : null,
            OmitsLowest = options.Count == 0,
        };
    }

    /// <summary>Stored fits have the year 1950 as 1950.0.</summary>
    private static string Tidy(string level) =>
        level.EndsWith(".0", StringComparison.Ordinal) && AsNumber(level) is not null ? level[..^2] : level;

    /// <summary>At the marks that are outside all brackets and backticks.</summary>
    private static string[] Split(string text, char mark)
    {
        List<string> pieces = [];
        (int depth, int start, bool quoted) = (0, 0, false);
        for (int k = 0; k < text.Length; k++)
        {
            char c = text[k];
            quoted ^= c == '`';
            depth += !quoted && (c is '(' or '[') ? 1 : 0;
            depth -= !quoted && (c is ')' or ']') ? 1 : 0;

            // A name such as "GDP: real" is one column's.
            bool isSpaced = mark == ':' && k + 1 < text.Length && text[k + 1] == ' ';
            if (c == mark && depth == 0 && !quoted && !isSpaced)
            {
                pieces.Add(text[start..k].Trim());
                start = k + 1;
            }
        }

        return [.. pieces, text[start..].Trim()];
    }

    [GeneratedRegex(
        @"^(?<call>(C|factor|as\.factor|relevel)\((?<arguments>(?>[^()]+|(?<open>\()|(?<-open>\)))*)(?(open)(?!))\))(?<rest>.*)$"
    )]
    private static partial Regex FactorCall();

    // After any other call, a bare index numbers the columns of a spline or a polynomial.
    [GeneratedRegex(@"^((?<variable>.+?)\[T\.(?<level>.+)|(?<variable>\w+)\[(?<level>.+))\]$")]
    private static partial Regex Bracketed();

    [GeneratedRegex(@"^(?<variable>\p{L}[\w.]*?)(?<level>-?[0-9]+(\.[0-9]+)?)$")]
    private static partial Regex Numbered();

    [GeneratedRegex(@"^(contrast\s*=\s*)?Treatment\b|^levels\s*=")]
    private static partial Regex KeepsDummies();

    [GeneratedRegex(
        @"^((contrast\s*=\s*)?Treatment\()?\s*(ref(erence)?\s*=\s*)?[""']?(?<level>-?[0-9.]+)[""']?\s*\)?$"
    )]
    private static partial Regex NamedReference();
}
