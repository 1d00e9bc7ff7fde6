using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class SlopesFamily : Question
{
    public override string Id => "slopes";
    public override string Title => "Common slopes?";
    public override bool FitsOwnModels => true;

    public override Hypothesis Hypothesis { get; } =
        new("every unit has the same slopes", "the slopes differ", Settings.Of(("slopes", "common")));

    public override string[] Usual => [DispersionTests.F.Id, RobustSlopes.Definition.Id, PairedSlopes.Definition.Id];

    public override int MostRegressorsUnasked => 100;

    public override string[] AlwaysShown => [Sturdiest, DispersionTests.F.Id];

    protected override string Sturdiest => RobustSlopes.Definition.Id;

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce"], [FitTrait.Lag]),
        new(["cce_pooled"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            RobustSlopes.Definition,
            PairedSlopes.Definition,
            DispersionTests.F with
            {
                Leads = analysis => PlainErrors.AreLikely(analysis, UnitsForOneAnswer!.Value),
            },
            DispersionTests.Delta,
            DispersionTests.DeltaHac,
        ];

    public override string Departure => "slopes that differ between units";

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        PanelWarning[] usual = [.. base.Warnings(test, outcome, analysis, options)];
        return test.Id == DispersionTests.F.Id
            ? usual.UnionBy(PlainErrors.Warnings(analysis), warning => warning.Code)
            : usual;
    }

    protected override string? Advise(Model model) =>
        model.AveragesUnitSlopes
            ? null
            : $"The slopes differ, so compare with the {(model.RemovesTimeEffects ? ModelCatalogue.Cce.Name : ModelCatalogue.Heterogeneous.Name)} model.";

    protected override (bool, string, string) Answer(bool rejected, TestResult result, FitAnalysis analysis) =>
        rejected
            ? (
                true,
                "no, they differ",
                $"No: the slopes differ between units{(analysis.Shape.Model.HasUnitSlopes ? ", as this model allows" : ", so common ones are a weighted mean; the heterogeneous and cce models give the plain mean")}"
            )
            : (false, "no evidence against", "No evidence that the slopes differ between units");
}
