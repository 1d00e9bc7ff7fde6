using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// A row that is alone in a group is fitted exactly by that group's intercept. It says nothing of the slopes, and
/// would make the clusters seem more than they are. Leaving it out can leave another row alone.
/// </summary>
internal static class Singletons
{
    /// <summary>Only a panel with further effects loses any. <paramref name="own"/> are the model's effects.</summary>
    public static (Panel Panel, Tally Dropped) Drop(Panel panel, IEnumerable<Grouping> own, Func<int, string> locate)
    {
        Layout layout = panel.Layout;
        Grouping[] groupings =
        [
            .. own.Union(panel.Absorbed.Where(effect => effect.HasIntercepts).Select(effect => effect.Grouping)),
        ];
        if (panel.Absorbed.Length == 0 || !groupings.Any(grouping => Sizes(grouping, layout).Contains(1)))
        {
            return (panel, Tally.None);
        }

        bool[] dropped = Find(groupings, layout);
        IEnumerable<string> first = Enumerable
            .Range(0, layout.Rows)
            .Where(row => dropped[row])
            .Take(Phrase.NamesShown)
            .Select(row => locate(panel.SourceRows.IsEmpty ? row : panel.SourceRows.Span[row]));
        return (
            panel.Select(Enumerable.Range(0, layout.Units), (unit, k) => !dropped[layout.Start(unit) + k]),
            new(dropped.AsSpan().Count(true), [.. first])
        );
    }

    /// <summary>Each group's rows.</summary>
    private static int[] Sizes(Grouping grouping, Layout layout)
    {
        int[] sizes = new int[grouping.Count(layout)];
        if (grouping.HoldsUnits)
        {
            for (int unit = 0; unit < layout.Units; unit++)
            {
                sizes[grouping.OfUnit(unit)] += layout.Length(unit);
            }

            return sizes;
        }

        foreach (int group in grouping.OfRows(layout))
        {
            sizes[group]++;
        }

        return sizes;
    }

    /// <summary>A group keeps the exclusive or of its rows' numbers, which is that of the last row once one is left.</summary>
    private static bool[] Find(Grouping[] groupings, Layout layout)
    {
        int[][] codes = Array.ConvertAll(groupings, grouping => grouping.OfRows(layout)),
            sizes = Array.ConvertAll(groupings, grouping => Sizes(grouping, layout)),
            members = Array.ConvertAll(sizes, own => new int[own.Length]);
        Stack<int> alone = [];
        for (int k = 0; k < codes.Length; k++)
        {
            for (int row = 0; row < layout.Rows; row++)
            {
                members[k][codes[k][row]] ^= row;
                if (sizes[k][codes[k][row]] == 1)
                {
                    alone.Push(row);
                }
            }
        }

        bool[] dropped = new bool[layout.Rows];
        while (alone.TryPop(out int row))
        {
            Progress.Poll(row);
            for (int k = 0; k < codes.Length && !dropped[row]; k++)
            {
                int group = codes[k][row];
                members[k][group] ^= row;
                sizes[k][group]--;
                if (sizes[k][group] == 1)
                {
                    alone.Push(members[k][group]);
                }
            }

            dropped[row] = true;
        }

        return dropped;
    }
}
