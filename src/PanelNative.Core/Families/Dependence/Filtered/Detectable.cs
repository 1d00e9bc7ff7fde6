using PanelNative.Numerics;

namespace PanelNative.Families;

/// <summary>
/// The correlation that a test would find 80% of the time, if one factor made all pairs that strongly correlated.
/// Null where even a perfect one would not do. studies/verdict.py checks these against simulation.
/// </summary>
internal static class Detectable
{
    private static readonly double Miss = Tails.NormalQuantile(0.2);

    /// <summary>
    /// For a sum of correlations. Σw + A is A·χ²(d)/d, with A = n/2, and a mean correlation ρ adds ρ·Full to its scale,
    /// so the test finds ρ once the 20% point of that χ² passes the critical value.
    /// </summary>
    public static double? OfMean(PairedSum sum, double level)
    {
        double scale = sum.Lengths / 2,
            low = scale + (sum.Deviation * Tails.Skew(-Miss, sum.Skewness));
        return Bounded(((scale + sum.Critical(level)) / low) - 1, scale / sum.Full);
    }

    /// <summary>
    /// For a sum of squared correlations, where ±ρ adds ρ²·Full. The sum's variance grows with that signal as a
    /// noncentral χ²'s does, and the factor's own sample variance moves the signal by a further share √(8/T).
    /// </summary>
    public static double? OfSquares(PairedSum sum, double level, double units, double periods)
    {
        double signal = Math.Max(0, sum.Critical(level)),
            deviation = sum.Deviation;
        for (int round = 0; round < 20; round++)
        {
            deviation = sum.Deviation * Math.Sqrt(1 + (4 * signal / sum.Lengths));
            signal = Math.Max(0, sum.Critical(level)) + (Miss * deviation);
        }

        double noise = deviation / signal,
            further = Math.Sqrt((noise * noise) + (8 / (periods - 1))) - noise;
        return Bounded(
            Math.Sqrt(signal * Math.Exp(Miss * further) / sum.Full),
            Tuning.LostToWeights * (units + 2) / units / (1 - (2 / (3 * (periods - 1))))
        );
    }

    private static double? Bounded(double value, double factor) =>
        value * factor is > 0 and < 1 ? value * factor : null;
}
