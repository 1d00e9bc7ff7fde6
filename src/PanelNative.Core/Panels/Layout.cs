using System.Runtime.InteropServices;

namespace PanelNative.Panels;

/// <summary>
/// Which periods each unit has, with rows sorted by unit and then period. A balanced layout stores no rows.
/// </summary>
internal sealed class Layout
{
    private const int BlockRows = 1024;

    /// <summary>Arrays, since every loop over the units reads them, and the host's memory is slow to view.</summary>
    private readonly int[] everyPeriod,
        rowStarts,
        rowPeriods;

    private Lazy<Census>? census;
    private int[]? unitsPerPeriod;

    /// <param name="units">The number of units.</param>
    /// <param name="positions">Each period's place on the time line; neighbours differ by 1.</param>
    /// <param name="starts">Each unit's first row, and the row count last. Empty if balanced.</param>
    /// <param name="periodOfRow">Empty if balanced.</param>
    public Layout(
        int units,
        ReadOnlyMemory<long> positions,
        ReadOnlyMemory<int> starts = default,
        ReadOnlyMemory<int> periodOfRow = default
    )
    {
        (Units, Periods, Positions) = (units, positions.Length, positions);
        Balanced = starts.IsEmpty;
        (rowStarts, rowPeriods) = (AsArray(starts), AsArray(periodOfRow));
        Rows = Balanced ? checked(units * Periods) : periodOfRow.Length;
        everyPeriod = Balanced ? [.. Enumerable.Range(0, Periods)] : [];
        Longest = Balanced ? Periods : 0;
        ReadOnlySpan<int> edges = starts.Span;
        for (int unit = 1; unit < edges.Length; unit++)
        {
            Longest = Math.Max(Longest, edges[unit] - edges[unit - 1]);
        }
    }

    /// <summary>The shards that hold the other units. The periods are those of them all, as is being balanced.</summary>
    public Peers Peers { get; private set; } = Peers.None;

    /// <summary>With the peers' units.</summary>
    public Census Whole => census?.Value ?? (field ??= new(Units, Rows, Longest));

    public int Units { get; }

    public int Periods { get; }

    public int Rows { get; }

    public bool Balanced { get; }

    /// <summary>The most periods that any unit has.</summary>
    public int Longest { get; }

    public ReadOnlyMemory<long> Positions { get; }

    public ReadOnlyMemory<int> Starts => rowStarts;

    public ReadOnlyMemory<int> PeriodOfRow => rowPeriods;

    /// <summary>How many units to process together so that their rows stay in cache.</summary>
    public int BlockUnits => Math.Clamp(BlockRows / Math.Max(1, Longest), 1, Math.Max(1, Units));

    public static Layout Complete(int units, int periods) =>
        new(units, Enumerable.Range(0, periods).Select(t => (long)t).ToArray());

    /// <summary>Makes a new layout one shard of a larger one. Its census is taken when needed, unless it is known.</summary>
    public Layout Among(Peers peers, Census? known = null)
    {
        Peers = peers;
        census = peers.Exist ? new(() => known ?? Census.Of(this, peers)) : null;
        return this;
    }

    public int Start(int unit) => Balanced ? unit * Periods : rowStarts[unit];

    public int Length(int unit) => Balanced ? Periods : rowStarts[unit + 1] - rowStarts[unit];

    public ReadOnlySpan<int> PeriodsOf(int unit) =>
        Balanced ? everyPeriod : rowPeriods.AsSpan(rowStarts[unit], rowStarts[unit + 1] - rowStarts[unit]);

    /// <summary>A unit's part of an array with one value for each row.</summary>
    public Span<double> Slice(double[] values, int unit) => values.AsSpan(Start(unit), Length(unit));

    /// <summary>The values at a unit's periods, from one value for each period.</summary>
    public ReadOnlySpan<double> Gather(int unit, double[] byPeriod, Span<double> scratch)
    {
        if (Balanced)
        {
            return byPeriod;
        }

        ReadOnlySpan<int> periods = PeriodsOf(unit);
        for (int k = 0; k < periods.Length; k++)
        {
            scratch[k] = byPeriod[periods[k]];
        }

        return scratch[..periods.Length];
    }

    /// <summary>With the peers' units. Not to be changed.</summary>
    public int[] UnitsPerPeriod()
    {
        if ((Whole.UnitsPerPeriod ?? unitsPerPeriod) is { } known)
        {
            return known;
        }

        int[] counts = new int[Periods];
        Array.Fill(counts, Balanced ? Whole.Units : 0);
        foreach (int period in PeriodOfRow.Span)
        {
            counts[period]++;
        }

        return unitsPerPeriod = counts;
    }

    /// <summary>Writes a unit's values at their periods in a full-length row, with zeros in the gaps.</summary>
    public void Spread(int unit, ReadOnlySpan<double> values, Span<double> row)
    {
        if (Balanced)
        {
            values.CopyTo(row);
            return;
        }

        row.Clear();
        ReadOnlySpan<int> periods = PeriodsOf(unit);
        for (int k = 0; k < periods.Length; k++)
        {
            row[periods[k]] = values[k];
        }
    }

    /// <summary>totals[t] += factor · the unit's value at t.</summary>
    public void AddByPeriod(int unit, ReadOnlySpan<double> values, Span<double> totals, double factor = 1)
    {
        if (Balanced)
        {
            Numerics.Vectors.AddScaled(totals, values, factor);
            return;
        }

        ReadOnlySpan<int> periods = PeriodsOf(unit);
        for (int k = 0; k < periods.Length; k++)
        {
            totals[periods[k]] += factor * values[k];
        }
    }

    /// <summary>totals[t] += the product of the unit's two values at t.</summary>
    public void AddProductsByPeriod(int unit, ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> totals)
    {
        if (Balanced)
        {
            Numerics.Vectors.AddProducts(totals, x, y);
            return;
        }

        ReadOnlySpan<int> periods = PeriodsOf(unit);
        for (int k = 0; k < periods.Length; k++)
        {
            totals[periods[k]] += x[k] * y[k];
        }
    }

    /// <summary>The layout of some units alone, without the periods that none of them has.</summary>
    public Layout Select(int[] units)
    {
        if (Balanced)
        {
            return new Layout(units.Length, Positions).Among(Peers.Of(units));
        }

        int[] starts = new int[units.Length + 1],
            periods = new int[units.Sum(Length)];
        for (int k = 0; k < units.Length; k++)
        {
            PeriodsOf(units[k]).CopyTo(periods.AsSpan(starts[k]));
            starts[k + 1] = starts[k] + Length(units[k]);
        }

        return Compact(starts, periods, Positions.Span, Peers.Of(units)).Layout;
    }

    /// <summary>
    /// Renumbers <paramref name="periodOfRow"/> in place to skip unused periods, and says which remain.
    /// </summary>
    public static (Layout Layout, int[] Kept) Compact(
        int[] starts,
        int[] periodOfRow,
        ReadOnlySpan<long> positions,
        Peers? peers = null
    )
    {
        Census? whole = peers is { Exist: true }
            ? Census.Of(new(starts.Length - 1, positions.ToArray(), starts, periodOfRow), peers)
            : null;
        int[] used = whole?.UnitsPerPeriod?.ToArray() ?? new int[positions.Length];
        Ranks.Mark(periodOfRow, used);
        int[] kept = [.. Enumerable.Range(0, used.Length).Where(t => used[t] > 0)],
            rank = new int[used.Length];
        long[] keptPositions = new long[kept.Length];
        for (int k = 0; k < kept.Length; k++)
        {
            (rank[kept[k]], keptPositions[k]) = (k, positions[kept[k]]);
        }

        int units = starts.Length - 1;
        Layout layout =
            (long)(whole?.Units ?? units) * kept.Length == (whole?.Rows ?? periodOfRow.Length)
                ? new(units, keptPositions)
                : new(
                    units,
                    keptPositions,
                    starts,
                    kept.Length == used.Length ? periodOfRow : Ranks.Recode(periodOfRow, rank)
                );
        return (
            whole is null
                ? layout
                : layout.Among(
                    peers!,
                    whole with
                    {
                        UnitsPerPeriod = Array.ConvertAll(kept, t => whole.UnitsPerPeriod![t]),
                    }
                ),
            kept
        );
    }

    private static int[] AsArray(ReadOnlyMemory<int> values)
    {
        if (MemoryMarshal.TryGetArray(values, out ArraySegment<int> part) && part.Count == part.Array!.Length)
        {
            return part.Array;
        }

        int[] copy = Numerics.LargePages.Uninitialised<int>(values.Length);
        values.CopyTo(copy);
        return copy;
    }
}
