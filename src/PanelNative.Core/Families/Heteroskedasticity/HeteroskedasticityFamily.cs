using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class HeteroskedasticityFamily : Question
{
    /// <summary>Persistent errors alone spread the periods' variances by less than this squared coefficient of variation.</summary>
    private const double LargeVolatility = 0.25;

    public override string Id => "heteroskedasticity";
    public override string Title => "Heteroskedasticity?";

    public override Hypothesis Hypothesis { get; } =
        new(
            "the same variance for every unit, whatever its regressors",
            "heteroskedasticity",
            Settings.Of(("variances", "equal"))
        );

    public override string[] Usual => [RobustVariance.Definition.Id, VarianceTests.JuhlSosa.Id];

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
        new(["residuals"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [RobustVariance.Definition, VarianceTests.Groupwise, VarianceTests.JuhlSosa];

    protected override (bool, string, string) Answer(bool rejected, TestResult result, FitAnalysis analysis) =>
        rejected ? (true, "yes", "Yes: the errors' variance differs between units or with the regressors")
        : analysis.Checks.Volatility is { PValue: < 0.001, Excess: > LargeVolatility }
            ? (
                true,
                "over time",
                "The variance changes over time, with no evidence that it differs between units or with the regressors"
            )
        : (false, "no evidence", "No evidence that the variance differs between units or with the regressors");
}
