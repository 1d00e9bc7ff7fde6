using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Diagnostics;

/// <summary>Runs as many of a family's alternative tests as its answer needs, on a sample of the units.</summary>
internal sealed class Alternatives(Family family, FitAnalysis analysis, TestOptions options)
{
    private readonly Dictionary<string, (TestResult Result, bool Doubted)> runs = [];
    private readonly Dictionary<string, NotApplicableException> failures = [];

    /// <summary>
    /// The test behind the answer, the first published one that holds, and those that are always shown. If any were tried
    /// and none ran, it throws the reason of the test under which the report will have it <paramref name="listed"/>.
    /// </summary>
    public (TestResult Result, bool Doubted)[] Shown(double level, TestDefinition listed)
    {
        TestDefinition[] measured = [.. family.Usual.Select(id => family[id]).Where(IsMeasured)];
        TestDefinition[] lookedUp =
        [
            .. family
                .AlwaysShown.Select(id => family[id])
                .Where(test => IsMeasured(test) || Unmeasured.IsShownAnyway(test, analysis)),
        ];
        if (lookedUp.Concat(measured).FirstOrDefault() is not { } main)
        {
            return [];
        }

        RequireFewRegressors(listed, main);
        IEnumerable<(TestResult, bool)> inOrder = TestChoice
            .InOrder(measured, analysis)
            .Where(TryRun)
            .Select(test => runs[test.Id]);
        List<string> shown = [];
        if (TestChoice.Among(inOrder, family, analysis, level) is { } choice)
        {
            shown.Add(choice.Result.Id);
            if (choice.YieldsToPublished(level))
            {
                shown.AddRange(family.Published.Where(id => IsUndoubted(family[id])).Take(1));
            }
        }

        foreach (TestDefinition test in lookedUp.Where(TryRun))
        {
            shown.Add(test.Id);
            if (!runs[test.Id].Doubted)
            {
                break;
            }
        }

        return shown.Count > 0 ? [.. shown.Distinct().Select(id => runs[id])] : throw Failure(listed, main);
    }

    private bool IsMeasured(TestDefinition test) => !Unmeasured.Is(test, analysis);

    private bool IsUndoubted(TestDefinition test) => IsMeasured(test) && TryRun(test) && !runs[test.Id].Doubted;

    private NotApplicableException Failure(TestDefinition listed, TestDefinition main) =>
        failures.GetValueOrDefault(listed.Id) ?? failures[main.Id];

    private void RequireFewRegressors(TestDefinition listed, TestDefinition main)
    {
        int regressors = analysis.HasRows ? analysis.Fit.Panel.Regressors : 0;
        if (regressors > family.MostRegressorsUnasked)
        {
            string best = main == listed ? "it" : main.Id;
            throw new NotApplicableException(
                $"Test {listed.Id} would take long with {Phrase.Whole(regressors)} regressors, as would the other tests "
                    + $"of its question. Ask for {best} by name to run it."
            );
        }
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
