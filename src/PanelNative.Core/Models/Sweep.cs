using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Removes an intercept and fixed effects from a panel's columns, a block of units at a time and without a copy.
/// With weights, further effects or instruments, <see cref="AbsorbedColumns"/> do that, and scale by the weights' roots.
/// </summary>
internal sealed class Sweep
{
    private readonly Panel panel;
    private readonly EffectSet effects;
    private readonly bool asGiven;
    private readonly TwoWaySystem? system;

    /// <summary>Without unit effects, a value near each column's level.</summary>
    private readonly double[] origins = [];

    /// <summary>For each column, what to subtract in each period.</summary>
    private readonly double[][] offsets = [];

    /// <summary>The same for every row of a balanced block.</summary>
    private readonly double[][] repeatedOffsets = [];

    private Sweep(Panel panel) => (this.panel, effects, asGiven) = (panel, EffectSet.None, true);

    /// <summary>A shard is given the <paramref name="means"/> of the whole panel's columns.</summary>
    public Sweep(Panel panel, EffectSet effects, double[]? means = null, SolvedEffects? known = null)
    {
        if (effects.Without(Grouping.Unit).Without(Grouping.Period) != EffectSet.None)
        {
            throw new ArgumentException($"A sweep cannot take out {effects.Describe()}.", nameof(effects));
        }

        (this.panel, this.effects) = (panel, effects);
        if (!panel.IsPlain)
        {
            Absorbed = new(panel, new(panel, effects), means, known);
            Parameters = (int)Math.Min(int.MaxValue, Absorbed.Solved.Rank);
            return;
        }

        origins = effects.HasUnits ? [] : means ?? [.. panel.Columns.Select(column => column.Span[0])];
        Layout layout = panel.Layout;
        Parameters = layout.Whole.Units;
        if (effects == EffectSet.Unit)
        {
            return;
        }

        // About their means, the columns' totals are known to be 0.
        bool centred = effects == EffectSet.None && means is not null;
        offsets =
        [
            .. Enumerable
                .Range(0, panel.Columns.Length)
                .Select(column => centred ? new double[layout.Periods] : PeriodTotals(column)),
        ];
        if (!centred)
        {
            layout.Peers.Total("period totals", [.. offsets]);
        }

        if (effects == EffectSet.Both && !layout.Balanced)
        {
            system = new(layout);
            offsets = [.. offsets.Select(system.TimeEffects)];
            Parameters = system.Rank;
            return;
        }

        int[] counts = layout.UnitsPerPeriod();
        offsets =
        [
            .. offsets.Select(totals =>
                effects == EffectSet.None
                    ? [.. Enumerable.Repeat(totals.Sum() / layout.Whole.Rows, totals.Length)]
                    : totals.Select((total, t) => total / counts[t]).ToArray()
            ),
        ];
        repeatedOffsets = layout.Balanced
            ?
            [
                .. offsets.Select(offset =>
                    Enumerable.Repeat(offset, layout.BlockUnits).SelectMany(same => same).ToArray()
                ),
            ]
            : [];

        // Each grouping's effects add up to the overall mean, which counts once.
        Parameters = 1 + effects.Groupings.Sum(grouping => grouping.Count(layout) - 1);
    }

    public EffectSet Effects => effects;

    /// <summary>Null for a plain panel. Otherwise the time effects and offsets below are not known.</summary>
    public AbsorbedColumns? Absorbed { get; }

    /// <summary>The degrees of freedom that the intercept and effects use.</summary>
    public int Parameters { get; }

    /// <summary>Hands out columns that need no sweeping.</summary>
    public static Sweep Nothing(Panel panel) => new(panel);

    /// <summary>A series with its unit and time effects removed.</summary>
    public static Series WithoutEffects(Layout layout, ReadOnlyMemory<double> values)
    {
        double[] swept = LargePages.Uninitialised<double>(layout.Rows);
        new Sweep(new(layout, ["residual"], [values]), EffectSet.Both).WriteResiduals([], swept);
        return new(layout, swept);
    }

    public void WriteResiduals(double[] slopes, Memory<double> residuals) =>
        Stream(
            () => true,
            (_, room, first, end) =>
                Residuals(slopes, first, end, room).CopyTo(residuals.Span[panel.Layout.Start(first)..]),
            (a, _) => a
        );

    /// <summary>Those of the units [first, end), in the <paramref name="room"/> that <see cref="Stream"/> gives.</summary>
    public Span<double> Residuals(double[] slopes, int first, int end, Matrix room)
    {
        Span<double> residuals = Column(slopes.Length, first, end, room.Row(0));
        for (int k = 0; k < slopes.Length; k++)
        {
            Vectors.AddScaled(residuals, Column(k, first, end, room.Row(1)), -slopes[k]);
        }

        return residuals;
    }

    /// <summary>One swept column of the units [first, end), at the start of the <paramref name="room"/>.</summary>
    public Span<double> Column(int column, int first, int end, Span<double> room)
    {
        Load(column, first, end, room);
        return room[..(panel.Layout.Start(end) - panel.Layout.Start(first))];
    }

    /// <summary>A column's mean in one period, or overall if there are no time effects. Not for unit effects.</summary>
    public double Mean(int column, int period) => Absorbed?.Mean(column) ?? origins[column] + offsets[column][period];

    /// <summary>The time effects of the columns' sum with these weights; beside unit effects, up to a constant.</summary>
    public double[] TimeEffects(double[] weights) =>
        [
            .. Enumerable
                .Range(0, panel.Layout.Periods)
                .Select(t =>
                    weights
                        .Select(
                            (weight, column) => weight * (origins.Length == 0 ? offsets[column][t] : Mean(column, t))
                        )
                        .Sum()
                ),
        ];

    /// <summary>See <see cref="TwoWaySystem.PeriodFactor"/>. Only for both effects, with gaps.</summary>
    public Triangle PeriodFactor() => system!.PeriodFactor();

    /// <summary>A column's time effects, up to a constant.</summary>
    public ReadOnlySpan<double> Offsets(int column) => offsets[column];

    /// <summary>
    /// Calls <paramref name="visit"/> with each block of units [first, end), swept, one column to a
    /// row of the matrix, and merges the parts' states in order.
    /// </summary>
    public T Reduce<T>(Func<T> create, Action<T, Matrix, int, int> visit, Func<T, T, T> merge, int mostParts = 64)
    {
        void LoadAndVisit(T state, Matrix block, int first, int end)
        {
            for (int column = 0; column < block.Rows; column++)
            {
                Load(column, first, end, block.Row(column));
            }

            visit(state, block, first, end);
        }

        return OverBlocks(panel.Columns.Length, create, LoadAndVisit, merge, mostParts);
    }

    /// <summary>
    /// The same blocks, for work that takes one <see cref="Column"/> at a time. Its matrix is just room for two, since one
    /// of hundreds of columns would cost more than the work.
    /// </summary>
    public T Stream<T>(Func<T> create, Action<T, Matrix, int, int> visit, Func<T, T, T> merge) =>
        OverBlocks(2, create, visit, merge, 64);

    private T OverBlocks<T>(
        int heldColumns,
        Func<T> create,
        Action<T, Matrix, int, int> visit,
        Func<T, T, T> merge,
        int mostParts
    )
    {
        Layout layout = panel.Layout;
        long cost = (long)layout.Rows * panel.Columns.Length / 2;
        return Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, cost, Math.Min(mostParts, panel.Columns.Length > 256 ? 4 : 64)),
            (first, end) =>
            {
                T state = create();
                var block = new Matrix(heldColumns, layout.BlockUnits * layout.Longest);
                for (int from = first; from < end; from += layout.BlockUnits)
                {
                    Progress.Poll();
                    visit(state, block, from, Math.Min(end, from + layout.BlockUnits));
                }

                return state;
            },
            merge
        );
    }

    private void Load(int column, int first, int end, Span<double> row)
    {
        Layout layout = panel.Layout;
        if (asGiven)
        {
            panel.Columns[column].Span[layout.Start(first)..layout.Start(end)].CopyTo(row);
            return;
        }

        if (Absorbed is not null)
        {
            Absorbed.Load(column, first, end, row);
            return;
        }

        if (effects == EffectSet.Both && !layout.Balanced)
        {
            LoadWithGaps(column, first, end, row);
            return;
        }

        Span<double> block = Level(column, first, end, row);
        if (effects == EffectSet.Unit)
        {
            return;
        }

        if (layout.Balanced)
        {
            Vectors.AddScaled(block, repeatedOffsets[column], -1);
            return;
        }

        ReadOnlySpan<int> periods = layout.PeriodOfRow.Span.Slice(layout.Start(first), block.Length);
        double[] offset = offsets[column];
        for (int k = 0; k < block.Length; k++)
        {
            block[k] -= offset[periods[k]];
        }
    }

    /// <summary>Takes out time effects and then each unit's mean. Its first value goes first, to save the digits.</summary>
    private void LoadWithGaps(int column, int first, int end, Span<double> row)
    {
        ReadOnlySpan<double> values = panel.Columns[column].Span,
            offset = offsets[column];
        for (int unit = first, at = 0; unit < end; unit++)
        {
            ReadOnlySpan<int> periods = panel.Layout.PeriodsOf(unit);
            ReadOnlySpan<double> own = values.Slice(panel.Layout.Start(unit), periods.Length);
            Span<double> target = row.Slice(at, periods.Length);
            double origin = own[0],
                sum = 0;
            for (int k = 0; k < periods.Length; k++)
            {
                sum += target[k] = own[k] - origin - offset[periods[k]];
            }

            Vectors.Affine(target, target, 0, sum / periods.Length, 1);
            at += periods.Length;
        }
    }

    /// <summary>
    /// Takes out the units' means, or else the column's origin, so that a large level costs no digits later.
    /// </summary>
    private Span<double> Level(int column, int first, int end, Span<double> row)
    {
        ReadOnlySpan<double> values = panel.Columns[column].Span[panel.Layout.Start(first)..panel.Layout.Start(end)];
        if (effects.HasUnits)
        {
            CentreUnits(values, row, first, end);
        }
        else
        {
            Vectors.Affine(values, row, origins[column], 0, 1);
        }

        return row[..values.Length];
    }

    private void CentreUnits(ReadOnlySpan<double> values, Span<double> target, int first, int end)
    {
        ReadOnlySpan<int> starts = panel.Layout.Starts.Span;
        for (int unit = first, at = 0, length = panel.Layout.Periods; unit < end; unit++, at += length)
        {
            length = starts.IsEmpty ? length : starts[unit + 1] - starts[unit];
            Prefetch.After(values.Slice(at, length));
            Vectors.Centre(values.Slice(at, length), target.Slice(at, length));
        }
    }

    private double[] PeriodTotals(int column)
    {
        Layout layout = panel.Layout;
        return Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, layout.Rows / 4),
            (first, end) =>
            {
                double[] totals = new double[layout.Periods],
                    row = new double[layout.BlockUnits * layout.Longest],
                    stacked = new double[row.Length];
                for (int from = first; from < end; from += layout.BlockUnits)
                {
                    Span<double> block = Level(column, from, Math.Min(end, from + layout.BlockUnits), row);
                    ReadOnlySpan<int> periods = layout.Balanced
                        ? []
                        : layout.PeriodOfRow.Span.Slice(layout.Start(from), block.Length);
                    Vectors.AddScaled(stacked.AsSpan(0, block.Length - periods.Length), block, 1);
                    for (int k = 0; k < periods.Length; k++)
                    {
                        totals[periods[k]] += block[k];
                    }
                }

                // A balanced panel's blocks were stacked whole; their units are folded together only now.
                for (int at = 0; layout.Balanced && at < stacked.Length; at += totals.Length)
                {
                    Vectors.AddScaled(totals, stacked.AsSpan(at), 1);
                }

                return totals;
            },
            Vectors.Add
        );
    }
}
