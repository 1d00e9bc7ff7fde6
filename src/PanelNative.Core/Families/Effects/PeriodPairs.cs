using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Individual effects give the filtered residuals the same covariance in every pair of periods. A factor gives each
/// pair its own, and their mean is then as uncertain as they are scattered, however many units there are. Other memory,
/// such as a season's, fades between periods that lie far apart.
/// </summary>
internal sealed class PeriodPairs
{
    /// <summary>More periods are averaged in this many blocks.</summary>
    private const int MostBlocks = 16;

    private const int MostUnits = 10_000;

    /// <summary>With fewer, a covariance's own variance is poorly known.</summary>
    private const int FewestUnits = 5;

    private readonly Pair[] all;

    /// <summary>Those with enough units.</summary>
    private readonly Pair[] pairs;
    private readonly int blocks;
    private readonly double mean;

    /// <summary>With no <paramref name="root"/>, the residuals are not filtered, and so keep their first period.</summary>
    private PeriodPairs(Regression fit, double? root)
    {
        blocks = Math.Min(MostBlocks, fit.Panel.Layout.Periods - (root is null ? 0 : 1));
        IEnumerable<int> distances = Enumerable.Range(0, blocks).SelectMany(late => Enumerable.Range(1, late).Reverse());
        all =
        [
            .. SumProducts(fit, root, blocks)
                .Chunk(3)
                .Zip(distances, (sums, distance) => new Pair(distance, sums[0], sums[1], sums[2]))
                .Where(pair => pair.Squares > 0),
        ];
        pairs = Array.FindAll(all, pair => pair.Count >= FewestUnits);
        mean = pairs.Sum(pair => pair.Sum) / pairs.Sum(pair => pair.Count);
    }

    /// <summary>Of two blocks: how far apart they are, and the units' products in them.</summary>
    private sealed record Pair(int Distance, double Count, double Sum, double Squares);

    /// <summary>The p-value of the hypothesis that the pairs have one covariance.</summary>
    public double Scatter =>
        pairs.Length < 2
            ? 1
            : Tails.ChiSquared(pairs.Sum(pair => SquaredExcess(pair) / pair.Squares), pairs.Length - 1);

    /// <summary>
    /// The p-value of the hypothesis that a factor explains their mean. <see cref="Ratio"/> is then about (χ²(1) − 1)/√2.
    /// </summary>
    public double Mean => Tails.ChiSquared(Math.Max(0, 1 + (Math.Sqrt(2) * Ratio)), 1);

    /// <summary>
    /// The same for a few periods, over which a factor can be nearly constant. The ratio then gives Student's t for the
    /// factor's own mean.
    /// </summary>
    public double MeanOfFew =>
        Tails.TwoSidedT(Math.Max(0, Ratio) * Math.Sqrt(4.0 * (blocks - 2) / (blocks * (blocks - 1))), blocks - 1);

    /// <summary>The p-value of the hypothesis that blocks over half the greatest distance apart have no covariance.</summary>
    public double Far
    {
        get
        {
            if (all.Length == 0)
            {
                return 1;
            }

            int greatest = all.Max(pair => pair.Distance);
            Pair[] far = Array.FindAll(all, pair => 2 * pair.Distance > greatest);
            return Tails.Normal(far.Sum(pair => pair.Sum) / Math.Sqrt(far.Sum(pair => pair.Squares)));
        }
    }

    /// <summary>The mean covariance, over its standard error from the pairs' scatter.</summary>
    private double Ratio => pairs.Sum(pair => pair.Sum) / Math.Sqrt(pairs.Sum(SquaredExcess));

    public static PeriodPairs Of(FitAnalysis analysis, double? root)
    {
        try
        {
            // A sample would part the units of a further effect's groups.
            FitAnalysis sample = analysis.Given.IsPlain ? analysis.Sample(MostUnits) : analysis;
            return new(LevelErrors.Of(sample).Fit, root);
        }
        catch (NotApplicableException)
        {
            return new(LevelErrors.Of(analysis).Fit, root);
        }
    }

    private double SquaredExcess(Pair pair) => Math.Pow(pair.Sum - (pair.Count * mean), 2);

    /// <summary>
    /// For each pair of blocks: the units in both, and the sum and the sum of squares of their products.
    /// </summary>
    private static double[] SumProducts(Regression fit, double? root, int blocks)
    {
        Layout layout = fit.Panel.Layout;
        long[] positions = layout.Positions.ToArray();
        int lost = root is null ? 0 : 1;
        return fit.ReduceUnits(
            3 * blocks * (blocks - 1) / 2,
            (totals, unit, e, _) =>
            {
                ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
                Span<double> sums = stackalloc double[blocks],
                    counts = stackalloc double[blocks];
                sums.Clear();
                counts.Clear();
                for (int k = lost; k < e.Length; k++)
                {
                    if (root is null || Lag.Reaches(positions, periods, k))
                    {
                        int block = (int)((long)(periods[k] - lost) * blocks / (layout.Periods - lost));
                        sums[block] += root is null ? e[k] : e[k] - (root.Value * e[k - 1]);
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
