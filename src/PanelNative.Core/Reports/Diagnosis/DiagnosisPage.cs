using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>The complete diagnosis: the answers and what to do, then the details, then what a paper needs.</summary>
internal sealed class DiagnosisPage(Report report, FitSummary fit, TestResult[] tests)
{
    private readonly Finding[] findings = Finding.Of(report);
    private readonly Actions actions = new(report);

    private WarningList Warnings =>
        field ??= new(
            [.. fit.Warnings.Union(actions.Biases)],
            tests,
            DiagnosisScreen.Suits(report) ? report.Answers : null
        )
        {
            Advised = actions.Biases,
        };

    private static Paragraph StarNote =>
        new("* Unpublished: PanelNative's own, supported by simulation and not by proof.") { Small = true };

    private bool VerdictHasStar => findings.Any(finding => finding is { TestName: not null, IsOwn: true });

    public static bool IsOwn(TestResult test) => test.Reference == TestDefinition.OwnReference;

    public static IEnumerable<string> Notes(TestResult test, bool withPair = true)
    {
        if (test.Note?.Replace(TestRunner.OwnNote, "", StringComparison.Ordinal).Trim() is { Length: > 0 } note)
        {
            yield return note;
        }

        if (withPair && test.Pair is [string first, string second])
        {
            yield return $"The most correlated pair is {Phrase.Quote(first)} and {Phrase.Quote(second)}.";
        }
    }

    public IEnumerable<Block> Compose(string language)
    {
        var paper = new PaperParagraph(report, fit, findings, actions.Biases);
        return
        [
            .. Answers(),
            .. Steps(language),
            .. tests
                .Select(test => test.Family)
                .Union(report.Answers.Select(answer => answer.Family))
                .OrderBy(Place)
                .SelectMany(Details),
            .. StandardErrors(),
            .. Warnings.Blocks,
            .. SkippedList.Compose(report.Skipped ?? [], DiagnosisScreen.Suits(report)),
            new Pictures(),
            .. tests.Length == 0 ? Array.Empty<Block>() : [new Heading("For a paper"), new Paragraph(paper.Text)],
            .. Composer.Section("References", Bibliography.CitedIn(Citations(paper))),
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

    private static string Name(Finding finding) =>
        finding.TestName is { } name ? name + (finding.IsOwn ? "*" : "") : "see below";

    private static int Place(string family) => Catalogue.Families.TakeWhile(known => known.Id != family).Count();

    private static bool NamesPair(Conclusion answer) => answer.Text.Contains("' and '", StringComparison.Ordinal);

    private bool AreTwins(TestResult first, TestResult second) =>
        IsOwn(first)
        && IsOwn(second)
        && first.Pvalue is { } p
        && second.Pvalue is { } q
        && Phrase.PValue(p) == Phrase.PValue(q)
        && Math.Abs(first.Statistic - second.Statistic) < 1e-6
        && first.NullHypothesis == second.NullHypothesis
        && Warnings.NumbersOf(first) == Warnings.NumbersOf(second);

    private IEnumerable<string> Citations(PaperParagraph paper)
    {
        string[] prose = [report.NextStep?.Text ?? "", report.NextStep?.Description ?? "", .. Warnings.Items];
        return
        [
            .. tests.Select(test => test.Reference),
            .. findings.Select(finding => finding.Reference).OfType<string>(),
            .. paper.Citations,
            .. prose.SelectMany(Bibliography.CitationsIn),
        ];
    }

    private IEnumerable<Block> Answers()
    {
        if (findings.Length > 0)
        {
            yield return new Heading("Verdict");
        }

        yield return Composer.Describe(fit);
        if (findings.Length > 0)
        {
            Grid table = Finding.Table(findings).Text(null, Name, "Test").ToGrid();
            yield return table with
            {
                Wraps = true,
            };
        }

        if (VerdictHasStar)
        {
            yield return StarNote;
        }
    }

    private IEnumerable<Block> Steps(string language)
    {
        List<string> steps = [.. actions.First];
        if (Warnings.ToActOn is [_, ..] numbers && findings.Length > 0)
        {
            string noun = numbers.Length == 1 ? "warning" : "warnings";
            steps.Add($"Read {noun} {Phrase.List(numbers.Select(k => $"{k}"))}, about the data and the model.");
        }

        steps.AddRange(actions.Advice.Append(actions.Action).OfType<string>());
        return Composer.Section("What to do next", steps).Append(actions.Call(language)).OfType<Block>();
    }

    private IEnumerable<Block> StandardErrors()
    {
        if (report.NextStep is not { Intervals.Length: > 0 } step)
        {
            return [];
        }

        // The question of clustering has given its own evidence, and a step that names no model has named the errors.
        HashSet<string> said = [.. report.Answers.SelectMany(answer => Phrase.Sentences(answer.Text))];
        string?[] parts =
        [
            step is { Model: not null, Description: { } description }
                ? $"As the model stands, they are {description}."
                : null,
            actions.Step!.Reason,
            .. actions.Step.Cautions.Except(actions.Biases).Select(caution => caution.Message),
        ];
        string text = string.Join(' ', parts.OfType<string>().SelectMany(Phrase.Sentences).Where(said.Add));
        return
        [
            new Heading("Standard errors"),
            .. text == "" ? Array.Empty<Block>() : [new Paragraph(text)],
            .. EstimatePages.Compose(step.Intervals, report.Level ?? Settings.None.Level),
        ];
    }

    private IEnumerable<Block> Details(string family)
    {
        TestResult[] members = Array.FindAll(tests, test => test.Family == family);
        Conclusion[] answers = Array.FindAll(report.Answers, answer => answer.Family == family);
        yield return new Heading(Catalogue.FamilyOf(family)?.Title ?? family);
        foreach (Conclusion answer in answers)
        {
            yield return new Paragraph(Explain(answer, members));
        }

        // The combined test may have only one part here. Whoever names tests wants a row for each.
        TestResult TwinOf(TestResult test) =>
            DiagnosisScreen.Suits(report) ? members.First(other => other == test || AreTwins(other, test)) : test;
        foreach (
            IGrouping<string, TestResult> alike in members
                .Where(test => TwinOf(test) == test)
                .GroupBy(test => test.Pvalue is null ? "Descriptive:" : $"Null hypothesis: {test.NullHypothesis}.")
        )
        {
            yield return new Paragraph(alike.Key) { LeadsIn = true };
            yield return Table([.. alike]);
        }

        if (!VerdictHasStar && tests.Where(IsOwn).MinBy(test => Place(test.Family))?.Family == family)
        {
            yield return StarNote;
        }

        foreach (TestResult test in members.Where(test => TwinOf(test) != test))
        {
            string same =
                $"{TestWords.Of(test)} (id: {test.Id}) has the same result here as {TestWords.Of(TwinOf(test))}.";
            yield return new Paragraph(Phrase.Capital(same)) { Small = true };
        }

        // Each test finds its pair in its own way, and a report names one.
        TestResult? withPair = answers.Any(NamesPair) ? null : Array.Find(members, test => test.Pair is not null);
        foreach (
            IGrouping<string, string> note in members
                .SelectMany(test => Notes(test, test == withPair), (test, note) => (test.Name, Note: note))
                .GroupBy(pair => pair.Note, pair => pair.Name)
        )
        {
            bool isOfAll = note.Count() == members.Length;
            yield return new Paragraph(isOfAll ? note.Key : $"{Phrase.List(note)}: {note.Key}") { Small = true };
        }
    }

    /// <summary>The answer's text, without what its own tables, the advice and the warnings say.</summary>
    private string Explain(Conclusion answer, TestResult[] tabled)
    {
        string text = answer.Text;
        Finding[] own = Finding.Of(report with { Conclusions = [answer] });
        foreach (TestResult test in tabled.Where(test => test.Pvalue is not null))
        {
            string name = TestWords.Of(test);
            bool isInVerdict = own.Any(finding => finding.Pvalue is not null && finding.Test?.Id == test.Id);
            text = text.Replace(
                    $" ({TestWords.Evidence(test)})",
                    isInVerdict ? "" : $" (see {name})",
                    StringComparison.Ordinal
                )
                .Replace($"{name} ({Phrase.PEquals(test.Pvalue!.Value)})", name, StringComparison.Ordinal);
        }

        if (answer.Advice is { } advice && actions.Advice.Contains(advice))
        {
            text = text.Replace($" {advice}", "", StringComparison.Ordinal);
        }

        TestResult[] support = Finding.Support(report, answer);
        string agreement =
            support.Length == 0
                ? ""
                : $" The same answer comes from {Phrase.List(support.Select(TestWords.Of))}, which {(support.Length == 1 ? "is" : "are")} published and whose assumptions are not in doubt here.";
        return Warnings.PointFrom(text) + agreement;
    }

    private Grid Table(TestResult[] alike)
    {
        var table = new ResultTable<TestResult>(alike)
            .Text(null, Name, "Test")
            .Text(null, test => test.Id, "Id")
            .Number(null, test => test.Statistic, "Statistic")
            .Number(null, test => test.Pvalue, "p-value", Phrase.PValue)
            .Text(null, Tables.Law, "Distribution");
        if (alike.Any(test => Warnings.NumbersOf(test) != ""))
        {
            table.Text(null, Warnings.NumbersOf, "Warnings");
        }

        return table.ToGrid() with
        {
            Wraps = true,
        };
    }
}
