using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// The pair least likely under independence, with its p-value corrected for the M pairs searched. The statistic is its
/// |ρ|.
/// </summary>
internal static class LargestCorrelation
{
    public static TestDefinition Definition { get; } =
        new("max", "Largest correlation test", "Sidak (1967)", Run)
        {
            Assumptions = "Normal errors, independent over time. Made for dependence among a few units.",
            Distribution = "largest of M correlations",
            Weakness = Weakness.Extremes | Weakness.TimeEffects,
            FewestPeriods = 3,
        };

    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        PairExtremes extremes = analysis.Extremes;
        Pair best = extremes.Strongest is [var first, ..]
            ? first
            : throw new NotApplicableException(
                "needs a pair of units with at least 3 periods in common and variation in them, and there is none"
            );
        return new(Math.Abs(best.Rho))
        {
            UpperTail = () => Tails.AnyOf(best.PValue, extremes.InformativePairs),
            Score = -Math.Log(Math.Max(best.PValue, double.Epsilon)),
            Pairs = (extremes.InformativePairs, analysis.Shape.Pairs),
            Pair = [analysis.Label(best.First), analysis.Label(best.Second)],
            Details = new() { ["correlation"] = best.Rho, ["overlap"] = best.Overlap },
        };
    }
}
