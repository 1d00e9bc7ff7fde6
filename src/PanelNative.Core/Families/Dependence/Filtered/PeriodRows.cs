using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>For each period, over every shard's units that have it: a sum of their values, and one of their weights.</summary>
internal sealed record PeriodSums(double[] Values, double[] Weights);

/// <summary>Centred rows, and the two passes over them that <see cref="Contrasts"/> and <see cref="PrecisionMeans"/> make.</summary>
internal sealed class PeriodRows(Layout layout, double[] values)
{
    public Layout Layout => layout;

    public Span<double> this[int unit] => layout.Slice(values, unit);

    /// <summary>A unit's value in a period that it has.</summary>
    public ref double At(int unit, int period) => ref this[unit][layout.PeriodsOf(unit).BinarySearch(period)];

    /// <summary>Each unit's values count by its factor.</summary>
    public PeriodSums Sum(double[] factors, double[] weights)
    {
        PeriodSums sums = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, layout.Rows),
            (first, end) => Sum(first, end, factors, weights),
            (a, b) => new(Vectors.Add(a.Values, b.Values), Vectors.Add(a.Weights, b.Weights))
        );
        layout.Peers.Total("weighted means", sums.Values, sums.Weights);
        return sums;
    }

    /// <summary>
    /// Subtracts each unit's share of a value for each period, and centres its row again. <paramref name="inspect"/> sees
    /// the row while it is in cache.
    /// </summary>
    public void Subtract(double[] byPeriod, Func<int, double> shareOf, Action<int, Span<double>>? inspect = null) =>
        Work.Ranges(
            layout.Units,
            layout.Rows,
            (first, end) =>
            {
                double[] scratch = new double[layout.Longest];
                for (int unit = first; unit < end; unit++)
                {
                    Span<double> row = this[unit];
                    Vectors.AddScaled(row, layout.Gather(unit, byPeriod, scratch), -shareOf(unit));
                    Vectors.Centre(row, row);
                    inspect?.Invoke(unit, row);
                }
            }
        );

    private PeriodSums Sum(int first, int end, double[] factors, double[] weights)
    {
        var sums = new PeriodSums(new double[layout.Periods], new double[layout.Periods]);
        double[] ones = [.. Enumerable.Repeat(1.0, layout.Longest)];
        for (int unit = first; unit < end; unit++)
        {
            layout.AddByPeriod(unit, this[unit], sums.Values, factors[unit]);
            layout.AddByPeriod(unit, ones, sums.Weights, weights[unit]);
        }

        return sums;
    }
}
