using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>A diagnosis for people: one screen of answers, then the details, then what a paper needs.</summary>
internal sealed class DiagnosisPage(Report report, FitSummary fit, TestResult[] tests)
{
    private readonly WarningList warnings = new(fit.Warnings, tests);
    private readonly Finding[] findings = Finding.Of(report);

    public static bool IsOwn(TestResult test) => test.Reference == TestDefinition.OwnReference;

    public static IEnumerable<string> Notes(TestResult test) =>
        new[]
        {
            test.Note?.Replace(TestRunner.OwnNote, "", StringComparison.Ordinal).Trim(),
            test.Pair is [string a, string b]
                ? $"The most correlated pair is {Phrase.Quote(a)} and {Phrase.Quote(b)}."
                : null,
        }
            .OfType<string>()
            .Where(note => note.Length > 0);

    public IEnumerable<Block> Compose(string language)
    {
        var paper = new PaperParagraph(report, fit, findings);
        IEnumerable<string> skipped = (report.Skipped ?? [])
            .GroupBy(test => test.Reason.Replace($"Test {test.Id} ", "", StringComparison.Ordinal), test => test.Id)
            .Select(group => $"{string.Join(", ", group)}: {group.Key}");
        return
        [
            .. FirstScreen(language),
            .. tests
                .Select(test => test.Family)
                .Union(report.Answers.Select(answer => answer.Family))
                .OrderBy(Place)
                .SelectMany(Details),
            .. warnings.Items is [_, ..] items
                ? [new Heading("Warnings"), new Bullets(items) { Numbered = true }]
                : Array.Empty<Block>(),
            .. Composer.Section("Not run", skipped),
            .. report.NextStep is { } step ? EstimatePages.Compose(step, report.Level ?? Settings.None.Level) : [],
            new Pictures(),
            .. tests.Length == 0 ? Array.Empty<Block>() : [new Heading("For a paper"), new Paragraph(paper.Text)],
            .. Composer.Section(
                "References",
                Bibliography.CitedIn([.. tests.Select(test => test.Reference), .. paper.Citations])
            ),
            new Paragraph(
                report.Version is null
                    ? "The version and the seed were not stored with this result."
                    : $"PanelNative {report.Version}, seed {report.Seed}."
            )
            {
                Small = true,
            },
        ];
    }

    private static string Name(TestResult test) => test.Name + (IsOwn(test) ? "*" : "");

    private static int Place(string family) => Catalogue.Families.TakeWhile(known => known.Id != family).Count();

    private static bool NamesAnotherModel(Conclusion answer) =>
        answer.Advice is not null && Catalogue.FamilyOf(answer.Family) is { AdviceYields: true };

    private bool IsOverruled(Conclusion answer) => report.NextStep?.Model is not null && NamesAnotherModel(answer);

    private IEnumerable<Block> FirstScreen(string language)
    {
        if (findings.Length > 0)
        {
            yield return new Heading("Verdict");
        }

        yield return Composer.Describe(fit);
        if (findings.Length > 0)
        {
            yield return new ResultTable<Finding>(findings)
                .Text(null, row => row.Question, "Question")
                .Text(null, row => row.Answer, "Answer")
                .Text(null, row => row.Test is null ? "see below" : Name(row.Test), "Test")
                .ToGrid() with
            {
                Wraps = true,
            };
        }

        if (tests.Any(IsOwn))
        {
            yield return new Paragraph("* Unpublished: PanelNative's own, supported by simulation and not by proof.")
            {
                Small = true,
            };
        }

        string[] steps =
        [
            .. warnings.OfFit > 0 && findings.Length > 0
                ?
                [
                    $"Read {(warnings.OfFit > 1 ? $"warnings 1 to {warnings.OfFit}" : "warning 1")}, about the data and the model.",
                ]
                : Array.Empty<string>(),
            .. report.Answers.Where(answer => !IsOverruled(answer)).Select(answer => answer.Advice).OfType<string>(),
            .. report.NextStep is null ? Array.Empty<string>() : [Phrase.Opening(report.NextStep.Text)],
        ];
        foreach (Block block in Composer.Section("What to do next", steps))
        {
            yield return block;
        }

        if (report.NextStep?.Calls.GetValueOrDefault(language) is { } call)
        {
            if (report.NextStep.Model is null && report.Answers.Any(NamesAnotherModel))
            {
                yield return new Paragraph("For the model as it stands:") { LeadsIn = true };
            }

            yield return new Code(call);
        }
    }

    private IEnumerable<Block> Details(string family)
    {
        TestResult[] members = Array.FindAll(tests, test => test.Family == family);
        yield return new Heading(Catalogue.FamilyOf(family)?.Title ?? family);
        foreach (Conclusion answer in report.Answers.Where(answer => answer.Family == family))
        {
            // The table below names the tests.
            yield return new Paragraph(
                members.Aggregate(
                    answer.Text,
                    (text, test) => text.Replace($"({test.Id}, p ", "(p ", StringComparison.Ordinal)
                )
            );
        }

        foreach (
            IGrouping<string, TestResult> alike in members.GroupBy(test =>
                test.Pvalue is null ? "Descriptive:" : $"Null hypothesis: {test.NullHypothesis}."
            )
        )
        {
            yield return new Paragraph(alike.Key) { LeadsIn = true };
            var table = new ResultTable<TestResult>([.. alike])
                .Text(null, Name, "Test")
                .Text(null, test => test.Id, "Id")
                .Number(null, test => test.Statistic, "Statistic")
                .Number(null, test => test.Pvalue, "p-value", Phrase.PValue)
                .Text(null, Tables.Law, "Null law");
            yield return (
                alike.Any(test => warnings.NumbersOf(test) != "")
                    ? table.Text(null, warnings.NumbersOf, "Warnings")
                    : table
            ).ToGrid() with
            {
                Wraps = true,
            };
        }

        foreach (
            IGrouping<string, string> note in members
                .SelectMany(Notes, (test, note) => (test.Id, Note: note))
                .GroupBy(pair => pair.Note, pair => pair.Id)
        )
        {
            yield return new Paragraph($"{string.Join(", ", note)}: {note.Key}") { Small = true };
        }
    }
}
