using System.Text.RegularExpressions;

namespace PanelNative.Panels;

/// <summary>fixest's i(year, treated, ref = 2015), which a formula here writes otherwise.</summary>
internal static partial class FixestTerm
{
    /// <summary>How to write the first such term; null if there is none.</summary>
    public static string? Advice(string terms)
    {
        if (Call().Match(terms) is not { Success: true } call)
        {
            return null;
        }

        string inside = FormulaText.InBrackets(terms, call.Index + 1);
        string[][] arguments = [.. FormulaText.Split(inside, ',').Select(one => FormulaText.Split(one, '='))];
        string[] unnamed = [.. arguments.Where(one => one.Length == 1).Select(one => one[0])];
        string? Named(string name) => Array.Find(arguments, one => one.Length == 2 && one[0] == name)?[1];
        string factor = unnamed.FirstOrDefault() ?? Named("factor_var") ?? "g";
        string? by = Named("var") ?? unnamed.ElementAtOrDefault(1),
            reference = Named("ref") ?? unnamed.ElementAtOrDefault(2);

        // In i(event, -1), the second is the reference.
        if (reference is null && by is not null && (by is ['"' or '\'', ..] || PeriodReading.AsNumber(by) is not null))
        {
            (reference, by) = (by, null);
        }

        string opening = $"A formula has no i(), as in i({Phrase.OneLine(inside)}).";
        bool hasOthers = arguments.Any(one => one.Length > 1 && one[0] is not ("factor_var" or "var" or "ref"));
        if (hasOthers || reference is ['[' or '(', ..] or ['c', '(', ..] || reference?.Contains(':') == true)
        {
            return $"{opening} Add a column in which the levels to leave out are one, and write C(g, Treatment(level)).";
        }

        string dummies = reference is null ? $"C({factor})" : $"C({factor}, Treatment({reference}))";
        if (by is null)
        {
            return $"{opening} Write {dummies}.";
        }

        by = by.StartsWith("i.", StringComparison.Ordinal) ? $"C({by[2..]})" : by;
        return $"{opening} Write {by}:{dummies}, with * for the colon if no effect absorbs {by}.";
    }

    [GeneratedRegex(@"(?<![\w.`'""$]|::)i\(")]
    private static partial Regex Call();
}
