using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The answer to "fixed or random?", with which the choice of effects must agree.</summary>
internal static class RelatedEffects
{
    /// <summary>A doubted test still casts doubt under this p-value, unless a lagged response explains it.</summary>
    private const double Glaring = 0.001;

    private static readonly RandomEffectsFamily Family = new();

    /// <summary>
    /// The test behind an answer of "fixed", if that is the answer. Where it cannot be told for want of time effects
    /// that the choice keeps, the two-way fit is asked.
    /// </summary>
    public static TestChoice? Find(Findings findings, bool keepsTime)
    {
        try
        {
            FitAnalysis analysis = findings.Analysis;
            TestChoice? choice = Choose(analysis, findings.Level);
            if (keepsTime && !analysis.Shape.TimeEffectsRemoved && choice is { Standing: Standing.Doubted })
            {
                FitAnalysis sample = analysis.Sample(Family.UnitsForOneAnswer!.Value);
                choice = Choose(sample.With(ModelCatalogue.TwoWays, "the two-way fit"), findings.Level);
            }

            if (choice is { Standing: Standing.Doubted })
            {
                return choice.Result.Pvalue < Glaring && !LaggedResponse.IsIn(analysis.Given) ? choice : null;
            }

            return choice?.Result.Pvalue < findings.Level ? choice : null;
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }

    private static TestChoice? Choose(FitAnalysis analysis, double level) =>
        TestChoice.Among(Runs(analysis), Family, analysis, level);

    private static IEnumerable<(TestResult, bool)> Runs(FitAnalysis analysis)
    {
        IEnumerable<TestDefinition> measured = Family
            .Usual.Select(id => Family[id])
            .Where(test => !Unmeasured.Is(test, analysis));
        foreach (TestDefinition test in TestChoice.InOrder(measured, analysis))
        {
            (TestResult, bool) run;
            try
            {
                run = TestRunner.Run(test, analysis.Sample(Family.UnitsForOneAnswer!.Value), TestOptions.Default);
            }
            catch (NotApplicableException)
            {
                continue;
            }

            yield return run;
        }
    }
}
