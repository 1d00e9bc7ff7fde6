using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The Breusch–Pagan statistic Σ Tᵢⱼρᵢⱼ², and its standardised forms for any panel.</summary>
internal static class LagrangeMultiplier
{
    public const Weakness Weaknesses = Weakness.Squares | Weakness.TimeEffects;

    public static TestDefinition Plain { get; } =
        new(
            "lm",
            "Breusch-Pagan LM test",
            "Breusch and Pagan (1980)",
            (analysis, options) =>
            {
                PairSums sums = analysis.Pairs(options.Neighbours, squares: true);
                return Outcome.ChiSquared(sums.ScaledSquares, sums.Count).Over(sums) with
                {
                    NullMoments = Scale(sums, 0).NullMoments,
                };
            }
        )
        {
            Assumptions = "T much larger than n; errors independent over time.",
            Distribution = TestDefinition.ChiSquared,
            Needs = Needs.PairSums,
            Weakness = Weaknesses,
            OwnOptions = ["neighbours"],
        };

    public static TestDefinition Scaled { get; } =
        Plain with
        {
            Id = "lm_scaled",
            Name = "Scaled LM test",
            Reference = "Pesaran (2004)",
            Distribution = TestDefinition.Normal,
            Run = (analysis, options) => Scale(analysis.Pairs(options.Neighbours, squares: true), 0),
        };

    public static TestDefinition BiasCorrected { get; } =
        Scaled with
        {
            Id = "lm_bc",
            Name = "Bias-corrected scaled LM test",
            Reference = "Baltagi, Feng and Kao (2012)",
            Assumptions =
                "Fixed effects and common slopes; normal errors, independent over time; n and T of like size.",
            Run = (analysis, options) =>
            {
                int longest = analysis.Shape.Balanced ? analysis.Shape.Periods : analysis.Residuals.Layout.Longest;
                return Scale(
                    analysis.Pairs(options.Neighbours, squares: true),
                    analysis.Shape.Units / (2 * (longest - 1))
                );
            },
        };

    private static Outcome Scale(PairSums sums, double correction)
    {
        double scale = Math.Sqrt(2 * sums.Count);
        return new Outcome(((sums.ScaledSquares - sums.Count) / scale) - correction)
        {
            NullMoments = ((sums.ChanceExcess / scale) - correction, 1),
        }.Over(sums);
    }
}
