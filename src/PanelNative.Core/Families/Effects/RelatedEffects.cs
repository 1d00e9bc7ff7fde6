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
        // The diagnosis skips that question then, and says so.
        FitAnalysis analysis = findings.Analysis;
        if (analysis.HasRows && analysis.Fit.Panel.Regressors > Family.MostRegressorsUnasked)
        {
            return null;
        }

        try
        {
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

    /// <summary>
    /// Effects that are related to the regressors are effects, so a narrow "fixed" needs evidence of some. This is closed
    /// testing (Marcus, Peritz and Gabriel 1976), which keeps both answers' sizes and makes them agree.
    /// </summary>
    public static Conclusion? Unless(Conclusion? related, Findings findings)
    {
        TestResult? basis = findings.Results.Select(run => run.Result).FirstOrDefault(test => test.Id == related?.Test);
        if (related?.Found != true || basis?.Pvalue is not { } pvalue || pvalue < EffectsChoice.Plain)
        {
            return related;
        }

        EffectsVerdict effects = new EffectsChoice(new EffectsFamily(), findings).Decide();
        if (effects.Individual != false)
        {
            return related;
        }

        string text =
            "No evidence against random effects, since there is none of any individual effects "
            + $"and {TestWords.Of(basis)} rejects only narrowly ({Phrase.PEquals(pvalue)}).";
        return new(related.Family, "no evidence against random", false, effects.IndividualTest, text);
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
