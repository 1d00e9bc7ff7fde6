using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>A report's warnings, one to a code, numbered so that its tables can point to them. The fit's come first.</summary>
/// <param name="ofFit">About the data and the model.</param>
/// <param name="tests">The report's.</param>
/// <param name="answers">Of a whole diagnosis. The list leaves to them what they have said or done.</param>
internal sealed class WarningList(PanelWarning[] ofFit, TestResult[] tests, Conclusion[]? answers = null)
{
    private static readonly Dictionary<string, string> TestOfRemedy = Catalogue.All.ToDictionary(
        test => PanelWarning.UseInstead(test.Id),
        test => test.Id
    );

    private readonly IGrouping<string, PanelWarning>[] groups =
    [
        .. ofFit.Concat(tests.SelectMany(test => test.Warnings)).Distinct().GroupBy(warning => warning.Code),
    ];

    /// <summary>The warnings whose remedies the report's advice has given.</summary>
    public PanelWarning[] Advised { get; init; } = [];

    public string[] Items => [.. groups.Select(Describe)];

    /// <summary>The remedies that several warnings share, each once, with their numbers.</summary>
    public string[] SharedRemedies =>
        [
            .. groups
                .SelectMany(Remedies)
                .Distinct()
                .Where(IsShared)
                .Select(remedy => $"For warnings {Phrase.List(NumbersWith(remedy))}: {DisplayNames.Remedy(remedy)}"),
        ];

    /// <summary>The numbers of the fit's warnings that may call for something.</summary>
    public int[] ToActOn =>
        [.. ofFit.Where(warning => !DisplayNames.IsNoAction(warning.Remedy)).Select(NumberOf).Distinct().Order()];

    public Block[] Blocks =>
        groups.Length == 0
            ? []
            :
            [
                new Heading("Warnings"),
                new Bullets(Items) { Numbered = true },
                .. SharedRemedies.Select(remedy => new Paragraph(remedy)),
            ];

    public string NumbersOf(TestResult test) =>
        string.Join(", ", test.Warnings.Except(ofFit).Select(NumberOf).Distinct().Order());

    /// <summary>An answer's text, with a number in place of each warning that it quotes.</summary>
    public string PointFrom(string text)
    {
        foreach (PanelWarning warning in groups.SelectMany(group => group))
        {
            string pointer = $" (see warning {NumberOf(warning)}).";
            text = text.Replace($". {warning.Message} {warning.Remedy}", pointer, StringComparison.Ordinal)
                .Replace($". {warning.Message}", pointer, StringComparison.Ordinal);
        }

        return text.Replace(") (see warning", "; see warning", StringComparison.Ordinal);
    }

    private int NumberOf(PanelWarning warning) => Array.FindIndex(groups, group => group.Key == warning.Code) + 1;

    private string[] NumbersWith(string remedy) =>
        [.. groups.Where(group => Remedies(group).Contains(remedy)).Select(group => $"{NumberOf(group.First())}")];

    private bool IsShared(string remedy) => NumbersWith(remedy).Length > 1;

    private string Describe(IGrouping<string, PanelWarning> group)
    {
        IEnumerable<string> remedies = Remedies(group).Where(remedy => !IsShared(remedy)).Select(DisplayNames.Remedy);
        IEnumerable<string> sentences = Messages(group).Concat(remedies).SelectMany(Phrase.Sentences).Distinct();
        return string.Join(' ', [.. sentences, DisplayNames.Code(group.Key)]);
    }

    /// <summary>Each family words a broken assumption its own way, and one wording will do. What was left out is all said.</summary>
    private IEnumerable<string> Messages(IGrouping<string, PanelWarning> group)
    {
        bool oneCause = Doubt.Is(group.First()) && !ofFit.Contains(group.First()) && group.Key != "n_too_large";
        bool isAnswered = answers?.Any(answer => answer.Family == group.Key && answer.Found == true) ?? false;
        if (oneCause && isAnswered && Catalogue.FamilyOf(group.Key) is { } family)
        {
            return
            [
                $"This test does not fully allow for the {family.Departure} found above, so it may reject too often.",
            ];
        }

        return group.Select(DisplayNames.Message).Distinct().Take(oneCause ? 1 : int.MaxValue);
    }

    /// <summary>Those that name one test each are merged.</summary>
    private string[] Remedies(IGrouping<string, PanelWarning> group)
    {
        string[] remedies =
        [
            .. group.Except(Advised).Select(warning => warning.Remedy).Distinct().Where(remedy => !IsTaken(remedy)),
        ];
        string[] named = [.. remedies.Where(TestOfRemedy.ContainsKey).Select(remedy => TestOfRemedy[remedy])];
        string[] instead = named.Length == 0 ? [] : [PanelWarning.UseInstead(named)];
        return [.. instead, .. remedies.Except(TestOfRemedy.Keys)];
    }

    /// <summary>It only sends the reader to tests that the diagnosis has run and weighed.</summary>
    private bool IsTaken(string remedy) =>
        answers is not null
        && remedy.StartsWith("Use ", StringComparison.Ordinal)
        && DisplayNames.TestsIn(remedy) is [_, ..] ids
        && ids.All(id => tests.Any(test => test.Id == id));
}
