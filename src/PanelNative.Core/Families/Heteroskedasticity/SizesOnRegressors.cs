using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Whether the <see cref="ChangeSizes"/> follow the level, or the distance from the centre, of a column's mean over the
/// two periods. Columns that are too many for one test get one each, so all are tested, in any order.
/// </summary>
internal sealed class SizesOnRegressors
{
    private const int MostTogether = 6,
        UnitsForEachTogether = 8;

    /// <summary>Where few units test one column at a time, each is cut into clusters of at least this many changes.</summary>
    private const int ChangesPerCluster = 6;

    /// <summary>A column that under this many units carry, and under this share of them, also gets a pooled variance.</summary>
    private const double FewCarriers = 15,
        SmallShare = 1.0 / 3;

    /// <summary>That variance takes the sizes' autocovariances up to this lag, and its test gets this share of the level.</summary>
    private const int PooledLags = 4;

    private const double PooledShare = 0.1;

    private readonly FitAnalysis analysis;
    private readonly ChangeSizes sizes;
    private readonly Range[] clusters;

    private SizesOnRegressors(FitAnalysis analysis, ChangeSizes sizes, bool cutsUnits)
    {
        (this.analysis, this.sizes) = (analysis, sizes);
        int wanted = cutsUnits ? (Departures.FewUnits + Layout.Units - 1) / Layout.Units : 1;
        clusters = [.. Enumerable.Range(0, Layout.Units).SelectMany(unit => ClustersOf(unit, wanted))];
    }

    private Layout Layout => sizes.Lag.Layout;

    /// <summary>Null if no column can be tested.</summary>
    public static double? PValue(FitAnalysis analysis, ChangeSizes sizes)
    {
        ReadOnlyMemory<double>[] columns = [.. Columns(analysis.Fit)];
        bool together = columns.Length <= Math.Min(MostTogether, sizes.Lag.Units.Length / UnitsForEachTogether);
        var test = new SizesOnRegressors(analysis, sizes, cutsUnits: !together);
        List<double[][]> totals = [];
        double pooled = double.PositiveInfinity;
        foreach (double[] level in columns.Select(test.LevelOf).OfType<double[]>())
        {
            totals.Add([test.Totals(Array.ConvertAll(level, Math.Abs)), test.Totals(level)]);
            pooled = Math.Min(pooled, columns.Length * test.PooledPValue(level) / PooledShare);
        }

        if (together)
        {
            return test.PValueOf([.. totals.SelectMany(pair => pair)]) is { } joint ? Math.Min(joint, pooled) : null;
        }

        double[] pvalues = [.. totals.Select(test.PValueOf).OfType<double>()];
        return pvalues.Length == 0 ? null : Math.Min(Tails.AnyOf(pvalues.Min(), pvalues.Length), pooled);
    }

    /// <summary>Lagged and endogenous regressors move with the errors whatever their variance.</summary>
    private static IEnumerable<ReadOnlyMemory<double>> Columns(Fit fit)
    {
        Panel panel = fit.Panel;
        int[] lags = fit.HasData ? [.. LaggedResponse.All(panel).Select(found => found.Column)] : [];
        IEnumerable<ReadOnlyMemory<double>> columns = panel
            .Regressed.Where((column, k) => column.Role == Role.Regressor && !lags.Contains(k))
            .Concat(panel.Instruments)
            .Select(column => column.Values);
        return panel.IsWeighted ? columns.Append(Array.ConvertAll(panel.Roots(), Math.Log)) : columns;
    }

    private IEnumerable<Range> ClustersOf(int unit, int wanted)
    {
        int start = Layout.Start(unit),
            length = Layout.Length(unit),
            count = Math.Clamp(length / ChangesPerCluster, 1, wanted);
        return Enumerable
            .Range(0, count)
            .Select(k => (start + (k * length / count))..(start + ((k + 1) * length / count)));
    }

    /// <summary>Squashed, for each change. Null if the column is the same for all units.</summary>
    private double[]? LevelOf(ReadOnlyMemory<double> column)
    {
        Progress.Poll();
        Layout source = analysis.Fit.Panel.Layout;
        double[] signed = new double[Layout.Rows];
        for (int unit = 0; unit < Layout.Units; unit++)
        {
            int start = source.Start(analysis.PanelUnit(sizes.Lag.Units[unit]));
            sizes.Lag.Difference(unit, column.Span[start..], -1, Layout.Slice(signed, unit));
        }

        double raw = Vectors.SumOfSquares(signed);
        ChangeSizes.Centre(Layout, signed);
        if (LeastSquares.IsNegligible(Vectors.SumOfSquares(signed), raw, raw))
        {
            return null;
        }

        ChangeSizes.Squash(Layout, signed, keepSign: true);
        return signed;
    }

    /// <summary>
    /// A few units cannot show their own scores' variance, so a clustered test of a rare treatment has no power. Under the
    /// null all units' sizes vary alike, which gives that variance. The p-value is 1 for a column that many units carry.
    /// </summary>
    private double PooledPValue(double[] centred)
    {
        double[] shares =
        [
            .. Enumerable.Range(0, Layout.Units).Select(unit => Vectors.SumOfSquares(Layout.Slice(centred, unit))),
        ];
        double carriers = Math.Pow(shares.Sum(), 2) / Vectors.SumOfSquares(shares);
        if (!(carriers < Math.Min(FewCarriers, SmallShare * Layout.Units)))
        {
            return 1;
        }

        double variance = 0;
        for (int lag = 0; lag <= PooledLags; lag++)
        {
            double term =
                LagProducts(centred, lag)
                * LagProducts(sizes.Scores, lag)
                / Math.Max(1, Layout.Rows - (lag * Layout.Units));
            variance += lag == 0 ? term : 2 * Math.Max(0, term);
        }

        return variance > 0 ? 2 * Tails.Normal(Math.Abs(Vectors.Dot(centred, sizes.Scores)) / Math.Sqrt(variance)) : 1;
    }

    private double LagProducts(double[] values, int lag) =>
        Enumerable
            .Range(0, Layout.Units)
            .Where(unit => Layout.Length(unit) > lag)
            .Sum(unit => Vectors.Dot(Layout.Slice(values, unit)[lag..], Layout.Slice(values, unit)));

    private double? PValueOf(double[][] totals)
    {
        bool Write(int cluster, Span<double> vector, Span<double> scratch)
        {
            for (int k = 0; k < vector.Length; k++)
            {
                vector[k] = totals[k][cluster];
            }

            return true;
        }

        try
        {
            return totals.Length == 0 ? null : Hotelling(new(clusters.Length, totals.Length, 1, () => Write));
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }

    /// <summary>Centring within the periods correlates the units, which clusters that cut them do not show.</summary>
    private double Hotelling(MeanTest test)
    {
        double shown = clusters.Length > Layout.Units ? 1 - (1.0 / Layout.Units) : 1,
            rest = test.Count - test.Rank;
        return Tails.F(shown * test.Wald * rest / ((double)test.Count * test.Rank), test.Rank, rest);
    }

    /// <summary>Each cluster's sum of products with the sizes. It centres the feature in place.</summary>
    private double[] Totals(double[] feature)
    {
        ChangeSizes.Centre(Layout, feature);

        // A balanced dummy's distance from the centre is constant, and centring leaves only rounding.
        return Vectors.SumOfSquares(feature) > 1e-20 * feature.Length
            ? Array.ConvertAll(clusters, rows => Vectors.Dot(feature.AsSpan(rows), sizes.Scores.AsSpan(rows)))
            : new double[clusters.Length];
    }
}
