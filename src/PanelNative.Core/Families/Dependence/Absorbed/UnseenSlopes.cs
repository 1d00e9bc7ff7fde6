using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Weights that rest a fit on few units make its slopes noisy, and that error is a common shock where the regressors move
/// together. Bare residuals have no regressors to refit, so the shock can only be bounded.
/// </summary>
internal static class UnseenSlopes
{
    /// <summary>The square of an error of two standard errors.</summary>
    private const double SquaredError = 4;

    private static readonly PanelWarning Warning = new(
        "uncertain_slope",
        "Under these weights, the error in the slope of a regressor that moves together across the units could alone explain this result.",
        "Fit the model here from its data, so that the test can allow for its regressors."
    );

    /// <summary>For the <paramref name="sum"/> of correlations.</summary>
    public static PanelWarning[] Doubts(FitAnalysis analysis, PairedSum sum)
    {
        if (analysis.Fit is not { HasData: false, Panel.Weights: { } weights } || !(sum.Statistic > 1))
        {
            return [];
        }

        double excess = Math.Max(0, Inefficiency(analysis, weights.Values.Span) - 1),
            bound = SquaredError * excess * sum.Lengths / (2 * analysis.Shape.MeanLength);
        return (sum with { Sum = sum.Sum - bound }).Statistic < Tuning.StatisticBeyondDoubt ? [Warning] : [];
    }

    /// <summary>The variance of the weighted mean error, in the units' own standard deviations, times their number.</summary>
    private static double Inefficiency(FitAnalysis analysis, ReadOnlySpan<double> weights)
    {
        Series residuals = analysis.Fit.UserResiduals;
        Layout layout = residuals.Layout;
        Series.Reader reader = residuals.Open();
        int[] units = analysis.Fit.UsableUnits();
        double total = 0,
            variance = 0,
            precisions = 0;
        foreach (int unit in units)
        {
            double weight = Vectors.Sum(weights.Slice(layout.Start(unit), layout.Length(unit))),
                own = Vectors.Spread(reader[unit]).Squares / (layout.Length(unit) - 1);
            total += weight;
            variance += weight * weight * own;
            precisions += own > 0 ? 1 / Math.Sqrt(own) : 0;
        }

        return variance * precisions * precisions / (total * total * units.Length);
    }
}
