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
                bool sees = result.Pvalue < Plain * level || Sensitivity.Suffices(family[result.Id], analysis, level);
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

    /// <summary>Whether a published test may take this one's place: it is our own, and it gives an answer.</summary>
    public bool YieldsToPublished(double level) =>
        Result.Reference == TestDefinition.OwnReference
        && (Standing == Standing.Holds || (Standing == Standing.Blind && Result.Pvalue < level));

    /// <summary>
    /// An undoubted published test takes this one's place if it gives the same answer as firmly, or if it
    /// rejects so plainly that the size hardly changes.
    /// </summary>
    public TestChoice Or(TestResult? published, Family family, FitAnalysis analysis, double level)
    {
        if (published is null || !YieldsToPublished(level))
        {
            return this;
        }

        bool takesOver = published.Pvalue < Plain * level;
        if (Result.Pvalue >= level)
        {
            takesOver |= published.Pvalue >= level && Sensitivity.Suffices(family[published.Id], analysis, level);
        }
        else if (Result.Pvalue >= Plain * level)
        {
            takesOver |= published.Pvalue < level;
        }

        return takesOver ? new(published, Standing) : this;
    }
}
