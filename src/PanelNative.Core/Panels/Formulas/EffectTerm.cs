namespace PanelNative.Panels;

/// <summary>One effect after a formula's bar: firm, industry^year, firm[year] or firm[[year]].</summary>
/// <param name="Text">As it was written.</param>
/// <param name="Factors">The columns whose combinations are its groups.</param>
/// <param name="Slopes">The columns that get a slope in each group.</param>
/// <param name="HasIntercepts">False for double brackets, which ask for the slopes alone.</param>
internal sealed record EffectTerm(string Text, string[] Factors, string[] Slopes, bool HasIntercepts)
{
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
            return new(text, Names(text, '^'), [], true);
        }

        string slopes = text[(bracket + 1)..^1];
        bool slopesAlone = slopes is ['[', .., ']'];
        return new(text, Names(text[..bracket], '^'), Names(slopesAlone ? slopes[1..^1] : slopes, ','), !slopesAlone);
    }

    private static string[] Names(string text, char mark) => Array.ConvertAll(FormulaText.Split(text, mark), Unquote);

    private static string Unquote(string name) => name is ['`', .., '`'] ? name[1..^1] : name;
}
