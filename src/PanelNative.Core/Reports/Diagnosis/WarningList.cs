using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>A report's warnings, one to a code, numbered so that its tables can point to them. The fit's come first.</summary>
internal sealed class WarningList(PanelWarning[] ofFit, TestResult[] tests)
{
    private static readonly Dictionary<string, string> TestOfRemedy = Catalogue.All.ToDictionary(
        test => PanelWarning.UseInstead(test.Id),
        test => test.Id
    );

    private readonly IGrouping<string, PanelWarning>[] groups =
    [
        .. ofFit.Concat(tests.SelectMany(test => test.Warnings)).Distinct().GroupBy(warning => warning.Code),
    ];

    public string[] Items => [.. groups.Select(Describe)];

    public int OfFit => ofFit.DistinctBy(warning => warning.Code).Count();

    public string NumbersOf(TestResult test) =>
        string.Join(
            ", ",
            test.Warnings.Except(ofFit)
                .Select(warning => Array.FindIndex(groups, group => group.Key == warning.Code) + 1)
                .Distinct()
                .Order()
        );

    /// <summary>Each family words a broken assumption its own way, and one wording will do. What was left out is all said.</summary>
    private string Describe(IGrouping<string, PanelWarning> group)
    {
        bool oneCause = Doubt.Is(group.First()) && !ofFit.Contains(group.First()) && group.Key != "n_too_large";
        IEnumerable<string> messages = group
            .Select(warning => warning.Message)
            .Distinct()
            .Take(oneCause ? 1 : int.MaxValue);
        string[] remedies = [.. group.Select(warning => warning.Remedy).Distinct()];
        string[] named = [.. remedies.Where(TestOfRemedy.ContainsKey).Select(remedy => TestOfRemedy[remedy])];
        string[] instead = named.Length == 0 ? [] : [PanelWarning.UseInstead(named)];
        return $"{group.Key}: {string.Join(' ', [.. messages, .. instead, .. remedies.Except(TestOfRemedy.Keys)])}";
    }
}
