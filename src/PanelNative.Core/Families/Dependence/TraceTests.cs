using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Tests on tr R² and tr R⁴ for a balanced panel, with c = n/T. docs/methods.md lists the misprints not followed.
/// </summary>
internal static class TraceTests
{
    private static readonly PanelWarning TooManyRegressors = new(
        "too_many_regressors",
        "This test's variance assumes more periods than regressors.",
        "Use rlm, which does not depend on their number."
    );

    public static TestDefinition Schott { get; } =
        Define(
            "schott",
            "Schott's test",
            "Schott (2005)",
            "Normal errors, independent over time.",
            (analysis, _) =>
            {
                double pairs = analysis.Shape.Pairs,
                    m = analysis.Shape.Periods - 1;
                return new(
                    (analysis.Correlations.SumOfSquaredCorrelations - (pairs / m))
                        / Math.Sqrt(2 * pairs * (m - 1) / (m * m * (m + 2)))
                );
            }
        );

    public static TestDefinition Extended { get; } =
        Define(
            "lm_e",
            "Extended LM test",
            "Li and Yao (2021)",
            "Fixed effects; errors independent over time, of any distribution; n well below T squared.",
            (analysis, _) => AboutLiYaoMean(analysis, 2 * Ratio(analysis))
        );

    public static TestDefinition RandomMatrix { get; } =
        Define(
            "lm_rmt",
            "Random-matrix LM test",
            "Bailey, Jiang and Yao (2021)",
            "Normal errors, independent over time; n and T of like size.",
            (analysis, options) =>
            {
                double c = Ratio(analysis),
                    t = analysis.Shape.Periods,
                    k = (options.Regressors ?? analysis.Shape.Regressors) + 1;
                double kappa = 3 * t * (t - k + 2) / ((t + 2) * (t - k));
                double variance =
                    (4 * c * (1 + (2 * c)) * (c + 2))
                    - (4 * (kappa - 1) * c * Math.Pow(1 + c, 2))
                    + ((kappa - 3) * c * Math.Pow((c - 4) * (c + 1), 2));
                return t != k && variance > 0
                    ? AboutLiYaoMean(analysis, Math.Sqrt(variance)) with
                    {
                        Warnings = t > k ? [] : [TooManyRegressors],
                    }
                    : throw new NotApplicableException(
                        $"needs more periods for {Phrase.Count((long)k - 1, "regressor")}: its variance is not "
                            + "positive here"
                    );
            }
        ) with
        {
            OwnOptions = ["regressors"],
        };

    public static TestDefinition Robust { get; } =
        Define(
            "rlm",
            "Robust LM test",
            "Huang, Li and Yao (2023)",
            "Errors independent over time, of any distribution; weakly exogenous regressors allowed.",
            (analysis, _) =>
            {
                double n = analysis.Shape.Units,
                    c = Ratio(analysis);
                return new(
                    (analysis.Correlations.TraceOfSquare - n - (n * n / (analysis.Shape.Periods - 1)) + c) / (2 * c)
                );
            }
        );

    public static TestDefinition PowerEnhanced { get; } =
        Define(
            "pet",
            "Power-enhanced LM test",
            "Li and Yao (2021); Huang, Li and Yao (2023)",
            "As for the robust LM test; n and T both about 40 or more.",
            (analysis, _) =>
            {
                double n = analysis.Shape.Units,
                    c = Ratio(analysis),
                    d = n / (analysis.Shape.Periods - 1);
                double mean =
                    (n * (1 + (6 * d) + (6 * d * d) + (d * d * d))) - (6 * c * Math.Pow(1 + c, 2)) - (2 * c * c);
                double variance =
                    (8 * Math.Pow(c, 4))
                    + (96 * Math.Pow(c, 3) * Math.Pow(1 + c, 2))
                    + (16 * Math.Pow(c * ((3 * c * c) + (8 * c) + 3), 2));

                // The variance is in c, but the trace moves with d³; a short panel shows the difference.
                return new((analysis.Correlations.TraceOfFourthPower - mean) / Math.Sqrt(variance))
                {
                    NullMoments = (0, d / c),
                };
            }
        ) with
        {
            Aliases = ["rlm_pe"],
        };

    private static double Ratio(FitAnalysis analysis) => analysis.Shape.Units / analysis.Shape.Periods;

    private static Outcome AboutLiYaoMean(FitAnalysis analysis, double scale)
    {
        double n = analysis.Shape.Units,
            c = Ratio(analysis);
        return new((analysis.Correlations.TraceOfSquare - ((n * (1 + c)) + (c * c) - c)) / scale)
        {
            NullMoments = (c * c / (analysis.Shape.Periods - 1) / scale, 2 * c / scale),
        };
    }

    private static TestDefinition Define(
        string id,
        string name,
        string reference,
        string assumptions,
        Func<FitAnalysis, TestOptions, Outcome> run
    ) =>
        new(id, name, reference, run)
        {
            Assumptions = assumptions,
            Needs = Needs.Balance,
            Weakness = LagrangeMultiplier.Weaknesses,
            FewestPeriods = 3,
        };
}
