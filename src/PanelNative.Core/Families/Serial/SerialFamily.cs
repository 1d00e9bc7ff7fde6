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
        [
            CorrectedLm.Definition.Id,
            RobustSerial.Definition.Id,
            AdjustedSerial.Definition.Id,
            DynamicSerial.Definition.Id,
        ];

    public override string[] Published => [CorrectedLm.Definition.Id];

    /// <summary>Of the tests that list none of their own. Each warns of a lagged response.</summary>
    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce"], [FitTrait.Lag]),
        new(["cce_pooled", "residuals"], []),
    ];

    public static MeasuredFits[] StaticFits { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], []),
        new(["heterogeneous", "cce", "cce_pooled"], []),
        new(["residuals"], []),
        .. FurtherTerms.AllFits,
    ];

    /// <summary>For a test that fits common slopes to the data in levels, whatever the model.</summary>
    public static MeasuredFits[] CommonSlopesInLevels { get; } =
    [new(["within", "twoways", "time", "pooled", "random"], [FitTrait.Lag])];

    public override string[] AlwaysShown => [Sturdiest, BornBreitung.Robust.Id, WooldridgeSerial.Definition.Id];

    protected override string Sturdiest => RobustSerial.Definition.Id;

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            RobustSerial.Definition,
            AdjustedSerial.Definition,
            DynamicSerial.Definition,
            WooldridgeSerial.Definition,
            CorrectedLm.Definition,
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
        if (test.Id == DynamicSerial.Definition.Id)
        {
            return DynamicSerial.MomentsOf(analysis).ByPeriod ? [] : DependenceBeyondTimeEffects(test, analysis);
        }

        List<PanelWarning> warnings = [.. base.Warnings(test, outcome, analysis, options)];
        if (test.Id == CorrectedLm.Definition.Id)
        {
            warnings.AddRange(CorrectedLm.Unconfirmed(analysis, options.Settings.Level));
        }

        bool adjusted = test.Id == AdjustedSerial.Definition.Id;
        if (adjusted && AdjustedSerial.Of(analysis).IsShortWithTerms)
        {
            warnings.AddRange(Dependence(test, analysis));
        }

        if (test.Distribution != TestDefinition.None && RegressorsCanExplain(outcome, analysis, adjusted))
        {
            warnings.Add(
                new(
                    "own_regressors",
                    "Fitting so many terms for each unit makes residuals serially correlated, by enough to move this test.",
                    adjusted ? "Test a fit with fewer regressors." : $"Use {AdjustedSerial.Definition.Id}."
                )
            );
        }

        if (test.Distribution != TestDefinition.None)
        {
            warnings.AddRange(FurtherTerms.Of(analysis).Warnings(outcome, options.Settings.Level));
            warnings.AddRange(FurtherTerms.Of(analysis).WarningsOfWeights(outcome, options.Settings.Level));
        }

        bool byUnit = adjusted
            ? AdjustedSerial.Of(analysis).ClustersByUnit
            : test.Weakness.HasFlag(Weakness.Dependence);
        if (byUnit && FurtherTerms.Of(analysis).LinkUnits)
        {
            warnings.Add(
                FurtherTerms.OfEffects(
                    "The effects of small groups correlate their units' residuals, which this test takes as independent.",
                    $"Use {RobustSerial.Definition.Id}, if there are {RobustSerial.Definition.FewestPeriods} periods."
                )
            );
        }

        return warnings;
    }

    public override Conclusion? Conclude(Findings findings) => Caveats.Add(base.Conclude(findings), findings);

    protected override (bool, string, string) Answer(bool rejected, TestResult result, FitAnalysis analysis)
    {
        if (!rejected)
        {
            return (false, "no evidence", "No evidence of first-order serial correlation");
        }

        string text = "Yes: the errors are serially correlated";

        // The residuals' own coefficient is far from the errors' after any of these.
        bool biased =
            result.Id == DynamicSerial.Definition.Id
            || OwnTerms.Of(analysis).Matter
            || analysis.Fit.Panel.IsWeighted
            || FurtherTerms.Of(analysis).LinkPeriods;
        if (!biased)
        {
            text += $", with a first-order coefficient near {Phrase.Fixed(analysis.Checks.Autocorrelation, 2)}";
        }

        bool fewPeriods = analysis.Shape.Periods < RobustSerial.Definition.FewestPeriods;
        return (true, "yes", fewPeriods ? $"{text}. In so few periods a common factor would look the same" : text);
    }

    private static bool RegressorsCanExplain(Outcome outcome, FitAnalysis analysis, bool adjusted)
    {
        OwnTerms terms = OwnTerms.Of(analysis);
        return FurtherTerms.CanExplain(adjusted ? terms.RemainingShift : terms.Shift, outcome);
    }

    private static PanelWarning[] Dependence(TestDefinition test, FitAnalysis analysis) =>
        [.. Departures.Of(test with { Weakness = Weakness.Dependence }, analysis, "Read this result with care.")];

    private static PanelWarning[] DependenceBeyondTimeEffects(TestDefinition test, FitAnalysis analysis)
    {
        try
        {
            return Dependence(test, analysis.Sample(MostUnits).With(ModelCatalogue.TwoWays, "the two-way fit"));
        }
        catch (NotApplicableException)
        {
            return [];
        }
    }
}
