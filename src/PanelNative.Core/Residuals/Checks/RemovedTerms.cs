using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// What bare residuals show of the fit that made them. Least squares leaves exact constraints, so the rows lose rank:
/// across units after weighted time effects, and over time after regressors that every unit has, such as CCE's period
/// means. Either shows only if it is on the panel's shorter side. Each finding is made when first asked for.
/// </summary>
internal sealed class RemovedTerms
{
    private const int LargestSystem = Products.Narrow;

    private readonly Fit fit;
    private readonly Series residuals;
    private readonly UnitSums sums;
    private readonly Lazy<NullSpace?> shared;
    private readonly Lazy<Panel?> sharedRegressors;
    private readonly Lazy<(bool Small, bool Weighted)> totals;

    public RemovedTerms(Fit fit, Series residuals, UnitSums sums)
    {
        (this.fit, this.residuals, this.sums) = (fit, residuals, sums);

        // Weights and further effects leave constraints of their own, and come with a description of the fit.
        bool inferred = residuals.Layout.Units >= Tuning.FewestUnitsToInferFit && fit.Panel.IsPlain,
            denied = fit.TimeEffectsStated && !fit.TimeEffectsRemoved;
        shared = new(() => inferred ? FindShared() : null);
        sharedRegressors = new(() => shared.Value is { } space ? AsRegressors(space) : null);
        totals = new(() => inferred && !denied ? CheckTotals() : default);
    }

    /// <summary>Time effects, or something like them, were removed.</summary>
    public bool TimeEffects => totals.Value.Small || totals.Value.Weighted;

    /// <summary>That may have been by a regression on the period means.</summary>
    public bool PeriodMeans => totals.Value.Small && !totals.Value.Weighted;

    /// <summary>Series that were taken out of every unit, as a panel of regressors.</summary>
    public Panel? SharedRegressors => sharedRegressors.Value;

    /// <summary>How many those are, with the constant. Counting them costs half as much as finding them.</summary>
    public int? SharedTerms => shared.Value?.Dimension;

    private static NullSpace LackedBy(Matrix gram) => new(gram, Tuning.VanishedEigenvalue * gram.Trace() / gram.Rows);

    private NullSpace? FindShared()
    {
        (int n, int periods) = (residuals.Layout.Units, residuals.Layout.Periods);
        if (sums.Products.Gram is not { } gram || 3 * n <= 2 * periods)
        {
            return null;
        }

        // The constant is always one of the directions that the rows lack.
        NullSpace lacking = LackedBy(gram);
        int count = lacking.Dimension;
        bool areRegressors =
            count > 1
            && periods - count < n
            && 3 * (count - 1) <= periods
            && !(n - 1 == periods - count && SumsToZero())
            && !CancellingBlocks.AreIn(residuals, count);
        return areRegressors ? lacking : null;
    }

    private Panel AsRegressors(NullSpace lacking)
    {
        int periods = residuals.Layout.Periods;
        double[] constant = [.. Enumerable.Repeat(1 / Math.Sqrt(periods), periods)];
        double[][] basis = lacking.Basis(constant);
        return fit.Panel with
        {
            PeriodSeries = [.. basis.Select(direction => Align(direction, residuals.Layout, fit.Panel.Layout))],
        };
    }

    /// <summary>The user can say that something was removed. What it was is read from the residuals alone.</summary>
    private (bool Small, bool Weighted) CheckTotals()
    {
        bool vanish = fit.TimeEffectsStated
            ? ResidualScan.Of(fit.Residuals).TimeEffectsRemoved
            : fit.TimeEffectsRemoved;
        bool small = (!vanish || SharedTerms is not null) && TotalsAreTooSmall();
        return (small, !vanish && SumsToZero() && SharedTerms is null);
    }

    /// <summary>Whether one set of positive weights makes fewer rows than periods sum to zero in every period.</summary>
    private bool SumsToZero()
    {
        if (residuals.Layout.Units >= residuals.Layout.Periods || residuals.Layout.Units > LargestSystem)
        {
            return false;
        }

        NullSpace lacking = LackedBy(UnitRows.SmallerGram(residuals, RowForm.Standardised));
        return lacking.Dimension == 1
            && lacking.Basis() is [var weights]
            && weights.All(weight => weight * weights.Sum() > 0);
    }

    /// <summary>
    /// Independent units give ‖Σe‖² = Σ‖e‖²·χ²(d)/d, with d fewer than T − 1 by Bartlett's factor. CCE leaves far less.
    /// </summary>
    private bool TotalsAreTooSmall()
    {
        double n = residuals.Layout.Units,
            length = residuals.Layout.Rows / n;
        if (Vectors.SumOfSquares(sums.Total) > Tuning.LargestSmallTotals * n)
        {
            return false;
        }

        double freedom = (length - 1) / (1 + (2 * Vectors.SumOfSquares(sums.Products.Lags) / (n * n)));
        double ratio = MatrixFit.KnownTotalsRatio(fit) ?? TotalsRatio();
        return 1 - Tails.ChiSquared(freedom * ratio, freedom) < Tuning.SmallTotalsLevel;
    }

    /// <summary>‖Σe‖²/Σ‖e‖² of the centred rows.</summary>
    private double TotalsRatio()
    {
        UnitSums centred = UnitSums.Of(residuals, RowForm.Centred);
        return Vectors.SumOfSquares(centred.Total) / centred.Products.Diagonal.Sum();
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
