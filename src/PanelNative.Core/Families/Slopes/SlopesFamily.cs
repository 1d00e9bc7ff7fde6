using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class SlopesFamily : Question
{
    private const string TwoWaysId = "slopes_twoways";

    /// <summary>A p-value this small, in a sample of this many units, overrules another test's silence.</summary>
    private const double Decisive = 0.005;

    private const int UnitsToLookAt = 200;

    public override string Id => "slopes";
    public override string Title => "Common slopes?";
    public override bool FitsOwnModels => true;

    public override Hypothesis Hypothesis { get; } =
        new("every unit has the same slopes", "the slopes differ", Settings.Of(("slopes", "common")));

    public override string[] Usual =>
        [DispersionTests.F.Id, RobustSlopes.Definition.Id, PairedSlopes.Definition.Id, TwoWaysId];

    public override string[] Published => [DispersionTests.F.Id, DispersionTests.Delta.Id];

    public override int MostRegressorsUnasked => 100;

    public override string[] AlwaysShown => [Sturdiest, DispersionTests.F.Id];

    protected override string Sturdiest => RobustSlopes.Definition.Id;

    public override MeasuredFits[] MeasuredOn => PlainFits;

    public static MeasuredFits ExtendedFits { get; } =
        new(FurtherTerms.Models, [FitTrait.Weights, FitTrait.FurtherEffects]);

    public static MeasuredFits[] PlainFits { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce"], [FitTrait.Lag]),
        new(["cce_pooled"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            RobustSlopes.Definition with
            {
                Leads = RobustLeads,
            },
            PairedSlopes.Definition,
            TimeEffectsAdded.To(PairedSlopes.Definition, TwoWaysId, "Two-way slope homogeneity test"),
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
        FitAnalysis tested = test.Id == TwoWaysId ? TimeEffectsAdded.Fit(analysis) : analysis;
        IEnumerable<PanelWarning> warnings = analysis.Given.IsPlain
            ? base.Warnings(test, outcome, tested, options)
            : OfExtendedFit(test, outcome, analysis, options);
        if (TestRunner.FromLaw(outcome, options.Tail ?? test.Tail) >= options.Settings.Level)
        {
            return warnings;
        }

        if (Published.Contains(test.Id))
        {
            return warnings.UnionBy(PlainErrors.WarningsOfRejection(analysis, outcome), warning => warning.Code);
        }

        return test.Id == Sturdiest ? warnings.Concat(RobustSlopes.WarningsOfRejection(analysis)) : warnings;
    }

    /// <summary>The models that the advice names take no weights or further effects.</summary>
    public override Conclusion? Conclude(Findings findings)
    {
        Conclusion? conclusion = Caveats.Add(base.Conclude(findings), findings);
        return conclusion is null || findings.Analysis.Fit.Panel.IsPlain
            ? conclusion
            : conclusion with
            {
                Advice = null,
            };
    }

    public override Conclusion? Withhold(Findings findings, string reason) =>
        base.Withhold(
            findings,
            Unmeasured.KindOf(findings.Analysis).Traits.Contains(FitTrait.Instruments)
                ? "each unit's errors move with its endogenous regressors, which the tests would take for slopes of its own"
                : reason
        );

    /// <summary>The usual checks look at the data that the test reads, which have lost the fit's effects.</summary>
    private List<PanelWarning> OfExtendedFit(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        FitAnalysis swept = new(Estimator.Fit(AdjustedData.OfAnyFit(analysis).Varying, ModelCatalogue.Within));
        FurtherTerms terms = FurtherTerms.Of(analysis);
        List<PanelWarning> warnings =
        [
            .. base.Warnings(test, outcome, swept, options),
            .. terms.Warnings(outcome, options.Settings.Level),
        ];
        if (terms.LinkUnits || terms.UnitSlopes.Length > 0)
        {
            warnings.Add(
                FurtherTerms.OfEffects(
                    terms.LinkUnits
                        ? "The effects of small groups correlate their units' residuals, which this test takes as independent."
                        : "The slopes that are absorbed for each unit link its early residuals to its late ones, which this test does not allow for."
                )
            );
        }

        return warnings;
    }

    /// <summary>
    /// The two tests see different slopes. The paired one goes first where the robust one is blind, or where it leaves no
    /// doubt, which adds little to the size.
    /// </summary>
    private bool RobustLeads(FitAnalysis analysis)
    {
        try
        {
            return analysis.HasRows
                && analysis.Fit.Panel.Regressors <= MostRegressorsUnasked
                && Sensitivity.Suffices(this[RobustSlopes.Definition.Id], analysis, Settings.None.Level)
                && TestRunner.PValue(PairedSlopes.Definition, analysis.Sample(UnitsToLookAt)) >= Decisive;
        }
        catch (NotApplicableException)
        {
            return true;
        }
    }

    protected override string? Advise(Model model) =>
        model.AveragesUnitSlopes
            ? null
            : $"Compare with the {(model.RemovesTimeEffects ? ModelCatalogue.Cce.Name : ModelCatalogue.Heterogeneous.Name)} model, which gives each unit its own slopes.";

    protected override (bool, string, string) Answer(bool rejected, TestResult result, FitAnalysis analysis) =>
        rejected
            ? (true, "no, they differ", $"No: the slopes differ between units{Consequence(analysis)}")
            : (false, "no evidence against", "No evidence that the slopes differ between units");

    private static string Consequence(FitAnalysis analysis)
    {
        const string WeightedMean = ", so common ones are a weighted mean";
        if (analysis.Shape.Model.HasUnitSlopes)
        {
            return ", as this model allows";
        }

        return analysis.Fit.Panel.IsPlain
            ? $"{WeightedMean}, and not the plain mean that a mean group estimator gives"
            : WeightedMean;
    }
}
