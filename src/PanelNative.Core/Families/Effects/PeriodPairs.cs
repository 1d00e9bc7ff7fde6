using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Individual effects give the filtered residuals the same covariance in every pair of periods. A factor gives each
/// pair its own, and their mean is then as uncertain as they are scattered, however many units there are.
/// </summary>
/// <param name="Scatter">The p-value of the hypothesis that the pairs have one covariance.</param>
/// <param name="Mean">The p-value of the hypothesis that a factor explains their mean.</param>
internal sealed record PeriodPairs(double Scatter, double Mean)
{
    /// <summary>More periods are averaged in this many blocks.</summary>
    private const int MostBlocks = 16;

    private const int MostUnits = 10_000;

    /// <summary>With fewer, a covariance's own variance is poorly known.</summary>
    private const int FewestUnits = 5;

    public static PeriodPairs Of(FitAnalysis analysis, double root)
    {
        Regression fit;
        try
        {
            fit = analysis.Sample(MostUnits).Effects[EffectSet.Time];
        }
        catch (NotApplicableException)
        {
            fit = analysis.Effects[EffectSet.Time];
        }

        (double Count, double Mean, double Variance)[] pairs =
        [
            .. SumProducts(fit, root)
                .Chunk(3)
                .Where(sums => sums[0] >= FewestUnits)
                .Select(sums => (sums[0], sums[1] / sums[0], sums[2] / (sums[0] * sums[0]))),
        ];
        if (pairs.Length < 2)
        {
            return new(1, 1);
        }

        double total = pairs.Sum(pair => pair.Count),
            mean = pairs.Sum(pair => pair.Count * pair.Mean) / total;
        double scatter = pairs
            .Where(pair => pair.Variance > 0)
            .Sum(pair => Math.Pow(pair.Mean - mean, 2) / pair.Variance);
        double error = Math.Sqrt(pairs.Sum(pair => Math.Pow(pair.Count * (pair.Mean - mean), 2))) / total;

        // Under a factor alone, the ratio of the mean to its error is about (χ²(1) − 1)/√2.
        double ratio = error > 0 ? mean / error : 0;
        double square = Math.Max(0, 1 + (Math.Sqrt(2) * ratio));
        return new(Tails.ChiSquared(scatter, pairs.Length - 1), Tails.ChiSquared(square, 1));
    }

    /// <summary>
    /// For each pair of blocks: the units in both, and the sum and the sum of squares of their products.
    /// </summary>
    private static double[] SumProducts(Regression fit, double root)
    {
        Layout layout = fit.Panel.Layout;
        long[] positions = layout.Positions.ToArray();
        int blocks = Math.Min(MostBlocks, layout.Periods - 1);
        return fit.ReduceUnits(
            3 * blocks * (blocks - 1) / 2,
            (totals, unit, e, _) =>
            {
                ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
                Span<double> sums = stackalloc double[blocks],
                    counts = stackalloc double[blocks];
                sums.Clear();
                counts.Clear();
                for (int k = 1; k < e.Length; k++)
                {
                    if (Lag.Reaches(positions, periods, k))
                    {
                        int block = (int)((periods[k] - 1L) * blocks / (layout.Periods - 1));
                        sums[block] += e[k] - (root * e[k - 1]);
                        counts[block]++;
                    }
                }

                for (int late = 0; late < blocks; late++)
                {
                    if (counts[late] == 0)
                    {
                        continue;
                    }

                    sums[late] /= counts[late];
                    Span<double> row = totals.AsSpan(3 * late * (late - 1) / 2);
                    for (int early = 0; early < late; early++)
                    {
                        double product = sums[late] * sums[early];
                        row[3 * early] += Math.Min(1, counts[early]);
                        row[(3 * early) + 1] += product;
                        row[(3 * early) + 2] += product * product;
                    }
                }
            }
        );
    }
}
