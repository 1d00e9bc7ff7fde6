using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class SerialFamily : Question
{
    public override string Id => "serial_correlation";
    public override string Title => "Serial correlation?";

    public override Hypothesis Hypothesis { get; } =
        new(
            "no serial correlation",
            "serial correlation",
            Settings.Of(("ar", 0), ("ar_max", 0), ("ma_max", 0), ("trends", 0), ("seasonal", 0))
        );

    public override string[] Usual =>
        [RobustSerial.Definition.Id, BornBreitung.Robust.Id, WooldridgeSerial.Definition.Id];

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
        new(["residuals"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            RobustSerial.Definition,
            WooldridgeSerial.Definition,
            BornBreitung.Robust,
            BornBreitung.Portmanteau,
            ClassicalSerial.Bera,
            ClassicalSerial.DurbinWatson,
        ];

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        // Each slope of a unit's own takes up to about 1/T from the autocorrelation, and n units add that up.
        PanelShape shape = analysis.Shape;
        double bias = shape.OwnRegressors / shape.MeanLength;
        bool distorted =
            test.Distribution != TestDefinition.None
            && !test.Needs.HasFlag(Needs.Data)
            && bias * Math.Sqrt(shape.Rows) > 0.5
            && analysis.Checks.Autocorrelation is var found
            && found < bias
            && found > -3 * bias;
        return base.Warnings(test, outcome, analysis, options)
            .Concat(
                distorted
                    ?
                    [
                        new(
                            "own_regressors",
                            "A regression for each unit makes residuals serially correlated by about as much as these are.",
                            "Test the within or twoways fit."
                        ),
                    ]
                    : []
            );
    }

    protected override (bool, string, string) Answer(bool rejected, TestResult result, FitAnalysis analysis) =>
        rejected
            ? (
                true,
                "yes",
                $"Yes: the errors are serially correlated, with a first-order coefficient near {Phrase.Fixed(Math.Clamp(analysis.Checks.Autocorrelation, -1, 1), 2)}"
            )
            : (false, "no evidence", "No evidence of first-order serial correlation");
}
