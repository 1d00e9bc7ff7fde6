using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class SphericityFamily : Family
{
    public override string Id => "sphericity";

    public override string Title => "Dependence and heteroskedasticity together";

    public override Hypothesis Hypothesis { get; } =
        new(
            "uncorrelated units with equal variances",
            "cross-sectional dependence or heteroskedasticity",
            Settings.Of(("dependence", "none"))
        );

    public override string[] Usual => ["john", "ju"];

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
        new(["residuals"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions => [SphericityTests.John, SphericityTests.Unbiased];

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) =>
        [
            .. ResidualWarnings.For(test, outcome, analysis, options),
            .. analysis.Shape.Periods >= VarianceChecks.FewestPeriods
                ? OfVariances(test, analysis, VarianceChecks.Of(analysis.Shape, analysis.Covariances.Sums))
                : [],
        ];

    public override Conclusion? Withhold(Findings findings, string reason) => null;

    private static IEnumerable<PanelWarning> OfVariances(
        TestDefinition test,
        FitAnalysis analysis,
        VarianceChecks variances
    )
    {
        PanelShape panelShape = analysis.Shape;
        double noise = Math.Sqrt(2 / panelShape.Units) * (1 + (Math.Max(0, variances.ExcessKurtosis) / 2));
        if (
            test.Weakness.HasFlag(Weakness.Heteroskedasticity)
            && panelShape.Periods * variances.Dispersion / 2 > Tuning.HarmfulShift + (2.5 * noise)
        )
        {
            const string Remedy = "To ask about dependence alone, use combined.";
            yield return HeteroskedasticityFamily.NoTestDenies(analysis)
                ? new(
                    "heteroskedasticity",
                    "The units' variances differ, and heteroskedasticity alone makes this test reject.",
                    Remedy
                )
                : new(
                    "uneven_residuals",
                    "Some units' residuals vary more than others', which alone makes this test reject. "
                        + "Persistent errors or chance can do that with equal variances.",
                    Remedy
                );
        }

        if (
            test.Weakness.HasFlag(Weakness.HeavyTails)
            && variances.ExcessKurtosis > Math.Max(2 * Tuning.HarmfulShift, 3 * Math.Sqrt(24 / panelShape.Rows))
        )
        {
            yield return new(
                "heavy_tails",
                $"The residuals have heavy tails (kurtosis {Phrase.Number(variances.ExcessKurtosis + 3)}, where a "
                    + "normal has 3), so a true null is rejected too often.",
                "Use ju, which does not assume normal errors."
            );
        }
    }
}
