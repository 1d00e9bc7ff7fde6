using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

internal sealed class DependenceFamily : Family
{
    public const string Name = "dependence";

    public override string Id => Name;

    public override string Title => "Cross-sectional dependence";

    public override Hypothesis Hypothesis { get; } =
        new("no cross-sectional dependence", "cross-sectional dependence", Settings.Of(("dependence", "none")));

    public override string[] Usual =>
        ["combined", "cd_filtered", "lm_far", "max_filtered", "lm_split", "pet", "rlm", "lm_bc", "cd", "cd_w"];

    public override string[] Essential => ["combined"];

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

    public static Conclusion ConclusionOf(Verdict verdict) =>
        new(
            Name,
            verdict.Dependence switch
            {
                true => verdict.Kind is { } kind ? $"yes: {kind.Replace('_', ' ')}" : "yes",
                false => "no evidence",
                _ => "cannot tell",
            },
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
        return ConclusionOf(DependenceMeasure.AddTo(verdict, findings.Analysis, findings.Seed));
    }
}
