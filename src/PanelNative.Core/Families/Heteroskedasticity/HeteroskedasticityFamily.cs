using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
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

    public override string[] Usual =>
        [
            RobustVariance.Definition.Id,
            BlockVariance.Definition.Id,
            PairVariance.Definition.Id,
            VarianceTests.JuhlSosa.Id,
        ];

    public override string[] Published => [VarianceTests.JuhlSosa.Id];

    public override MeasuredFits[] MeasuredOn => PlainFits;

    public static MeasuredFits[] PlainFits { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce"], [FitTrait.Lag]),
        new(["cce_pooled", "residuals"], []),
    ];

    public override string[] AlwaysShown => [Sturdiest, VarianceTests.JuhlSosa.Id];

    protected override string Sturdiest => RobustVariance.Definition.Id;

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            RobustVariance.Definition,
            BlockVariance.Definition,
            PairVariance.Definition,
            VarianceTests.Groupwise,
            VarianceTests.JuhlSosa,
        ];

    /// <summary>
    /// Whether every robust test that an answer could rest on rejects at 5%. A warning says that the variances
    /// differ only then, so that none contradicts a "no evidence".
    /// </summary>
    public static bool NoTestDenies(FitAnalysis analysis)
    {
        // Shards answer no such question.
        if (!analysis.HasRows || analysis.Fit.Data.Layout.Peers.Exist)
        {
            return true;
        }

        bool Denies(Func<FitAnalysis, Outcome> test)
        {
            try
            {
                return test(analysis.Sample(MostUnits)).UpperTail!() >= Settings.None.Level;
            }
            catch (NotApplicableException)
            {
                return false;
            }
        }

        return !(RobustVariance.Suits(analysis) && Denies(sample => RobustVariance.Of(sample).Outcome))
            && !Denies(sample => BlockVariance.Of(sample).Outcome);
    }

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        List<PanelWarning> warnings = [.. base.Warnings(test, outcome, analysis, options)];
        if (test.Id != BlockVariance.Definition.Id && OwnTerms.Of(analysis).Matter)
        {
            warnings.Add(
                new(
                    "own_regressors",
                    "The terms fitted for each unit make the residuals' variances follow the regressors, even if the errors' do not.",
                    $"Use {BlockVariance.Definition.Id}."
                )
            );
        }

        warnings.AddRange(FurtherTerms.Of(analysis).Warnings(outcome, options.Settings.Level, readsSizes: true));
        warnings.AddRange(StickyResponse.Warnings(analysis, outcome));
        warnings.AddRange(CellChanges.Warnings(analysis, outcome, options.Settings.Level));
        if (test.Id != BlockVariance.Definition.Id && FurtherTerms.Of(analysis).Cells[0] != Grouping.Period)
        {
            warnings.Add(
                FurtherTerms.OfEffects(
                    "The effects take more variance from the residuals of small groups than of large ones, which this test does not allow for.",
                    $"Use {BlockVariance.Definition.Id}."
                )
            );
        }

        if (test.Id == PairVariance.Definition.Id)
        {
            warnings.AddRange(PairVariance.Warnings(analysis, outcome, options.Settings.Level));
        }
        else if (test.Reference == TestDefinition.OwnReference)
        {
            warnings.AddRange(VarianceParts.OfCloseResult(analysis, outcome, options.Settings.Level));
        }

        if (RestsOnRegressors(outcome, options.Settings.Level) && analysis.Warnings.Any(DynamicBias.IsWarning))
        {
            warnings.Add(
                new(
                    "biased_slopes",
                    "The lagged response biases the slopes, which leaves some of the regressors in the residuals, and only the regressors make this test reject.",
                    "Test the residuals of a fit with instruments."
                )
            );
        }

        return warnings;
    }

    public override Conclusion? Conclude(Findings findings) => Caveats.Add(base.Conclude(findings), findings);

    private static bool RestsOnRegressors(Outcome outcome, double level) =>
        outcome.Details.TryGetValue("p_units", out double acrossUnits)
        && outcome.UpperTail!() < level
        && Tails.AnyOf(acrossUnits, outcome.Details.Count) >= level;

    protected override (bool, string, string) Answer(bool rejected, TestResult result, FitAnalysis analysis)
    {
        bool weighted = analysis.Fit.Panel.IsWeighted;
        string variance = weighted ? "weighted errors' variance" : "variance",
            differs = $"differs {Ways(result, analysis.Fit)}";
        if (rejected)
        {
            return (true, "yes", $"Yes: the {(weighted ? variance : "errors' variance")} {differs}");
        }

        bool volatility =
            analysis.Checks.Volatility is { PValue: < 0.001, Excess: > LargeVolatility }
            || ChangeVolatility.Exceeds(analysis, LargeVolatility);
        if (volatility)
        {
            return (true, "over time", $"The {variance} changes over time, with no evidence that it {differs}");
        }

        string lead =
            analysis.Checks.Volatility.PValue < Tuning.WarningLevel / 2
                ? "The residuals' variance is larger in some periods than in others, which persistent errors can cause, but there is no"
                : "No";
        return (false, "no evidence", $"{lead} evidence that the {variance} {differs}");
    }

    /// <summary>Only those that were tested.</summary>
    private static string Ways(TestResult result, Fit fit)
    {
        if (result.Details.ContainsKey("p_units") && !result.Details.ContainsKey("p_regressors"))
        {
            return "between units";
        }

        if (!fit.HasData)
        {
            return "between units or with the weights";
        }

        bool exogenous = !fit.Panel.IsInstrumented && !LaggedResponse.IsIn(fit.Panel);
        return $"between units or with the {(exogenous ? "" : "exogenous ")}regressors";
    }
}
