using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class EffectsFamily : Family
{
    public const string Name = "effects";

    public override string Id => Name;

    public override string Title => "Pooled, one-way or two-way?";

    public override Hypothesis Hypothesis => NoEffect.Either;

    public override string[] Usual => ["individual_robust", "time_robust", "f_individual", "f_time"];

    public override bool FitsOwnModels => true;

    public override ReportField Field => new("effects", FamilyJson.Default.EffectsVerdict);

    public override bool AdviceYields => true;

    public override MeasuredFits[] MeasuredOn => PlainFits;

    public static MeasuredFits[] PlainFits { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        (
            (TestDefinition[])
                [
                    RobustEffects.Individual,
                    RobustEffects.Time,
                    ClusteredTimeEffects.Definition,
                    .. WuLi.All,
                    .. FTests.All,
                    .. ScoreTests.All,
                    ConditionalScoreTests.Individual,
                    ConditionalScoreTests.Time,
                ]
        ).Select(test =>
            test.Hypothesis == NoEffect.Individual
                ? Usual.Contains(test.Id) || WuLi.All.Contains(test)
                    ? test
                    : test with
                    {
                        Needs = test.Needs | Needs.DummyColumns,
                    }
                : test with
                {
                    Run = (analysis, options) => test.Run(analysis.WithoutPeriodDummies, options),
                }
        );

    public static Conclusion ConclusionOf(EffectsVerdict verdict)
    {
        (EffectAnswer individual, EffectAnswer time) = verdict.Answers();
        string answer = (individual.Found, time.Found) switch
        {
            (true, true) => "two-way",
            (true, false) => "individual effects",
            (false, true) => "time effects",
            (false, false) => "pooled",
            (null, true) => "time effects; cannot tell of individual ones",
            (null, false) => "no time effects; cannot tell of individual ones",
            (true, null) => "individual effects; cannot tell of time ones",
            (false, null) => "no individual effects; cannot tell of time ones",
            _ => Conclusion.CannotTell,
        };
        bool? found = individual.Found is null || time.Found is null ? null : individual.Found | time.Found;
        string? tests = individual.Found is null && time.Found is null ? null : $"{individual.Test}, {time.Test}";
        return new(Name, answer, found, tests, verdict.Text) { Detail = verdict };
    }

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) => test.AllowsSerialCorrelation ? [] : EffectWarnings.For(test, analysis.Effects);

    /// <summary>
    /// It answers in a whole diagnosis, and whenever a test of each effect, allowing for the other, was run.
    /// </summary>
    public override Conclusion? Conclude(Findings findings)
    {
        FitAnalysis analysis = findings.Analysis;
        bool paired = Usual.Chunk(2).Any(pair => pair.All(id => findings.Results.Any(run => run.Result.Id == id)));
        bool tooShort = analysis is { HasRows: true, Fit.HasData: true } && analysis.Fit.Data.Layout.Longest < 3;
        if (!paired && !(findings.Asked && (findings.Results.Count > 0 || tooShort)))
        {
            return null;
        }

        return Choose(findings);
    }

    /// <summary>The choice runs tests of its own, so it may do without the usual ones.</summary>
    public override Conclusion? Withhold(Findings findings, string reason) =>
        findings.Analysis.HasRows && ExtendedFits.Measured.Include(findings.Analysis)
            ? Choose(findings)
            : ConclusionOf(new("twoways", $"Cannot tell: {reason}. {EffectsVerdict.KeepThem}") { InDoubt = true });

    /// <summary>One for each effect.</summary>
    public override AnswerLine[] Lines(Conclusion conclusion)
    {
        if (conclusion.Detail is not EffectsVerdict verdict)
        {
            return base.Lines(conclusion);
        }

        (EffectAnswer individual, EffectAnswer time) = verdict.Answers();
        return [Line("Individual", individual), Line("Time", time)];
    }

    private Conclusion Choose(Findings findings)
    {
        EffectsVerdict verdict = new EffectsChoice(this, findings).Decide();
        if (findings.Analysis.Given.Absorbed.Length > 0)
        {
            verdict = verdict with
            {
                Text = $"{verdict.Text} These tests do not ask whether the fit's further effects are needed.",
            };
        }

        return ConclusionOf(verdict) with
        {
            Advice = Advise(verdict, findings.Analysis.Shape),
        };
    }

    private static AnswerLine Line(string kind, EffectAnswer answer) =>
        new(
            $"{kind} effects",
            $"{kind.ToLowerInvariant()} effects",
            Conclusion.YesOrNo(answer.Found),
            answer.Found,
            answer.Test
        )
        {
            Pvalue = answer.Pvalue,
        };

    /// <summary>Names the model that has what the choice keeps and the fit lacks.</summary>
    private static string? Advise(EffectsVerdict verdict, PanelShape shape)
    {
        static string Allow(string kind, bool? found, Model model) =>
            $"Allow for the {kind} effects{(found is null ? " that may be there" : "")}, with the {model.Name} model.";

        bool keepsTime = verdict.Time != false;
        if (verdict.Individual != false && shape.Model is { FitsEffectsAlone: true, Effects.HasUnits: false })
        {
            Model model = keepsTime || shape.TimeEffectsRemoved ? ModelCatalogue.TwoWays : ModelCatalogue.Within;
            return Allow("individual", verdict.Individual, model);
        }

        return keepsTime && !shape.TimeEffectsRemoved && shape.Model.WithTimeEffects is { } better
            ? Allow("time", verdict.Time, better)
            : null;
    }
}
