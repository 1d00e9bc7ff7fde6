using System.Globalization;
using System.Text;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// Finds what may be one unit spelled two ways: names that differ only in case, accents or punctuation, and share no
/// period.
/// </summary>
internal static class SimilarUnits
{
    private const char LastLatin = '\u024F';

    public static Tally Find(Panel panel)
    {
        Layout layout = panel.Layout;
        if (layout.Balanced || panel.Units.Type != ColumnType.Text)
        {
            return Tally.None;
        }

        string?[] skeletons = new string[layout.Units];
        Work.Ranges(
            layout.Units,
            16L * layout.Units,
            (first, end) =>
            {
                var scratch = new StringBuilder();
                for (int unit = first; unit < end; unit++)
                {
                    skeletons[unit] =
                        layout.Length(unit) < layout.Periods
                            ? Skeleton(panel.Units.Label(panel.UnitLevel(unit)), scratch)
                            : null;
                }
            }
        );
        Dictionary<string, int> seen = new(layout.Units);
        Tally found = Tally.None;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            if (
                skeletons[unit] is { } key
                && !seen.TryAdd(key, unit)
                && !layout.PeriodsOf(unit).ContainsAny(layout.PeriodsOf(seen[key]))
            )
            {
                found = found.Plus(new(1, [$"{panel.Name([seen[key]])} and {panel.Name([unit])}"]));
            }
        }

        return found;
    }

    /// <summary>An accented Latin letter is dropped whole, so that its composed and decomposed forms agree.</summary>
    private static string Skeleton(string label, StringBuilder kept)
    {
        kept.Clear();
        for (int k = 0; k < label.Length; k++)
        {
            char c = label[k] is >= '\uFF01' and <= '\uFF5E' ? (char)(label[k] - 0xFEE0) : label[k];
            bool accented =
                c is > '\u007F' and <= LastLatin
                || (k + 1 < label.Length && char.GetUnicodeCategory(label[k + 1]) == UnicodeCategory.NonSpacingMark);
            if (
                !accented
                && (
                    char.IsLetterOrDigit(c)
                    || char.IsSurrogate(c)
                    || (k + 1 < label.Length && char.IsAsciiDigit(label[k + 1]))
                )
            )
            {
                kept.Append(char.ToUpperInvariant(c));
            }
        }

        return kept.ToString();
    }
}
