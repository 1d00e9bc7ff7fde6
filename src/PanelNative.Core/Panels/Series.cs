using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>One value for each row of a layout: the residuals, as a rule.</summary>
/// <param name="Layout">Which periods each unit has.</param>
/// <param name="Values">Unit after unit, unless <paramref name="ByPeriod"/>.</param>
/// <param name="ByPeriod">A balanced matrix stored period after period, as R stores it.</param>
internal sealed record Series(Layout Layout, ReadOnlyMemory<double> Values, bool ByPeriod = false)
{
    /// <summary>Reads units in any order; fastest when they ascend. For one thread.</summary>
    public Reader Open() => new(this);

    /// <summary>One unit's values, for callers that cannot keep a reader.</summary>
    public Span<double> Copy(int unit, Span<double> scratch)
    {
        (int start, int step) = ByPeriod ? (unit, Layout.Units) : (Layout.Start(unit), 1);
        ReadOnlySpan<double> values = Values.Span;
        Span<double> own = scratch[..Layout.Length(unit)];
        for (int k = 0; k < own.Length; k++)
        {
            own[k] = values[start + (k * step)];
        }

        return own;
    }

    /// <summary>The same, less their mean.</summary>
    public Span<double> Centred(int unit, Span<double> scratch)
    {
        Span<double> own = Copy(unit, scratch);
        Vectors.Centre(own, own);
        return own;
    }

    public Series Select(int[] units)
    {
        Layout layout = Layout.Select(units);
        double[] values = LargePages.Uninitialised<double>(layout.Rows);
        Work.Ranges(
            units.Length,
            layout.Rows,
            (first, end) =>
            {
                Reader reader = Open();
                for (int k = first; k < end; k++)
                {
                    reader[units[k]].CopyTo(values.AsSpan(layout.Start(k)));
                }
            }
        );
        return new(layout, values);
    }

    internal ref struct Reader(Series series)
    {
        private const int RunCells = 1 << 13;

        private readonly Layout layout = series.Layout;
        private readonly ReadOnlySpan<double> values = series.Values.Span;
        private readonly ReadOnlySpan<int> starts = series.Layout.Starts.Span;
        private readonly double[]? run = series.ByPeriod ? new double[RunLength(series.Layout)] : null;
        private int runStart = -1,
            runEnd = -1;

        /// <summary>Valid until the next read.</summary>
        public ReadOnlySpan<double> this[int unit] =>
            run is not null ? Transposed(unit, run)
            : starts.IsEmpty ? values.Slice(unit * layout.Periods, layout.Periods)
            : values[starts[unit]..starts[unit + 1]];

        /// <summary>A cache line holds several units, so they are read together unless their rows are very long.</summary>
        private static int RunLength(Layout layout) =>
            layout.Periods > RunCells
                ? layout.Periods
                : Math.Min(layout.Rows, Math.Max(RunCells, Matrix.Line * layout.Periods));

        private ReadOnlySpan<double> Transposed(int unit, double[] rows)
        {
            int periods = layout.Periods;
            if (unit < runStart || unit >= runEnd)
            {
                // Reading ahead pays only when the units come in sequence.
                int count = Math.Min(
                    unit == runEnd ? Math.Max(1, (rows.Length / periods) & -Matrix.Line) : 1,
                    layout.Units - unit
                );
                (runStart, runEnd) = (unit, unit + count);
                Transposer.Copy(values[unit..], layout.Units, count, periods, rows);
            }

            return rows.AsSpan((unit - runStart) * periods, periods);
        }
    }
}
