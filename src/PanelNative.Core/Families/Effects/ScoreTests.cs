using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Lagrange multiplier tests for random effects, from the pooled residuals.</summary>
internal static class ScoreTests
{
    private const string BreuschPagan = "Breusch and Pagan (1980)",
        Honda = "Honda (1985)",
        Bera = "Bera, Sosa-Escudero and Yoon (2001)";
    private const string Normal = TestDefinition.Normal,
        ChiSquared = TestDefinition.ChiSquared;

    public static TestDefinition[] All { get; } =
    [
        Define(
            "bp_individual",
            "Breusch-Pagan test for individual effects",
            BreuschPagan,
            NoEffect.Individual,
            ChiSquared,
            (s, _) => Squares(s.Individual)
        ),
        Define(
            "bp_time",
            "Breusch-Pagan test for time effects",
            BreuschPagan,
            NoEffect.Time,
            ChiSquared,
            (s, _) => Squares(s.Time)
        ),
        Define(
            "bp_joint",
            "Breusch-Pagan test for both effects",
            BreuschPagan,
            NoEffect.Either,
            ChiSquared,
            (s, _) => Squares(s.Individual, s.Time)
        ),
        Define(
            "honda_individual",
            "Honda's test for individual effects",
            Honda,
            NoEffect.Individual,
            Normal,
            (s, _) => new(s.Individual)
        ),
        Define("honda_time", "Honda's test for time effects", Honda, NoEffect.Time, Normal, (s, _) => new(s.Time)),
        Define(
            "honda_joint",
            "Honda's test for both effects",
            Honda,
            NoEffect.Either,
            Normal,
            (s, _) => new((s.Individual + s.Time) / Math.Sqrt(2))
        ),
        Define(
            "king_wu",
            "King-Wu test for both effects",
            "King and Wu (1997)",
            NoEffect.Either,
            Normal,
            (s, _) =>
                new(
                    ((Math.Sqrt(s.UnitPairs) * s.Individual) + (Math.Sqrt(s.PeriodPairs) * s.Time))
                        / Math.Sqrt(s.UnitPairs + s.PeriodPairs)
                )
        ),
        Define(
            "ghm",
            "Gourieroux-Holly-Monfort test for both effects",
            "Gourieroux, Holly and Monfort (1982)",
            NoEffect.Either,
            "chi-bar-squared",
            (s, _) => Ghm(s)
        ),
        Define(
            "wooldridge_effects",
            "Wooldridge's test for individual effects",
            "Wooldridge (2002)",
            NoEffect.Individual,
            Normal,
            (s, _) => new(s.CrossProductRatio)
        ) with
        {
            Tail = Tail.TwoSided,
            Assumptions =
                "No time effects; independent units, with errors uncorrelated over time. Allows unequal variances.",
        },
        AllowingSerialCorrelation(
            Define(
                "bsy",
                "Bera-Sosa-Escudero-Yoon test",
                Bera,
                NoEffect.Individual,
                ChiSquared,
                (s, n) => Squares(Bsy(s, n))
            )
        ),
        AllowingSerialCorrelation(
            Define(
                "bsy_one_sided",
                "One-sided Bera-Sosa-Escudero-Yoon test",
                Bera,
                NoEffect.Individual,
                Normal,
                (s, n) => new(Bsy(s, n))
            )
        ),
    ];

    private static Outcome Squares(params double[] scores) =>
        Outcome.ChiSquared(Vectors.SumOfSquares(scores), scores.Length);

    /// <summary>The null is ¼χ²(0) + ½χ²(1) + ¼χ²(2), so a statistic of 0 has p = 1.</summary>
    private static Outcome Ghm(PooledScores scores)
    {
        double statistic = Math.Pow(Math.Max(scores.Individual, 0), 2) + Math.Pow(Math.Max(scores.Time, 0), 2);
        return new(statistic)
        {
            UpperTail = () =>
                statistic == 0 ? 1 : (Tails.ChiSquared(statistic, 1) / 2) + (Tails.ChiSquared(statistic, 2) / 4),
        };
    }

    private static double Bsy(PooledScores s, int units) =>
        s.UnitPairs - (2 * s.Rows) + (2.0 * units) is > 0 and var spread
            ? s.Rows * (s.UnitExcess - (2 * s.Autocorrelation)) / Math.Sqrt(2 * spread)
            : throw new NotApplicableException("needs a unit with at least 3 periods");

    private static TestDefinition AllowingSerialCorrelation(TestDefinition test) =>
        test with
        {
            Assumptions = "No time effects; errors of equal variance, at most mildly serially correlated.",
            Weakness = Weakness.OtherEffect,
            FewestPeriods = 3,
        };

    private static TestDefinition Define(
        string id,
        string name,
        string reference,
        Hypothesis hypothesis,
        string distribution,
        Func<PooledScores, int, Outcome> run
    ) =>
        new(
            id,
            name,
            reference,
            (analysis, _) =>
                run(analysis.Effects.Scores, analysis.Data.Layout.Units) with
                {
                    Warnings = analysis.Effects.Dropped(EffectSet.None),
                }
        )
        {
            Hypothesis = hypothesis,
            Assumptions =
                "Independent errors of equal variance; effects unrelated to the "
                + $"regressors{(hypothesis == NoEffect.Either ? "" : "; the other effect is absent")}.",
            Distribution = distribution,
            Weakness =
                (hypothesis == NoEffect.Either ? Weakness.None : Weakness.OtherEffect)
                | (hypothesis == NoEffect.Time ? Weakness.None : Weakness.Persistence),
        };
}
