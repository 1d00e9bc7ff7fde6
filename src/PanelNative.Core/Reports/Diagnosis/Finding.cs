using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>One question of a report's first screen.</summary>
/// <param name="Question">In a few words.</param>
/// <param name="Departure">What a rejection is evidence of.</param>
/// <param name="Answer">In a few words.</param>
/// <param name="Found">Null for "cannot tell".</param>
/// <param name="Test">Behind it, if that is in the report.</param>
/// <param name="Pvalue">The test's, unless the answer rests on something else or is "cannot tell".</param>
internal sealed record Finding(
    string Question,
    string Departure,
    string Answer,
    bool? Found,
    TestResult? Test,
    double? Pvalue
)
{
    /// <summary>Of the test behind it, even if that is not in the report. Null for "cannot tell".</summary>
    public string? TestName { get; init; }

    public string? Reference { get; init; }

    /// <summary>The answer in full, if it is a "no evidence" that rests on another question's test.</summary>
    public string? Explanation { get; init; }

    /// <summary>An answer that names no test rests on one of the project's own procedures.</summary>
    public bool IsOwn => Answer != Conclusion.CannotTell && Reference is null or TestDefinition.OwnReference;

    public static Finding[] Of(Report report) =>
        [.. report.Answers.SelectMany(Lines, (answer, line) => Of(report, answer, line))];

    /// <summary>The published tests that agree with an answer, and whose assumptions no warning doubts.</summary>
    public static TestResult[] Support(Report report, Conclusion answer)
    {
        if (Catalogue.FamilyOf(answer.Family) is not { } family)
        {
            return [];
        }

        IEnumerable<TestResult> undoubted = (report.Tests ?? []).Where(test =>
            family.Published.Contains(test.Id) && report.PartOf(test.Id) is null && !IsDoubted(report, test)
        );
        return family.Support(answer, [.. undoubted]);
    }

    public static bool IsDoubted(Report report, TestResult test) =>
        test.Warnings.Except(report.Fit?.Warnings ?? []).Any(Doubt.Is);

    /// <summary>The columns that the printed and the complete report share.</summary>
    public static ResultTable<Finding> Table(Finding[] findings) =>
        new ResultTable<Finding>(findings)
            .Text(null, row => row.Question, "Question")
            .Text(null, row => DisplayNames.Answer(row.Answer), "Answer");

    private static AnswerLine[] Lines(Conclusion answer) =>
        Catalogue.FamilyOf(answer.Family)?.Lines(answer)
        ?? [new(answer.Family, answer.Family, answer.Answer, answer.Found, answer.Test)];

    private static Finding Of(Report report, Conclusion answer, AnswerLine line)
    {
        TestResult? test = Array.Find(report.Tests ?? [], test => test.Id == line.Test);
        var finding = new Finding(
            line.Question.TrimEnd('?') + "?",
            line.Departure,
            line.Answer,
            line.Found,
            test,
            null
        );
        if (line.Found is null)
        {
            return finding;
        }

        bool rejects = test?.Pvalue < (report.Level ?? Settings.None.Level);
        TestDefinition? known = Catalogue.All.FirstOrDefault(one => one.Id == line.Test);
        return finding with
        {
            Pvalue = line.Pvalue ?? (line.Found == rejects ? test?.Pvalue : null),
            TestName = test?.Name ?? known?.Name,
            Reference = test?.Reference ?? known?.Reference,
            Explanation =
                line.Found == false && known is not null && known.Family.Id != answer.Family ? answer.Text : null,
        };
    }
}
