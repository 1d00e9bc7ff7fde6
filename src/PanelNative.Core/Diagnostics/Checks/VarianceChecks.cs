namespace PanelNative.Diagnostics;

/// <summary>
/// Tells unequal variances from heavy tails. Both raise the pooled fourth moment; they raise the
/// spread of the units' sums of squares differently, which gives two equations for the two.
/// </summary>
/// <param name="Dispersion">The squared coefficient of variation of the units' variances.</param>
/// <param name="ExcessKurtosis">Of the errors within units.</param>
internal readonly record struct VarianceChecks(double Dispersion, double ExcessKurtosis)
{
    public const int FewestPeriods = 4;

    public static VarianceChecks Of(Outline outline, UnitSums centred)
    {
        double n = outline.Units, t = outline.Periods, variance = centred.Products.Diagonal.Sum() / (n * (t - 1));
        double lengths = centred.SquaredLengths / variance / variance / n, fourths = centred.FourthPowers / variance / variance / n;
        double a = (t * t) - 1, b = (t - 1) * (t - 1) / t, c = 3 * b, d = (t - 1) * ((t * t) - (3 * t) + 3) / (t * t);
        double squaredVariance = ((lengths * d) - (fourths * b)) / ((a * d) - (b * c)), cumulant = ((a * fourths) - (c * lengths)) / ((a * d) - (b * c));
        return new(squaredVariance - 1, cumulant / Math.Max(1, squaredVariance));
    }
}
