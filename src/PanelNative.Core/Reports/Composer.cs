using PanelNative.Families;
using PanelNative.Models;
using PanelNative.Simulation;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>Lays a report out for people, in any format.</summary>
internal static class Composer
{
    public static IEnumerable<Block> Compose(Report report, bool singleTest, string language) =>
        report switch
        {
            { Tests: [var only] } when singleTest => OneTest(report, only),
            { Tests: { } tests, Fit: { } fit } =>
            [
                .. Diagnosis(report, fit, tests),
                .. report.NextStep is { } step
                    ? EstimatePages
                        .Compose(step, report.Verdict?.Level ?? 0.05, language)
                        .Prepend(new Heading("Next step"))
                    : [],
            ],
            { Estimates: { } estimates, Fit: { } fit } =>
            [
                Describe(fit),
                .. EstimatePages.Compose(estimates),
                .. Warnings(estimates.Warnings),
            ],
            { Comparison: { } fits } =>
            [
                .. EstimatePages.Compose(fits),
                .. Section(
                    "Warnings",
                    fits.SelectMany(fit => fit.Estimates.Warnings, (fit, warning) => (fit.Name, Warning: warning))
                        .GroupBy(pair => pair.Warning, pair => pair.Name)
                        .Select(group => $"{group.Key.Code} ({string.Join(", ", group)}): {Advice(group.Key)}")
                ),
            ],
            { Variables: { } variables } =>
            [
                new Heading("The variables"),
                Tables.Variables(variables).ToGrid(),
                new Paragraph(
                    "CD's null is no dependence, and CIPS's a unit root. The exponent runs from 0.5 (weak) to 1 (a common factor)."
                ),
                .. Section(
                    "Notes",
                    variables
                        .SelectMany(
                            row => row.Warnings.Select(Advice).Prepend(row.Note).OfType<string>(),
                            (row, note) => (row.Name, Note: note)
                        )
                        .GroupBy(pair => pair.Note, pair => pair.Name)
                        .Select(group => $"{string.Join(", ", group)}: {group.Key}")
                ),
            ],
            { StrongestPairs: { } pairs } => [new Heading("The most correlated pairs"), Tables.Pairs(pairs).ToGrid()],
            { Moments: { } moments } => Moments(moments),
            { Simulation: { } simulation } => Simulation(simulation),
            { Catalogue: { } catalogue } => Catalogue(catalogue),
            { Fit: { } fit } => Fit(fit, report.Coefficients ?? []),
            _ => throw new PanelException("This result has nothing to show."),
        };

    private static string Advice(PanelWarning warning) => $"{warning.Message} {warning.Remedy}";

    private static IEnumerable<Block> Section(string title, IEnumerable<string> items) =>
        items.ToArray() is { Length: > 0 } some ? [new Heading(title), new Bullets(some)] : [];

    private static IEnumerable<Block> Warnings(IEnumerable<PanelWarning> warnings) =>
        Section("Warnings", warnings.Select(w => $"{w.Code}: {Advice(w)}"));

    private static Paragraph Describe(FitSummary fit)
    {
        string model =
            fit.Model == "residuals"
                ? "Residuals as given"
                : $"Model {fit.Model}{(fit.Dynamic ? ", dynamic" : "")}: {fit.Response} on "
                    + $"{(fit.Regressors.Length == 0 ? "no regressors" : Phrase.Some(fit.Regressors, fit.Regressors.Length, 12))}";
        return new(
            $"{model}. {Phrase.Count(fit.Units, "unit")} ({fit.Unit}), {Phrase.Count(fit.Periods, "period")} "
                + $"({fit.Time}), "
                + $"{Phrase.Count(fit.Rows, "row")}, {(fit.Balanced ? "balanced" : "unbalanced")}."
        );
    }

    private static IEnumerable<Block> Fit(FitSummary fit, Coefficient[] coefficients) =>
        [
            Describe(fit),
            .. coefficients.Length == 0 ? [] : (Block[])[Tables.Coefficients(coefficients).ToGrid()],
            .. Warnings(fit.Warnings),
        ];

    private static IEnumerable<string> Notes(TestResult test) =>
        new[]
        {
            test.Note,
            test.Pair is [string a, string b]
                ? $"The most correlated pair is {Phrase.Quote(a)} and {Phrase.Quote(b)}."
                : null,
        }.OfType<string>();

    private static IEnumerable<Block> OneTest(Report report, TestResult test) =>
        [
            new Heading(test.Name),
            new Paragraph(
                string.Join(
                    ' ',
                    Notes(test)
                        .Prepend($"{Phrase.Count(test.Units, "unit")}, {Phrase.Count(test.Periods, "period")}.")
                        .Prepend(
                            test.Pvalue is null
                                ? "Descriptive."
                                : $"Null: {test.NullHypothesis}. Alternative: {test.AlternativeHypothesis}."
                        )
                )
            ),
            Tables.Tests(report with { Fit = null }, [test], []).ToGrid(),
            .. Warnings(test.Warnings),
        ];

    private static IEnumerable<Block> Diagnosis(Report report, FitSummary fit, TestResult[] tests)
    {
        List<Block> blocks = report.Verdict is { } verdict
            ? [new Heading("Verdict"), new Paragraph(verdict.Text), Describe(fit)]
            : [Describe(fit)];
        blocks.AddRange(
            report
                .Answers.Where(answer =>
                    tests.All(test => test.Family != answer.Family) && answer.Family != DependenceFamily.Name
                )
                .Select(answer => new Paragraph(answer.Text))
        );
        foreach (
            IGrouping<string, TestResult> members in tests
                .GroupBy(test => test.Family)
                .OrderBy(group => Place(group.Key))
        )
        {
            blocks.Add(
                new Heading(Diagnostics.Catalogue.Families.ElementAtOrDefault(Place(members.Key))?.Title ?? members.Key)
            );
            blocks.AddRange(
                report
                    .Answers.Where(c => c.Family == members.Key && c.Family != DependenceFamily.Name)
                    .Select(c => new Paragraph(c.Text))
            );
            blocks.Add(Tables.Tests(report, members, []).ToGrid());
            blocks.AddRange(
                members
                    .SelectMany(Notes, (test, note) => (test.Id, Note: note))
                    .GroupBy(pair => pair.Note, pair => pair.Id)
                    .Select(group => new Paragraph($"{string.Join(", ", group)}: {group.Key}"))
            );
        }

        IEnumerable<string> own = tests
            .SelectMany(test => test.Warnings.Except(fit.Warnings), (test, warning) => (test.Id, Warning: warning))
            .GroupBy(pair => pair.Warning, pair => pair.Id)
            .Select(group => $"{group.Key.Code} ({string.Join(", ", group)}): {Advice(group.Key)}");
        IEnumerable<string> skipped = (report.Skipped ?? [])
            .GroupBy(test => test.Reason.Replace($"Test {test.Id} ", "", StringComparison.Ordinal), test => test.Id)
            .Select(group => $"{string.Join(", ", group)}: {group.Key}");
        return
        [
            .. blocks,
            .. Section("Warnings", fit.Warnings.Select(w => $"{w.Code}: {Advice(w)}").Concat(own)),
            .. Section("Not run", skipped),
        ];
    }

    private static int Place(string family) =>
        Diagnostics.Catalogue.Families.TakeWhile(known => known.Id != family).Count();

    private static IEnumerable<Block> Moments(MomentEstimates moments)
    {
        return
        [
            new Heading("Moments of the error and the individual effect"),
            Tables.Moments(moments.Estimates).ToGrid(),
            new Paragraph("A normal variable has skewness 0 and kurtosis 3."),
            .. Warnings(moments.Warnings),
        ];
    }

    private static IEnumerable<Block> Simulation(SimulationSummary s)
    {
        yield return new Heading($"Simulation: {s.Design}");
        yield return new Paragraph(
            $"{string.Join(", ", s.Settings.Select(setting => $"{setting.Key}={setting.Value}"))}. "
                + $"{Phrase.Count(s.Reps, "draw")}, seed {s.Seed}, level {Phrase.Percent(s.Level)}."
        );
        if (s.Tests.Length > 0)
        {
            yield return Tables.SimulatedTests(s.Tests).ToGrid();
        }

        if (s.Moments.Length > 0)
        {
            yield return Tables.SimulatedMoments(s.Moments).ToGrid();
        }

        foreach (Block block in Warnings(s.Warnings))
        {
            yield return block;
        }
    }

    private static IEnumerable<Block> Catalogue(CatalogueEntry[] entries) =>
        entries
            .GroupBy(entry => entry.Family)
            .SelectMany(family =>
                (Block[])
                    [
                        new Heading(char.ToUpperInvariant(family.Key[0]) + family.Key[1..]),
                        new Bullets([
                            .. family.Select(e =>
                                $"{string.Join(" or ", e.Aliases.Prepend(e.Id))}: {e.Name} ({e.Reference}). "
                                + $"{(e.Distribution == TestDefinition.None ? "" : $"Null: {e.NullHypothesis}. ")}"
                                + "Assumes: "
                                + $"{e.Assumptions}{(e.BalancedOnly ? " Balanced panels only." : "")}{(e.Options.Length > 0 ? $" Options: {string.Join(", ", e.Options)}." : "")}"
                            ),
                        ]),
                    ]
            );
}
