using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class DependenceFamily : Family
{
    public const string Name = "dependence";

    private static readonly TestDefinition Judge = new DependenceFamily()[Combined.Definition.Id];

    public override string Id => Name;

    public override string Title => "Cross-sectional dependence";

    public override Hypothesis Hypothesis { get; } =
        new("no cross-sectional dependence", "cross-sectional dependence", Settings.Of(("dependence", "none")));

    public override string[] Usual =>
        ["combined", "cd_filtered", "lm_far", "max_filtered", "lm_split", "pet", "rlm", "lm_bc", "cd", "cd_w"];

    public override string[] AlwaysShown => Usual;

    public override string[] Published => PublishedSupport.Ids;

    public override string[] Essential => ["combined"];

    public override ReportField Field => new("verdict", FamilyJson.Default.Verdict);

    public override MeasuredFits[] MeasuredOn => PlainFits;

    /// <summary>Without weights, further effects or instruments.</summary>
    public static MeasuredFits[] PlainFits =>
        [
            new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
            new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
            new(["residuals"], []),
        ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            Combined.Definition,
            FilteredCd.Definition,
            FarLm.Definition,
            FilteredMax.Definition,
            SplitLm.Definition,
            LagrangeMultiplier.Plain,
            LagrangeMultiplier.Scaled,
            LagrangeMultiplier.BiasCorrected,
            MeanCorrelation.Cd,
            MeanCorrelation.Mean,
            MeanCorrelation.MeanMagnitude,
            TraceTests.Schott,
            TraceTests.Extended,
            TraceTests.RandomMatrix,
            TraceTests.Robust,
            TraceTests.PowerEnhanced,
            AdjustedLm.Definition,
            WeightedCd.Plain,
            WeightedCd.Screened,
            DefactoredCd.Definition,
            SerialCd.Definition,
            RankTests.Friedman,
            RankTests.Frees,
            LargestCorrelation.Definition,
        ];

    /// <summary>Whether the test behind the verdict has been measured on this fit.</summary>
    public static bool CanJudge(FitAnalysis analysis) => !Unmeasured.Is(Judge, analysis);

    /// <summary>Why not, to follow that test's name.</summary>
    public static string WhyUnmeasured(FitAnalysis analysis) => Unmeasured.Reason(Judge, analysis);

    public static void RequireMeasured(FitAnalysis analysis)
    {
        if (!CanJudge(analysis))
        {
            throw new NotApplicableException(WhyUnmeasured(analysis));
        }
    }

    public static Conclusion ConclusionOf(Verdict verdict) =>
        new(
            Name,
            verdict is { Dependence: true, Kind: { } kind }
                ? $"yes: {kind.Replace('_', ' ')}"
                : Conclusion.YesOrNo(verdict.Dependence),
            verdict.Dependence,
            verdict.Test,
            verdict.Text
        )
        {
            Detail = verdict,
        };

    public override string[] Options(TestDefinition test) =>
        test.Distribution == TestDefinition.None ? [] : ["resamples", "scheme", "seed"];

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) => ResidualWarnings.For(test, outcome, analysis, options);

    public override Conclusion? Conclude(Findings findings)
    {
        if (!findings.Asked)
        {
            return null;
        }

        Verdict verdict = new DependenceVerdict(findings.Analysis, findings.Level).Decide(
            findings.Results.Where(run => !run.Doubted).Select(run => run.Result)
        );

        // The size is set beside what chance would give, which is not known where the fit itself correlates the units.
        FitAnalysis analysis = findings.Analysis;
        bool comparable =
            CanJudge(analysis)
            && !EffectStructure.Of(analysis).LinksUnits
            && !ResidualWarnings.HasWeightedMeans(analysis);
        return ConclusionOf(comparable ? DependenceMeasure.AddTo(verdict, analysis, findings.Seed) : verdict);
    }

    public override TestResult[] Support(Conclusion conclusion, TestResult[] undoubted) =>
        conclusion.Detail is Verdict verdict ? PublishedSupport.Of(verdict, undoubted) : [];

    /// <summary>The verdict gives its own reason.</summary>
    public override Conclusion? Withhold(Findings findings, string reason) => Conclude(findings);

    public override NextStep? Next(FitAnalysis analysis, Conclusion conclusion, IReadOnlyList<Conclusion> all) =>
        DependenceStep.Of(
            analysis,
            (Verdict)conclusion.Detail!,
            addsUnits: all.Any(other => other.Detail is EffectsVerdict { Choice: "twoways" or "individual" })
        );
}
