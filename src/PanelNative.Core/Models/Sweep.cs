using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Removes an intercept and fixed effects from a panel's columns, a block of units at a time and without a copy.</summary>
internal sealed class Sweep
{
    private readonly Panel panel;
    private readonly Effect effects;

    /// <summary>For each column, what to subtract in each period.</summary>
    private readonly double[][] offsets = [];

    public Sweep(Panel panel, Effect effects)
    {
        (this.panel, this.effects) = (panel, effects);
        Layout layout = panel.Layout;
        Parameters = layout.Units;
        if (effects == Effect.Unit)
        {
            return;
        }

        offsets = PeriodTotals();
        if (effects == Effect.Both && !layout.Balanced)
        {
            var system = new TwoWaySystem(layout);
            offsets = [.. offsets.Select(system.TimeEffects)];
            Parameters = system.Rank;
            return;
        }

        int[] counts = layout.UnitsPerPeriod();
        offsets = [.. offsets.Select(totals => effects == Effect.None
            ? [.. Enumerable.Repeat(totals.Sum() / layout.Rows, totals.Length)]
            : totals.Select((total, t) => total / counts[t]).ToArray())];
        Parameters = effects switch { Effect.None => 1, Effect.Time => layout.Periods, _ => layout.Units + layout.Periods - 1 };
    }

    /// <summary>The degrees of freedom that the intercept and effects use.</summary>
    public int Parameters { get; }

    /// <summary>A column's mean in one period, or overall if there are no time effects. Not for unit effects.</summary>
    public double Mean(int column, int period) => panel.Columns[column].Span[0] + offsets[column][period];

    /// <summary>A column's time effects, up to a constant.</summary>
    public ReadOnlySpan<double> Offsets(int column) => offsets[column];

    /// <summary>
    /// Calls <paramref name="visit"/> with each block of units [first, end), swept, one column to a
    /// row of the matrix, and merges the parts' states in order.
    /// </summary>
    public T Reduce<T>(Func<T> create, Action<T, Matrix, int, int> visit, Func<T, T, T> merge)
    {
        Layout layout = panel.Layout;
        int width = panel.Columns.Length;
        return Work.Reduce(layout.Units, Work.Parts(layout.Units, (long)layout.Rows * width, width > 256 ? 4 : 64), (first, end) =>
        {
            T state = create();
            var block = new Matrix(width, layout.BlockUnits * layout.Longest);
            for (int from = first, to; from < end; from = to)
            {
                Watch.Poll();
                to = Math.Min(end, from + layout.BlockUnits);
                for (int column = 0; column < width; column++)
                {
                    Load(column, from, to, block.Row(column));
                }

                visit(state, block, from, to);
            }

            return state;
        }, merge);
    }

    private void Load(int column, int first, int end, Span<double> target)
    {
        Layout layout = panel.Layout;
        ReadOnlySpan<double> values = panel.Columns[column].Span;
        for (int unit = first, at = 0, row = layout.Start(first); unit < end; unit++)
        {
            Span<double> own = target.Slice(at, layout.Length(unit));
            Level(values.Slice(row + at, own.Length), values[0], own);
            at += own.Length;
            if (effects == Effect.Unit)
            {
                continue;
            }

            if (layout.Balanced)
            {
                Vectors.AddScaled(own, offsets[column], -1);
                continue;
            }

            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            double[] offset = offsets[column];
            for (int k = 0; k < own.Length; k++)
            {
                own[k] -= offset[periods[k]];
            }

            if (effects == Effect.Both)
            {
                Vectors.Centre(own, own);
            }
        }
    }

    /// <summary>Takes out the unit's mean, or else the column's first value, so that a large level costs no digits later.</summary>
    private void Level(ReadOnlySpan<double> values, double origin, Span<double> target)
    {
        if (effects.HasFlag(Effect.Unit))
        {
            Vectors.Centre(values, target);
        }
        else
        {
            Vectors.Affine(values, target, origin, 0, 1);
        }
    }

    private double[][] PeriodTotals()
    {
        Layout layout = panel.Layout;
        return [.. panel.Columns.Select(column => Work.Reduce(layout.Units, Work.Parts(layout.Units, layout.Rows), (first, end) =>
        {
            ReadOnlySpan<double> values = column.Span;
            double[] totals = new double[layout.Periods], scratch = new double[layout.Longest];
            for (int unit = first; unit < end; unit++)
            {
                Span<double> own = scratch.AsSpan(0, layout.Length(unit));
                Level(values.Slice(layout.Start(unit), own.Length), values[0], own);
                layout.AddByPeriod(unit, own, totals);
            }

            return totals;
        }, Vectors.Add))];
    }
}
