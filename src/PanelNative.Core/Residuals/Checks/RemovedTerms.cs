using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// What bare residuals show of the fit that made them. Least squares leaves exact constraints, so the rows lose rank:
/// across units after weighted time effects, and over time after regressors that every unit has, such as CCE's period
/// means. Either shows only if it is on the panel's shorter side.
/// </summary>
internal sealed class RemovedTerms
{
    private const int LargestSystem = Products.Narrow;

    public RemovedTerms(Fit fit, Series residuals, UnitSums sums)
    {
        (int n, int periods) = (residuals.Layout.Units, residuals.Layout.Periods);

        // Weights and further effects leave constraints of their own, and come with a description of the fit.
        if (n < Tuning.FewestUnitsToInferFit || !fit.Panel.IsPlain)
        {
            return;
        }

        // The constant is always one of the directions that the rows lack.
        double[][] lacking = sums.Products.Gram is { } gram && 3 * n > 2 * periods ? NullSpace(gram, expected: 1) : [];
        if (
            lacking.Length > 1
            && periods - lacking.Length < n
            && 3 * (lacking.Length - 1) <= periods
            && !(n < periods && n - 1 == periods - lacking.Length && SumsToZero(residuals))
            && !CancellingBlocks.AreIn(residuals, lacking.Length)
        )
        {
            SharedRegressors = fit.Panel with
            {
                PeriodSeries = [.. lacking.Select(direction => Align(direction, residuals.Layout, fit.Panel.Layout))],
            };
        }

        if (!fit.TimeEffectsStated || fit.TimeEffectsRemoved)
        {
            // The user can say that something was removed. What it was is read from the residuals alone.
            bool vanish = fit.TimeEffectsStated
                ? ResidualScan.Of(fit.Residuals).TimeEffectsRemoved
                : fit.TimeEffectsRemoved;
            bool small = (!vanish || SharedRegressors is not null) && TotalsAreTooSmall(residuals, sums);
            bool weighted = !vanish && SharedRegressors is null && n < periods && SumsToZero(residuals);
            (TimeEffects, PeriodMeans) = (small || weighted, small && !weighted);
        }
    }

    /// <summary>Time effects, or something like them, were removed.</summary>
    public bool TimeEffects { get; }

    /// <summary>That may have been by a regression on the period means.</summary>
    public bool PeriodMeans { get; }

    /// <summary>Series that were taken out of every unit, as a panel of regressors.</summary>
    public Panel? SharedRegressors { get; }

    /// <summary>Empty if it is no larger than <paramref name="expected"/>.</summary>
    private static double[][] NullSpace(Matrix gram, int expected)
    {
        double floor = Tuning.VanishedEigenvalue * gram.Trace() / gram.Rows;

        // Cholesky's pivots are far cheaper than eigenvalues, and a lack of rank leaves one of them tiny.
        Triangle factor = Cholesky.Of(gram);
        int tiny = Enumerable
            .Range(0, gram.Rows)
            .FirstOrDefault(k => !(Math.Pow(factor.Column(k)[k], 2) > 1e4 * floor), gram.Rows);
        if (!double.IsFinite(floor) || tiny + expected >= gram.Rows)
        {
            return [];
        }

        return [.. Eigen.Leading(gram, gram.Rows).Where(pair => pair.Value < floor).Select(pair => pair.Vector)];
    }

    /// <summary>Whether one set of positive weights makes the rows sum to zero in every period.</summary>
    private static bool SumsToZero(Series residuals) =>
        residuals.Layout.Units <= LargestSystem
        && NullSpace(UnitRows.SmallerGram(residuals, RowForm.Standardised), expected: 0) is [var weights]
        && weights.All(weight => weight * weights.Sum() > 0);

    /// <summary>
    /// Independent units give ‖Σe‖² = Σ‖e‖²·χ²(d)/d, with d fewer than T − 1 by Bartlett's factor. CCE leaves far less.
    /// </summary>
    private static bool TotalsAreTooSmall(Series residuals, UnitSums sums)
    {
        double n = residuals.Layout.Units,
            length = residuals.Layout.Rows / n;
        if (Vectors.SumOfSquares(sums.Total) > Tuning.LargestSmallTotals * n)
        {
            return false;
        }

        double freedom = (length - 1) / (1 + (2 * Vectors.SumOfSquares(sums.Products.Lags) / (n * n)));
        UnitSums centred = UnitSums.Of(residuals, RowForm.Centred);
        return 1
                - Tails.ChiSquared(
                    freedom * Vectors.SumOfSquares(centred.Total) / centred.Products.Diagonal.Sum(),
                    freedom
                )
            < Tuning.SmallTotalsLevel;
    }

    /// <summary>From the periods of the usable units to those of the fit's panel.</summary>
    private static double[] Align(double[] direction, Layout usable, Layout layout)
    {
        long[] known = usable.Positions.ToArray();
        return
        [
            .. layout
                .Positions.ToArray()
                .Select(position => direction.ElementAtOrDefault(Array.BinarySearch(known, position))),
        ];
    }
}
