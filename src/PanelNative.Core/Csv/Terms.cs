using System.Text.RegularExpressions;

namespace PanelNative.Csv;

/// <summary>How a formula uses the columns, as far as its text shows.</summary>
internal sealed partial class Terms(string? formula)
{
    private readonly HashSet<string> numbers =
    [
        .. Name().Matches(Category().Replace(WithoutEffects(formula ?? "~ ."), " ")).Select(name => name.Value),
    ];

    /// <summary>The left side, which may be a column's name.</summary>
    public string? Response { get; } = formula?.Split('~')[0].Trim().Trim('`');

    /// <summary>Anywhere but in C(), factor() or a comparison. With no formula, or a dot, any column may be.</summary>
    public bool TakesAsNumber(string name) => numbers.Contains(name) || numbers.Contains(".");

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

    [GeneratedRegex(@"[\w.]+")]
    private static partial Regex Name();

    [GeneratedRegex(@"\b(C|factor|ordered)\(\s*([\w.]+\(\s*)*[`""']?[\w.]+|(?<![\w.])[\w.]+`?\s*([=!]=|[<>]|%in%)")]
    private static partial Regex Category();
}
