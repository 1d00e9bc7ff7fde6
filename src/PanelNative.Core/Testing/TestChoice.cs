using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>How far an answer can rest on a test's result, from best to worst.</summary>
internal enum Standing
{
    Holds,

    /// <summary>A rejection counts, but it would miss a strong departure on this fit.</summary>
    Blind,
    Doubted,
}

/// <summary>The one test, among a family's alternatives, on which its answer rests.</summary>
internal sealed record TestChoice(TestResult Result, Standing Standing)
{
    /// <summary>A p-value under this share of the level needs no proof of power, and adds little to the size.</summary>
    private const double Plain = 0.1;

    /// <summary>
    /// In the order in which they are tried: as listed, with those that do not lead on this fit last.
    /// </summary>
    public static IEnumerable<TestDefinition> InOrder(IEnumerable<TestDefinition> tests, FitAnalysis analysis)
    {
        List<TestDefinition> later = [];
        foreach (TestDefinition test in tests)
        {
            if (test.Leads?.Invoke(analysis) ?? true)
            {
                yield return test;
            }
            else
            {
                later.Add(test);
            }
        }

        foreach (TestDefinition test in later)
        {
            yield return test;
        }
    }

    /// <summary>
    /// The first that holds, or else the first of the best standing; null if there are no runs. Power decides, and not
    /// who rejects, or the tests' sizes would add up. The runs are read only as far as needed.
    /// </summary>
    public static TestChoice? Among(
        IEnumerable<(TestResult Result, bool Doubted)> runs,
        Family family,
        FitAnalysis analysis,
        double level
    )
    {
        TestChoice? best = null;
        foreach ((TestResult result, bool doubted) in runs)
        {
            Standing standing = Standing.Doubted;
            if (!doubted)
            {
                bool sees = result.Pvalue < Plain * level || Sensitivity.Suffices(family[result.Id], analysis);
                standing = sees ? Standing.Holds : Standing.Blind;
            }

            if (best is null || standing < best.Standing)
            {
                best = new(result, standing);
            }

            if (standing == Standing.Holds)
            {
                break;
            }
        }

        return best;
    }

    /// <summary>
    /// The first undoubted one of these published tests, if it gives this unpublished test's answer with as good a right.
    /// The decision stays the sturdier test's, so the size does not change. The runs are read only as far as needed.
    /// </summary>
    public TestChoice OrPublished(
        IEnumerable<(TestResult Result, bool Doubted)> published,
        Family family,
        FitAnalysis analysis,
        double level
    )
    {
        bool rejects = Result.Pvalue < level,
            answers = Standing == Standing.Holds || (Standing == Standing.Blind && rejects);
        if (!answers || Result.Reference != TestDefinition.OwnReference)
        {
            return this;
        }

        TestResult? first = published.Where(run => !run.Doubted).Select(run => run.Result).FirstOrDefault();
        bool agrees = first is not null && (first.Pvalue < level) == rejects;
        return agrees && (rejects || Sensitivity.Suffices(family[first!.Id], analysis)) ? new(first!, Standing) : this;
    }
}
