using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Diagnostics;

/// <summary>Runs as many of a family's alternative tests as its answer needs, on a sample of the units.</summary>
internal sealed class Alternatives(TestDefinition[] tests, FitAnalysis analysis, TestOptions options)
{
    private readonly Family family = tests[0].Family;
    private readonly Dictionary<string, (TestResult Result, bool Doubted)> runs = [];
    private readonly Dictionary<string, NotApplicableException> failures = [];

    /// <summary>
    /// The test behind the answer, and the one that is always shown. If none ran, it throws the reason.
    /// </summary>
    public (TestResult Result, bool Doubted)[] Shown(double level)
    {
        TestDefinition main = Array.Find(tests, test => test.Id == family.AlwaysShown) ?? tests[0];
        int regressors = analysis.HasRows ? analysis.Fit.Panel.Regressors : 0;
        if (regressors > family.MostRegressorsUnasked)
        {
            throw new NotApplicableException(
                $"Test {main.Id} would take long with {Phrase.Whole(regressors)} regressors. Ask for it by name to run it."
            );
        }

        IEnumerable<(TestResult, bool)> inOrder = TestChoice
            .InOrder(tests, analysis)
            .Where(TryRun)
            .Select(test => runs[test.Id]);
        TestChoice choice = TestChoice.Among(inOrder, family, analysis, level) ?? throw failures[main.Id];
        bool showsBoth = main.Id == family.AlwaysShown && main.Id != choice.Result.Id && TryRun(main);
        return showsBoth ? [runs[choice.Result.Id], runs[main.Id]] : [runs[choice.Result.Id]];
    }

    private bool TryRun(TestDefinition test)
    {
        if (!runs.ContainsKey(test.Id) && !failures.ContainsKey(test.Id))
        {
            try
            {
                runs[test.Id] = Run(test);
            }
            catch (NotApplicableException reason)
            {
                failures[test.Id] = reason;
            }
        }

        return runs.ContainsKey(test.Id);
    }

    private (TestResult, bool) Run(TestDefinition test)
    {
        int most = family.UnitsForOneAnswer!.Value;
        FitAnalysis sample = TestRunner.Explain($"Test {test.Id}", () => analysis.Sample(most));
        (TestResult result, bool doubted) = TestRunner.Run(test, sample, options);
        string note = $"From {Phrase.Whole(most)} units drawn at random; ask for it by name to use them all.";
        return (sample == analysis ? result : result with { Note = $"{result.Note} {note}".TrimStart() }, doubted);
    }
}
