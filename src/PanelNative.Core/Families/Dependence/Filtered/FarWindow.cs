using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>The periods on which <see cref="FarLm"/> forms one set of vectors v.</summary>
/// <param name="Rows">Over all periods.</param>
/// <param name="First">The window's first period.</param>
/// <param name="Width">How many it has.</param>
/// <param name="Band">Products this many periods apart, or fewer, are not used.</param>
internal sealed record FarWindow(FilteredResiduals Rows, int First, int Width, int Band)
{
    /// <summary>A longer panel is cut into equal windows, so that the cost stays linear in T.</summary>
    private const int Longest = Products.Narrow;

    public Layout Layout { get; } = Rows.Layout;

    /// <summary>The length of a v, which has a cell for each two periods.</summary>
    public int Cells => FarProjection.Cells(Width);

    public static int CountFor(Layout layout) => ((layout.Periods - 1) / Longest) + 1;

    public static IEnumerable<FarWindow> Cut(FilteredResiduals rows, int band)
    {
        int count = CountFor(rows.Layout);
        int Edge(int k) => (int)((long)rows.Layout.Periods * k / count);
        return Enumerable.Range(0, count).Select(k => new FarWindow(rows, Edge(k), Edge(k + 1) - Edge(k), band));
    }

    /// <summary>Which of a unit's rows are in the window.</summary>
    public Range RowsOf(int unit)
    {
        if (Width == Layout.Periods)
        {
            return Range.All;
        }

        ReadOnlySpan<int> periods = Layout.PeriodsOf(unit);
        return CountBefore(periods, First)..CountBefore(periods, First + Width);
    }

    /// <summary>The periods of those rows.</summary>
    public ReadOnlySpan<int> PeriodsOf(int unit) => Layout.PeriodsOf(unit)[RowsOf(unit)];

    /// <summary>The units, with those that have the same periods in the window side by side.</summary>
    public int[] OrderByGaps(int[] units)
    {
        if (Layout.Balanced)
        {
            return units;
        }

        int[] order = [.. units];
        long[] keys = new long[units.Length];
        for (int k = 0; k < keys.Length; k++)
        {
            keys[k] = ((long)Hash(PeriodsOf(units[k])) << 31) + k;
        }

        Array.Sort(keys, order);
        return order;
    }

    /// <summary>How many units at the start of these have the same periods as the first.</summary>
    public int CountAlike(ReadOnlySpan<int> units)
    {
        if (Layout.Balanced)
        {
            return units.Length;
        }

        ReadOnlySpan<int> periods = PeriodsOf(units[0]);
        int count = 1;
        while (count < units.Length && PeriodsOf(units[count]).SequenceEqual(periods))
        {
            count++;
        }

        return count;
    }

    private static int CountBefore(ReadOnlySpan<int> periods, int period)
    {
        int place = periods.BinarySearch(period);
        return place < 0 ? ~place : place;
    }

    private static uint Hash(ReadOnlySpan<int> periods)
    {
        uint hash = 0;
        foreach (int period in periods)
        {
            hash = (hash + (uint)period + 1) * 0x9E3779B1;
        }

        return hash;
    }
}
