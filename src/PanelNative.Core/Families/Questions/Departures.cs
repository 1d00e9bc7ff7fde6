using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Warns where the residuals contradict an assumption that a test lists as its weakness.</summary>
internal static class Departures
{
    /// <summary>A departure that harms these tests shows in this many units.</summary>
    private const int MostUnits = 200;

    public const int FewUnits = 30;
    private const double Level = 0.01;

    public static IEnumerable<PanelWarning> Of(TestDefinition test, FitAnalysis analysis, string remedy)
    {
        FitAnalysis Sample() =>
            test.Family.FitsOwnModels ? analysis.Sample(MostUnits).FixedEffects : analysis.Sample(MostUnits);
        (Weakness Weakness, string Code, Func<string?> Find)[] checks =
        [
            (
                Weakness.FewUnits,
                "few_units",
                () =>
                    analysis.Shape.Units < FewUnits
                        ? $"With under {FewUnits} units, this test rejects too often."
                        : null
            ),
            (
                Weakness.HeavyTails,
                "heavy_tails",
                () =>
                    VarianceChecks.HasHeavyTails(Sample())
                        ? "The residuals have heavy tails, which this test does not allow for."
                        : null
            ),
            (
                Weakness.Volatility,
                "time_heteroskedasticity",
                () =>
                    Sample().Checks.Volatility.PValue < Level
                        ? "The residuals' variance changes over time, which this test does not allow for."
                        : null
            ),
            (
                Weakness.Heteroskedasticity,
                "heteroskedasticity",
                () =>
                    RobustVariance.AcrossUnits(Sample()) > 2 && HeteroskedasticityFamily.NoTestDenies(analysis)
                        ? "The units' variances differ, which this test does not allow for."
                        : null
            ),
            (
                Weakness.SerialCorrelation,
                "serial_correlation",
                () =>
                    IsSerial(Sample())
                        ? "The residuals are serially correlated, which this test does not allow for."
                        : null
            ),
            (
                Weakness.Dependence,
                "dependence",
                () =>
                    Combined.Of(Sample()).PValue < Level
                        ? "The units' errors are dependent, which this test does not allow for."
                        : null
            ),
            (
                Weakness.DependentScores,
                "dependent_scores",
                () =>
                    FitEstimation.Of(Sample()).Dependence is { PValue: < Level, Excess: > 0 }
                        ? "Common shocks move both the errors and the regressors of different units, which this test does not allow for."
                        : null
            ),
        ];
        if (test.Weakness.HasFlag(Weakness.LaggedResponse) && LaggedResponse.IsIn(analysis.Fit.Panel))
        {
            yield return DynamicBias.NotExogenous;
        }

        foreach ((Weakness weakness, string code, Func<string?> find) in checks)
        {
            if (test.Weakness.HasFlag(weakness) && IfCheckable(find) is { } message)
            {
                yield return new(code, message, remedy);
            }
        }
    }

    public static bool IsSerial(FitAnalysis analysis) =>
        analysis.Shape.MeanLength > 2 && Math.Abs(Memory(analysis)) > Tuning.SignificantScore;

    /// <summary>
    /// The normal score of the residuals' autocorrelation. In T periods that of white errors has the mean −1/(T − 1)².
    /// </summary>
    public static double Memory(FitAnalysis analysis)
    {
        PanelShape shape = analysis.Shape;
        double ofWhiteErrors = -1 / Math.Pow(Math.Max(2, shape.MeanLength - 1), 2);
        return (analysis.Checks.Autocorrelation - ofWhiteErrors) * Math.Sqrt(shape.Rows - shape.Units);
    }

    private static string? IfCheckable(Func<string?> find)
    {
        try
        {
            return find();
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }
}
