using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>The least that a block must have.</summary>
internal readonly record struct BlockLimits(int Units, int Periods)
{
    /// <summary>Orders blocks by their rows and then by their periods. One that is too small counts as none.</summary>
    public (long Rows, int Periods) Merit(int units, int periods) =>
        units >= Units && periods >= Periods ? ((long)units * periods, periods) : default;
}

/// <summary>Some of a layout's periods, and the units that have them all. The gaps alone decide which.</summary>
/// <param name="Units">Ascending.</param>
/// <param name="Periods">Ascending.</param>
/// <param name="Exact">No block that was allowed has more rows. Otherwise a search found none.</param>
internal sealed record BalancedBlock(int[] Units, int[] Periods, bool Exact)
{
    /// <summary>The one with the most rows, of any periods or of <paramref name="successive"/> ones. Null if none is large enough.</summary>
    public static BalancedBlock? Largest(Layout layout, BlockLimits limits, bool successive)
    {
        int[] run = BestRun(layout, limits, successive);
        if (successive)
        {
            return run.Length == 0 ? null : new(UnitsWith(layout, run), run, Exact: true);
        }

        var search = new BlockSearch(layout, limits);
        int[] periods = search.BestPeriods(run, UnitsWith(layout, run));
        return periods.Length == 0 ? null : new(UnitsWith(layout, periods), periods, search.IsExact);
    }

    public Panel Of(Panel panel)
    {
        bool[] chosen = Marks(panel.Layout, Periods);
        return panel.Select(Units, (unit, k) => chosen[panel.Layout.PeriodsOf(unit)[k]]);
    }

    private static bool[] Marks(Layout layout, int[] periods)
    {
        bool[] chosen = new bool[layout.Periods];
        Array.ForEach(periods, period => chosen[period] = true);
        return chosen;
    }

    private static int[] UnitsWith(Layout layout, int[] periods)
    {
        bool[] chosen = Marks(layout, periods);
        List<int> units = [];
        for (int unit = 0; unit < layout.Units && periods.Length > 0; unit++)
        {
            Progress.Poll(unit);
            int count = 0;
            foreach (int period in layout.PeriodsOf(unit))
            {
                count += chosen[period] ? 1 : 0;
            }

            if (count == periods.Length)
            {
                units.Add(unit);
            }
        }

        return [.. units];
    }

    /// <summary>Walks through the periods, and counts the units' unbroken spells that are under way by where they began.</summary>
    private static int[] BestRun(Layout layout, BlockLimits limits, bool successive)
    {
        (int[] begunAt, List<int>?[] endingAt) = Spells(layout, successive);
        List<int> beginnings = [];
        (long Rows, int Periods) best = default;
        int bestFirst = 0;
        for (int last = 0; last < layout.Periods; last++)
        {
            Progress.Poll();
            beginnings.Add(last);
            beginnings.RemoveAll(first => begunAt[first] == 0);
            int units = 0;
            foreach (int first in beginnings)
            {
                units += begunAt[first];
                (long, int) merit = limits.Merit(units, last - first + 1);
                if (merit.CompareTo(best) >= 0)
                {
                    (best, bestFirst) = (merit, first);
                }
            }

            endingAt[last]?.ForEach(first => begunAt[first]--);
        }

        return [.. Enumerable.Range(bestFirst, best.Periods)];
    }

    /// <summary>
    /// For each period, how many spells begin there, and the beginnings of those that end there. A gap that all units
    /// share ends a spell only if its periods must be <paramref name="successive"/>.
    /// </summary>
    private static (int[] BegunAt, List<int>?[] EndingAt) Spells(Layout layout, bool successive)
    {
        int[] begunAt = new int[layout.Periods];
        ReadOnlySpan<long> positions = layout.Positions.Span;
        var endingAt = new List<int>?[layout.Periods];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            ReadOnlySpan<int> own = layout.PeriodsOf(unit);
            for (int k = 0, start = 0; k < own.Length; k++)
            {
                if (
                    k == own.Length - 1
                    || own[k + 1] != own[k] + 1
                    || (successive && !Lag.Reaches(positions, own, k + 1))
                )
                {
                    begunAt[own[start]]++;
                    endingAt[own[k]] ??= [];
                    endingAt[own[k]]!.Add(own[start]);
                    start = k + 1;
                }
            }
        }

        return (begunAt, endingAt);
    }
}
