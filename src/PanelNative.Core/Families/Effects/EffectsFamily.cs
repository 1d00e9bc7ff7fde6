using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Choice is pooled, individual, time or twoways. It, and either answer, is null for "cannot tell".</summary>
internal sealed record EffectsVerdict(string? Choice, string Text, bool? Individual = null, bool? Time = null);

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

    public override MeasuredFits[] MeasuredOn { get; } =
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

    public static Conclusion ConclusionOf(EffectsVerdict verdict) =>
        new(
            Name,
            verdict.Choice switch
            {
                "twoways" => "two-way",
                "individual" or "time" => $"{verdict.Choice} effects",
                null => verdict.Time switch
                {
                    true => "time effects; cannot tell of individual ones",
                    false => "no time effects; cannot tell of individual ones",
                    _ => Conclusion.CannotTell,
                },
                _ => verdict.Choice,
            },
            verdict.Choice is null ? null : verdict.Choice != "pooled",
            verdict is { Individual: null, Time: null } ? null : "individual_robust, time_robust",
            verdict.Text
        )
        {
            Detail = verdict,
        };

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) => EffectWarnings.For(test, analysis.Effects);

    /// <summary>It answers whenever a test of each effect, allowing for the other, was run.</summary>
    public override Conclusion? Conclude(Findings findings) =>
        Usual.Chunk(2).Any(pair => pair.All(id => findings.Results.Any(run => run.Result.Id == id)))
        && EffectsChoice.Decide(this, findings.Analysis, findings.Level) is var verdict
            ? ConclusionOf(verdict) with
            {
                Advice = Advise(verdict, findings.Analysis.Shape),
            }
            : null;

    public override Conclusion? Withhold(Findings findings, string reason) =>
        ConclusionOf(new(null, $"Cannot tell: {reason}."));

    /// <summary>One for each effect.</summary>
    public override AnswerLine[] Lines(Conclusion conclusion)
    {
        if (conclusion.Detail is not EffectsVerdict verdict)
        {
            return base.Lines(conclusion);
        }

        bool? individual = verdict.Choice is null ? verdict.Individual : verdict.Choice is "individual" or "twoways";
        bool? time = verdict.Choice is null ? verdict.Time : verdict.Choice is "time" or "twoways";
        return [Line("Individual", individual, RobustEffects.Individual), Line("Time", time, RobustEffects.Time)];
    }

    private static AnswerLine Line(string kind, bool? found, TestDefinition test) =>
        new($"{kind} effects", $"{kind.ToLowerInvariant()} effects", Conclusion.YesOrNo(found), found, test.Id);

    private static string? Advise(EffectsVerdict verdict, PanelShape shape)
    {
        bool lacksUnit =
            verdict.Individual == true
            && shape.Model is { FitsEffectsAlone: true, Effects.HasUnits: false };
        Model? better = lacksUnit
            ? verdict.Time == true || shape.TimeEffectsRemoved
                ? ModelCatalogue.TwoWays
                : ModelCatalogue.Within
            : verdict.Time == true && !shape.TimeEffectsRemoved
                ? shape.Model.WithTimeEffects
                : null;
        return better is null
            ? null
            : $"Allow for the {(lacksUnit ? "individual" : "time")} effects, with the {better.Name} model.";
    }
}
