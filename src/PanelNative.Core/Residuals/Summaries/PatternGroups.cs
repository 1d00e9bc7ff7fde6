using System.Runtime.InteropServices;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>The distinct sets of periods that units have, and the units that have each.</summary>
internal sealed record PatternGroups(List<int[]> Patterns, List<List<int>> Members)
{
    /// <summary>Null if there are more than <paramref name="most"/>.</summary>
    public static PatternGroups? Of(Layout layout, double most)
    {
        var known = new Dictionary<string, int>().GetAlternateLookup<ReadOnlySpan<char>>();
        var groups = new PatternGroups([], []);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            if (!known.TryGetValue(Key(periods), out int pattern))
            {
                if ((known[Key(periods)] = pattern = groups.Patterns.Count) >= most)
                {
                    return null;
                }

                groups.Patterns.Add([.. periods]);
                groups.Members.Add([]);
            }

            groups.Members[pattern].Add(unit);
        }

        return groups;
    }

    public static ReadOnlySpan<char> Key(ReadOnlySpan<int> periods) => MemoryMarshal.Cast<int, char>(periods);
}
