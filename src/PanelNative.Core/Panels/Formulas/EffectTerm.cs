namespace PanelNative.Panels;

/// <summary>One effect after a formula's bar: firm, industry^year, firm[year] or firm[[year]].</summary>
/// <param name="Text">As it was written.</param>
/// <param name="Factors">The columns whose combinations are its groups.</param>
/// <param name="Slopes">The columns that get a slope in each group.</param>
/// <param name="HasIntercepts">False for double brackets, which ask for the slopes alone.</param>
internal sealed record EffectTerm(string Text, string[] Factors, string[] Slopes, bool HasIntercepts)
{
    private static readonly string[] FactorCalls = ["C(", "factor(", "as.factor("];

    /// <summary>One of the <paramref name="names"/> is a column, whatever marks it holds.</summary>
    public static EffectTerm Parse(string text, IEnumerable<string> names)
    {
        string name = Unquote(text);
        bool isQuoted = text == $"`{name}`" && !name.Contains('`');
        if (isQuoted || names.Contains(text))
        {
            return new(text, [name], [], true);
        }

        int bracket = text.EndsWith(']') ? text.IndexOf('[') : -1;
        if (bracket < 0)
        {
            return new(text, FactorsIn(text), [], true);
        }

        string slopes = text[(bracket + 1)..^1];
        bool slopesAlone = slopes is ['[', .., ']'];
        return new(text, FactorsIn(text[..bracket]), SlopesIn(slopesAlone ? slopes[1..^1] : slopes), !slopesAlone);
    }

    /// <summary>Among the terms, region:year and region*year would do. The <paramref name="names"/> are columns.</summary>
    public void RefuseCrossing(string[] names)
    {
        string[] crossed = [.. FormulaText.Operands(Text.Replace("**", "*"), ":*").Select(piece => piece.Text)];
        if (crossed.Length < 2 || crossed.Contains("") || Factors.All(names.Contains))
        {
            return;
        }

        string slope = crossed is [var group, var number] ? Phrase.Clip($"{group}[{number}]") : "firm[year]";
        throw new PanelException(
            $"After a bar, write {Phrase.Clip(string.Join('^', crossed))} for an effect of each combination, not "
                + $"{Phrase.Clip(Text)}. A slope for each group is written {slope}, and a column's name with : or * "
                + "goes in backticks."
        );
    }

    private static string[] FactorsIn(string text) => [.. FormulaText.Split(text, '^').Select(Unwrap).Select(Unquote)];

    private static string[] SlopesIn(string text) => Array.ConvertAll(FormulaText.Split(text, ','), Unquote);

    /// <summary>An effect's columns are factors anyway, so C(year) is year.</summary>
    private static string Unwrap(string name)
    {
        string? call = Array.Find(FactorCalls, start => name.StartsWith(start, StringComparison.Ordinal));
        return call is not null && name.EndsWith(')') ? name[call.Length..^1].Trim() : name;
    }

    private static string Unquote(string name) => name is ['`', .., '`'] ? name[1..^1] : name;
}
