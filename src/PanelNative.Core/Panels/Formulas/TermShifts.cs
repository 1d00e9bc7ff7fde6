using System.Globalization;
using System.Text.RegularExpressions;

namespace PanelNative.Panels;

/// <summary>Reads from a term's name how many periods its lag, lead and diff reach back. A lead's are negative.</summary>
internal static partial class TermShifts
{
    public static bool AreIn(string term) => Call().IsMatch(term);

    /// <summary>Nested calls add up. A number of periods that is given as a variable may be any of the <paramref name="possible"/>.</summary>
    public static int[] Of(string term, int[] possible)
    {
        HashSet<int> all = [];
        List<(int End, int[] Shifts)> enclosing = [];
        foreach (Match call in Call().Matches(term))
        {
            enclosing.RemoveAll(outer => outer.End <= call.Index);
            string inside = FormulaText.InBrackets(term, call.Index + call.Length - 1);
            int[] own = Own(call.Groups[1].Value, FormulaText.Split(inside, ','), possible);
            int[] before = enclosing.Count == 0 ? [0] : enclosing[^1].Shifts;
            int[] total =
            [
                .. before
                    .SelectMany(outer => own.Select(shift => outer + shift))
                    .Where(shift => Math.Abs(shift) <= ShiftedRows.Longest)
                    .Distinct(),
            ];
            enclosing.Add((call.Index + call.Length + inside.Length, total));
            all.UnionWith(total);
        }

        return [.. all.Where(shift => shift != 0)];
    }

    private static int[] Own(string function, string[] arguments, int[] possible)
    {
        string given = arguments.Length > 1 ? arguments[1].Split('=')[^1].Trim().TrimEnd('L') : "1";
        int[] shifts = possible;
        if (int.TryParse(given, CultureInfo.InvariantCulture, out int periods))
        {
            shifts = [function == "lead" ? -periods : periods];
        }

        // A difference needs the row itself too.
        return function == "diff" ? [0, .. shifts] : shifts;
    }

    [GeneratedRegex(@"\b(lag|lead|diff)\(")]
    private static partial Regex Call();
}
