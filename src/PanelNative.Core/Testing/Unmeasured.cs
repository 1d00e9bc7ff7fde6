using PanelNative.Models;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>Whether a test has not been measured on a fit, and the words for that.</summary>
internal static class Unmeasured
{
    /// <summary>A test that needs the data does not run on bare residuals at all, and says so itself.</summary>
    public static bool Is(TestDefinition test, FitAnalysis analysis)
    {
        bool cannotRun = test.NeedsData && !KindOf(analysis).Model.HasData;
        return !cannotRun && !test.MeasuredOn.Any(fits => fits.Include(analysis));
    }

    /// <summary>
    /// Programs look the test up on fits of this kind, so a diagnosis runs it there even if it must warn that it is
    /// unmeasured: those of the family's models, with no trait but a lagged response.
    /// </summary>
    public static bool IsShownAnyway(TestDefinition test, FitAnalysis analysis)
    {
        FitKind kind = KindOf(analysis);
        return test.Family.AlwaysShown.Contains(test.Id)
            && kind.Traits.All(trait => trait == FitTrait.Lag)
            && test.Family.MeasuredOn.Any(fits => fits.Models.Contains(kind.Model.Name));
    }

    /// <summary>Merged shards have no traits, unless they provide their kind to the analysis.</summary>
    public static FitKind KindOf(FitAnalysis analysis) =>
        analysis.Shared(() => analysis.HasRows ? FitKind.Of(analysis.Fit) : new(analysis.Shape.Model, []));

    /// <summary>To follow the name of one test.</summary>
    public static string Reason(FitAnalysis analysis) => $"has not been measured on {KindOf(analysis).Words}";

    /// <summary>The same, with any condition that the fit does not meet.</summary>
    public static string Reason(TestDefinition test, FitAnalysis analysis) =>
        $"has not been measured on {Words(test, analysis)}";

    /// <summary>A clause that names the tests.</summary>
    public static string Reason(IReadOnlyList<TestDefinition> tests, FitAnalysis analysis) =>
        string.Join(
            ", and ",
            tests
                .GroupBy(test => Words(test, analysis))
                .Select(alike => $"{Subject([.. alike])} not been measured on {alike.Key}")
        );

    private static string Subject(TestDefinition[] tests) =>
        tests is [var only]
            ? $"{TestWords.Of(only)} has"
            : $"{tests.Length} tests for {tests[0].Family.Departure} have";

    private static string Words(TestDefinition test, FitAnalysis analysis)
    {
        FitKind kind = KindOf(analysis);
        Condition? unmet = test.MeasuredOn.FirstOrDefault(fits => fits.HaveKindOf(analysis))?.FirstUnmet(analysis);
        return unmet is null ? kind.Words : $"{kind.Words} {(kind.Traits.Length == 0 ? "with" : "and")} {unmet.Unmet}";
    }

    public static PanelWarning[] Warnings(TestDefinition test, FitAnalysis analysis) =>
        Is(test, analysis)
            ?
            [
                new(
                    "not_measured",
                    $"This test {Reason(test, analysis)}, so its result may mislead.",
                    "Simulate from this fit to see how it behaves, before you rely on it."
                ),
            ]
            : [];
}
