using PanelNative.Numerics;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Tests on the Spearman correlations r between units.</summary>
internal static class RankTests
{
    public static TestDefinition Friedman { get; } =
        new(
            "friedman",
            "Friedman's rank test",
            "Friedman (1937)",
            (analysis, _) =>
            {
                double df = analysis.Shape.Periods - 1;
                return Outcome.ChiSquared(
                    df * Vectors.SumOfSquares(analysis.Ranks.Sums.Total) / analysis.Shape.Units,
                    df
                );
            }
        )
        {
            Assumptions = "Errors independent over time, of any distribution; no time effects removed.",
            Distribution = TestDefinition.ChiSquared,
            Needs = Needs.Balance,
            Weakness = Weakness.Mean | Weakness.TimeEffects,
        };

    public static TestDefinition Frees { get; } =
        new(
            "frees",
            "Frees' rank test",
            "Frees (1995)",
            (analysis, _) =>
            {
                double t = analysis.Shape.Periods,
                    q = t * (t - 3) / 2;
                double statistic =
                    analysis.Shape.Units
                    * ((analysis.Ranks.SumOfSquaredCorrelations / analysis.Shape.Pairs) - (1 / (t - 1)));
                double a = 4 * (t + 2) / (5 * (t - 1) * (t - 1) * (t + 1)),
                    b = 2 * ((5 * t) + 6) / (5 * t * (t - 1) * (t + 1));
                return new(statistic)
                {
                    UpperTail = () => Tails.Mixture(statistic + (a * (t - 1)) + (b * q), a, t - 1, b, q),
                };
            }
        )
        {
            Assumptions = "Errors independent over time, of any distribution; n large.",
            Distribution = "chi-squared mixture",
            Needs = Needs.Balance,
            Weakness = LagrangeMultiplier.Weaknesses,
            FewestPeriods = 4,
        };
}
