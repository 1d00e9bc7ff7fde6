using System.Text.RegularExpressions;

namespace PanelNative.Csv;

/// <summary>How a formula uses the columns, as far as its text shows.</summary>
internal sealed partial class Terms(string? formula)
{
    private const string Word = @"(`[^`]+`|[\w.]+)",
        Text = @"(?<text>'[^']*'|""[^""]*"")",
        Named = @"(?<![\w.])(?<name>`[^`]+`|[\w.]+)";

    private readonly HashSet<string> numbers = NamesIn(WithoutCategories(formula));
    private readonly HashSet<string> categories = NamesIn(AllOf(Factor(), formula ?? ""));
    private readonly HashSet<string> computed = NamesIn(AllOf(Arithmetic(), WithoutCategories(formula)));

    public bool AreGiven => formula is not null;

    /// <summary>The left side, which may be a column's name.</summary>
    public string? Response { get; } = formula?.Split('~')[0].Trim().Trim('`');

    /// <summary>Anywhere but in C(), factor() or a comparison. With no formula, or a dot, any column may be.</summary>
    public bool TakesAsNumber(string name) => numbers.Contains(name) || numbers.Contains(".");

    /// <summary>For a column that the formula names: it is nowhere made a category.</summary>
    public bool NeedsNumbers(string name) => AreGiven && !categories.Contains(name);

    /// <summary>It stands in I(), log() or the like, where text would not do.</summary>
    public bool ComputesWith(string name) => computed.Contains(name);

    /// <summary>The quoted texts that it is compared with, or that name its levels, as in C(region, Treatment('west')).</summary>
    public IEnumerable<string> TextsFor(string name) =>
        TextAfter()
            .Matches(formula ?? "")
            .Concat(TextBefore().Matches(formula ?? ""))
            .Concat(Relevelled().Matches(formula ?? ""))
            .Where(match => match.Groups["name"].Value.Trim('`') == name)
            .SelectMany(match => match.Groups["text"].Captures.Select(text => text.Value[1..^1]));

    private static HashSet<string> NamesIn(string text) =>
        [.. Name().Matches(text).Select(name => name.Value.Trim('`'))];

    private static string AllOf(Regex pattern, string text) =>
        string.Join(' ', pattern.Matches(text).Select(match => match.Value));

    private static string WithoutCategories(string? formula) =>
        Comparison().Replace(Factor().Replace(WithoutEffects(formula ?? "~ ."), " "), " ");

    /// <summary>Of the parts between bars, only the model and the instruments have a tilde.</summary>
    private static string WithoutEffects(string formula)
    {
        List<string> parts = [];
        (int start, int depth) = (0, 0);
        for (int at = 0; at < formula.Length; at++)
        {
            depth += (formula[at] == '(' ? 1 : 0) - (formula[at] == ')' ? 1 : 0);
            if (formula[at] == '|' && depth == 0)
            {
                parts.Add(formula[start..at]);
                start = at + 1;
            }
        }

        return string.Join(' ', parts.Append(formula[start..]).Where(part => part.Contains('~')));
    }

    [GeneratedRegex(
        Named + @"(\)?\s*([=!]=|[<>]=?|%in%)\s*(c\()?|,\s*(\w+\s*=\s*)?Treatment\((\w+\s*=\s*)?)(" + Text + @"[\s,]*)+"
    )]
    private static partial Regex TextAfter();

    [GeneratedRegex(Text + @"\s*[=!<>]=?\s*" + Named)]
    private static partial Regex TextBefore();

    [GeneratedRegex(@"\brelevel\((as\.)?factor\(" + Named + @"\),\s*(ref\s*=\s*)?" + Text)]
    private static partial Regex Relevelled();

    [GeneratedRegex(Word)]
    private static partial Regex Name();

    [GeneratedRegex(@"\b(C|factor|ordered)\(\s*([\w.]+\(\s*)*[""']?" + Word)]
    private static partial Regex Factor();

    [GeneratedRegex(@"(?<![\w.])" + Word + @"\s*([=!]=|[<>]|%in%)")]
    private static partial Regex Comparison();

    [GeneratedRegex(@"\b(I|log\w*|exp|sqrt|abs|diff|scale|center|standardize|poly)\(([^()]|\([^()]*\))*")]
    private static partial Regex Arithmetic();
}
