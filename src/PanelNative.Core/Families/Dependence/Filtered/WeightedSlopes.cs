using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Where regressors move together, the error in their common slopes is a shock common to all residuals, and beside
/// the units of least variance it is large. Refitting with precision weights makes it as small for them as for any.
/// </summary>
internal static class WeightedSlopes
{
    private const int SampledUnits = 2000;

    /// <summary>
    /// Overwrites the filtered residuals. Returns what the refit takes, on average, from the sum over pairs of their
    /// correlations.
    /// </summary>
    public static double Refit(SerialFilter filter, double[] values, Panel data, Func<int, int> panelUnit)
    {
        Layout layout = filter.Layout;
        int p = data.Regressors;
        Span<double> Regressor(int column, int unit, Span<double> target)
        {
            target = target[..layout.Length(unit)];
            filter.Apply(unit, data.Values(column, panelUnit(unit)), target);
            Vectors.Centre(target, target);
            return target;
        }

        bool large = layout.Whole.Units > SampledUnits;
        if (p == 0 || (large && !MoveTogether(layout, p, Regressor)))
        {
            return 0;
        }

        double lost = 0;
        for (int round = 0; round < (large ? 1 : Tuning.SlopeRounds); round++)
        {
            (CrossProducts products, Matrix totals) = Work.Reduce(
                layout.Units,
                Work.Parts(layout.Units, (long)layout.Rows * p, p > 256 ? 4 : 64),
                (first, end) =>
                {
                    (CrossProducts CrossProducts, Matrix Totals) sums = (
                        new(new(p + 1), new double[p + 1]),
                        new(p, layout.Periods)
                    );
                    var block = new Matrix(p + 1, layout.BlockUnits * layout.Longest);
                    for (int unit = first, filled = 0; unit < end; unit++)
                    {
                        Span<double> own = layout.Slice(values, unit);
                        double squares = Vectors.SumOfSquares(own),
                            scale = squares > 0 ? 1 / Math.Sqrt(squares) : 0;
                        Vectors.Affine(own, block.Row(p)[filled..], 0, 0, scale * Math.Sqrt(own.Length - 1));
                        for (int column = 0; column < p; column++)
                        {
                            Span<double> x = Regressor(column, unit, block.Row(column)[filled..]);
                            layout.AddByPeriod(unit, x, sums.Totals.Row(column), scale);
                            Vectors.Scale(x, scale * Math.Sqrt(own.Length - 1));
                            sums.CrossProducts.RawSquares[column] +=
                                scale * scale * own.Length * Vectors.SumOfSquares(data.Values(column, panelUnit(unit)));
                        }

                        if ((filled += own.Length) + layout.Longest > block.Columns || unit == end - 1)
                        {
                            Progress.Poll();
                            sums.CrossProducts.Factor.Absorb(block, filled);
                            filled = 0;
                        }
                    }

                    return sums;
                },
                (a, b) => (a.CrossProducts.Absorb(b.CrossProducts), a.Totals.Add(b.Totals))
            );

            layout.Peers.Post("weighted totals", totals.Storage);
            var solution = new LeastSquares(products.Among(layout.Peers));
            Work.Ranges(
                layout.Units,
                (long)layout.Rows * p,
                (first, end) =>
                {
                    double[] scratch = new double[layout.Longest];
                    for (int unit = first; unit < end; unit++)
                    {
                        foreach (int column in solution.Kept)
                        {
                            Vectors.AddScaled(
                                layout.Slice(values, unit),
                                Regressor(column, unit, scratch),
                                -solution.Slopes[column]
                            );
                        }
                    }
                }
            );

            // ‖Σu‖² loses the leverage of the regressors' period totals, and Σ‖u‖² one degree of freedom for each.
            double leverage = Enumerable
                .Range(0, layout.Periods)
                .Sum(t => solution.Leverage(column => totals[column, t]));
            lost = (leverage - (solution.Kept.Length / (((double)layout.Whole.Rows / layout.Whole.Units) - 1))) / 2;
        }

        return lost;
    }

    private static bool MoveTogether(
        Layout layout,
        int regressors,
        Func<int, int, Span<double>, Span<double>> regressor
    )
    {
        // Each shard takes its share of the sample.
        int[] sample = RandomSource.Sample(
            layout.Units,
            (int)Math.Ceiling((double)SampledUnits * layout.Units / layout.Whole.Units)
        );
        var totals = new Matrix(regressors, layout.Periods);
        double[] scratch = new double[layout.Longest],
            count = [sample.Length];
        for (int column = 0; column < regressors; column++)
        {
            foreach (int unit in sample)
            {
                Span<double> x = regressor(column, unit, scratch);
                Vectors.Standardise(x, x);
                layout.AddByPeriod(unit, x, totals.Row(column));
            }
        }

        layout.Peers.Total("common shares", totals.Storage, count);
        return Enumerable
            .Range(0, regressors)
            .Any(column => Vectors.SumOfSquares(totals.Row(column)) > Tuning.SmallestCommonRegressorShare * count[0] * count[0]);
    }
}
