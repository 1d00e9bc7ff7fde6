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
        if (together)
        {
            return test.PValueOf([.. columns.SelectMany(test.TotalsOf)]);
        }

        double[] pvalues = [.. columns.Select(test.TotalsOf).Select(test.PValueOf).OfType<double>()];
        return pvalues.Length == 0 ? null : Tails.AnyOf(pvalues.Min(), pvalues.Length);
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

    /// <summary>For the distance and the level, each cluster's sum of products with the sizes.</summary>
    private double[][] TotalsOf(ReadOnlyMemory<double> column)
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
            return [];
        }

        ChangeSizes.Squash(Layout, signed, keepSign: true);
        return [Totals(Array.ConvertAll(signed, Math.Abs)), Totals(signed)];
    }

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

    private double[] Totals(double[] feature)
    {
        ChangeSizes.Centre(Layout, feature);

        // A balanced dummy's distance from the centre is constant, and centring leaves only rounding.
        return Vectors.SumOfSquares(feature) > 1e-20 * feature.Length
            ? Array.ConvertAll(clusters, rows => Vectors.Dot(feature.AsSpan(rows), sizes.Scores.AsSpan(rows)))
            : new double[clusters.Length];
    }
}
