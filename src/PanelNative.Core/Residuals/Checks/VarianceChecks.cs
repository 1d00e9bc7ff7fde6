using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// Tells unequal variances from heavy tails. Both raise the pooled fourth moment; they raise the
/// spread of the units' sums of squares differently, which gives two equations for the two.
/// </summary>
/// <param name="Dispersion">The squared coefficient of variation of the units' variances.</param>
/// <param name="ExcessKurtosis">Of the errors within units.</param>
internal readonly record struct VarianceChecks(double Dispersion, double ExcessKurtosis)
{
    public const int FewestPeriods = 4;

    /// <summary>
    /// For any panel, from the standardised rows: with m degrees of freedom, normal errors give Σₜu⁴ a mean of 3m/(T(m
    /// + 2)).
    /// </summary>
    public static bool HasHeavyTails(FitAnalysis analysis)
    {
        Layout layout = analysis.Residuals.Layout;
        int fitted = 1 + analysis.Shape.OwnRegressors;
        double expected = Enumerable
            .Range(0, layout.Units)
            .Select(layout.Length)
            .Sum(t => 3.0 * Math.Max(1, t - fitted) / (t * (Math.Max(1, t - fitted) + 2.0)));
        return 3 * ((analysis.Correlations.Sums.FourthPowers / expected) - 1)
            > Math.Max(Tuning.SmallestHeavyKurtosis, Tuning.HeavyKurtosisScore * Math.Sqrt(24.0 / layout.Rows));
    }

    public static VarianceChecks Of(PanelShape panelShape, UnitSums centred)
    {
        double n = panelShape.Units,
            t = panelShape.Periods,
            variance = centred.Products.Diagonal.Sum() / (n * (t - 1));
        double lengths = centred.SquaredLengths / variance / variance / n,
            fourths = centred.FourthPowers / variance / variance / n;
        double a = (t * t) - 1,
            b = (t - 1) * (t - 1) / t,
            c = 3 * b,
            d = (t - 1) * ((t * t) - (3 * t) + 3) / (t * t);
        double squaredVariance = ((lengths * d) - (fourths * b)) / ((a * d) - (b * c)),
            cumulant = ((a * fourths) - (c * lengths)) / ((a * d) - (b * c));
        return new(squaredVariance - 1, cumulant / Math.Max(1, squaredVariance));
    }
}
