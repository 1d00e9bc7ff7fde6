using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Pesaran's CD = Σ √Tᵢⱼ·ρᵢⱼ/√M, and the two descriptive means.</summary>
internal static class MeanCorrelation
{
    public static TestDefinition Cd { get; } =
        new(
            "cd",
            "Pesaran CD test",
            "Pesaran (2004)",
            (analysis, options) =>
            {
                PairSums sums = analysis.Pairs(options.Neighbours);
                return new Outcome(sums.Scaled / Math.Sqrt(sums.Count))
                {
                    NullMoments = (0, Math.Sqrt(1 + (sums.ChanceExcess / sums.Count))),
                }.Over(sums);
            }
        )
        {
            Assumptions = "Errors independent over time; no time effects removed.",
            Tail = Tail.TwoSided,
            Needs = Needs.PairSums,
            Weakness = Weakness.Mean | Weakness.TimeEffects,
            OwnOptions = ["neighbours"],
        };

    public static TestDefinition Mean { get; } =
        new(
            "rho",
            "Mean pairwise correlation",
            "Pesaran (2004)",
            (analysis, options) =>
            {
                PairSums sums = analysis.Pairs(options.Neighbours);
                return new Outcome(sums.Correlations / sums.Count).Over(sums);
            }
        )
        {
            Assumptions = "None: it describes and does not test.",
            Distribution = TestDefinition.None,
            Needs = Needs.PairSums,
            OwnOptions = ["neighbours"],
        };

    public static TestDefinition MeanMagnitude { get; } =
        Mean with
        {
            Id = "abs_rho",
            Name = "Mean absolute pairwise correlation",
            Run = (analysis, options) =>
            {
                PairSums sums = analysis.Pairs(options.Neighbours, magnitudes: true);
                return new Outcome(sums.Magnitudes / sums.Count).Over(sums);
            },
        };
}
