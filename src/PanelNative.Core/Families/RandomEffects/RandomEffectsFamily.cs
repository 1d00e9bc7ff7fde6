using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class RandomEffectsFamily : Question
{
    private const string TwoWaysId = "mundlak_twoways";

    public override string Id => "fixed_or_random";
    public override string Title => "Fixed or random effects?";
    public override bool FitsOwnModels => true;

    public override Hypothesis Hypothesis { get; } =
        new(
            "the individual effects are unrelated to the regressors",
            "they are related, so only fixed effects are consistent",
            Settings.Of(("related", "false"))
        );

    public override string[] Usual =>
        [Mundlak.Definition.Id, TrimmedMundlak.Definition.Id, TwoWaysId, Hausman.Definition.Id];

    public override string[] Published => [Mundlak.Definition.Id];

    public override int MostRegressorsUnasked => 100;

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce"], [FitTrait.Lag]),
        new(["cce_pooled"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            Hausman.Definition,
            Mundlak.Definition with
            {
                Leads = HasNoDominantUnit,
            },
            TrimmedMundlak.Definition,
            TimeEffectsAdded.To(TrimmedMundlak.Definition, TwoWaysId, "Two-way trimmed Mundlak test"),
        ];

    private bool HasNoDominantUnit(FitAnalysis analysis) =>
        !analysis.HasRows || analysis.Fit.Data.Layout.Units > UnitsForOneAnswer || !TrimmedMundlak.Trims(analysis);

    public static Regression Regress(Panel panel)
    {
        try
        {
            return ((CommonSlopesModel)ModelCatalogue.Random).Regress(panel);
        }
        catch (PanelException error)
        {
            throw new NotApplicableException($"needs the random effects fit. {error.Message.TrimEnd('.')}");
        }
    }

    public override string Departure => "correlation between the individual effects and the regressors";

    protected override string? Advise(Model model) =>
        model == ModelCatalogue.Random ? "Use fixed effects, with the within model." : null;

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) =>
        base.Warnings(test, outcome, Tested(test.Id, analysis), options)
            .Concat(new SecondOpinions(analysis, outcome, options.Settings.Level).On(test, this[TwoWaysId]));

    public override Conclusion? Conclude(Findings findings) => RelatedEffects.Unless(base.Conclude(findings), findings);

    public override Conclusion? Withhold(Findings findings, string reason)
    {
        FitAnalysis analysis = findings.Analysis;
        string words = analysis.HasRows ? Extensions.Words(analysis.Fit.Panel) : "";
        return base.Withhold(
            findings,
            words == ""
                ? reason
                : $"the random model cannot take {words}, so there is no fit to compare with; fixed effects hold either way"
        );
    }

    private static FitAnalysis Tested(string id, FitAnalysis analysis) =>
        id == TwoWaysId ? TimeEffectsAdded.Fit(analysis) : analysis;

    protected override (bool, string, string) Answer(bool rejected, TestResult result, FitAnalysis analysis)
    {
        if (rejected)
        {
            return (
                true,
                "fixed",
                "Fixed: the individual effects are related to the regressors, which biases random effects"
            );
        }

        string scope = result.Id == TwoWaysId ? " once time effects are added" : "";
        if (result.Details.GetValueOrDefault("units_left_out") > 0)
        {
            scope += $", leaving out {TrimmedMundlak.Names(Tested(result.Id, analysis.Sample(MostUnits)))}";
        }

        return (
            false,
            "no evidence against random",
            $"No evidence against random effects{scope}; fixed effects hold either way"
        );
    }
}
