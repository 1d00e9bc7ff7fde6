using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>One question of a report's first screen.</summary>
/// <param name="Question">In a few words.</param>
/// <param name="Departure">What a rejection is evidence of.</param>
/// <param name="Answer">In a few words.</param>
/// <param name="Found">Null for "cannot tell".</param>
/// <param name="Test">Behind it, if that is in the report.</param>
/// <param name="Pvalue">The test's, unless the answer rests on something else.</param>
internal sealed record Finding(
    string Question,
    string Departure,
    string Answer,
    bool? Found,
    TestResult? Test,
    double? Pvalue
)
{
    public static Finding[] Of(Report report) => [.. report.Answers.SelectMany(Lines).Select(line => Of(report, line))];

    private static AnswerLine[] Lines(Conclusion answer) =>
        Catalogue.FamilyOf(answer.Family)?.Lines(answer)
        ?? [new(answer.Family, answer.Family, answer.Answer, answer.Found, answer.Test)];

    private static Finding Of(Report report, AnswerLine line)
    {
        TestResult? test = Array.Find(report.Tests ?? [], test => test.Id == line.Test);
        bool rejects = test?.Pvalue < (report.Level ?? Settings.None.Level);
        double? pvalue = line.Found is null || line.Found == rejects ? test?.Pvalue : null;
        return new(line.Question.TrimEnd('?') + "?", line.Departure, line.Answer, line.Found, test, pvalue);
    }
}
