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
            { Tests: { } tests, Fit: { } fit } => new DiagnosisPage(report, fit, tests).Compose(language),
            { Estimates: { } estimates, Fit: { } fit } =>
            [
                Describe(fit),
                .. EstimatePages.Compose(estimates),
                .. FitPage.Goodness(fit),
                .. Warnings(estimates.Warnings),
            ],
            { Wald: { } wald } => [.. EstimatePages.Compose(wald), .. Warnings(wald.Warnings)],
            { Comparison: { } fits } => ComparisonPage.Compose(fits, report.Style),
            { Variables: { } variables } =>
            [
                new Heading("The variables"),
                Tables.Variables(variables).ToGrid(),
                new Paragraph(
                    "CD (Pesaran 2004) tests the null of no cross-sectional dependence, and CIPS (Pesaran 2007) that of a unit root. The exponent of dependence (Bailey, Kapetanios and Pesaran 2019) runs from 0.5 (weak) to 1 (a common factor)."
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
                .. Warnings(report.Fit?.Warnings ?? []),
            ],
            { StrongestPairs: { } pairs } =>
            [
                new Heading("The most correlated pairs"),
                Tables.Pairs(pairs).ToGrid(),
                .. Warnings(report.Fit?.Warnings ?? []),
            ],
            { Moments: { } moments } => Moments(moments),
            { Simulation: { } simulation } => Simulation(simulation),
            { Catalogue: { } catalogue } => Catalogue(catalogue),
            { Fit: { } fit } => Fit(fit, report.Coefficients ?? []),
            _ => throw new PanelException("This result has nothing to show."),
        };

    private static string Advice(PanelWarning warning) => DisplayNames.Warning(warning);

    public static IEnumerable<Block> Section(string title, IEnumerable<string> items) =>
        items.ToArray() is { Length: > 0 } some ? [new Heading(title), new Bullets(some)] : [];

    private static Block[] Warnings(IEnumerable<PanelWarning> warnings) => new WarningList([.. warnings], []).Blocks;

    public static Paragraph Describe(FitSummary fit)
    {
        string words = DisplayNames.Model(fit.Model),
            gloss = words.StartsWith(fit.Model, StringComparison.Ordinal) ? "" : $" ({words})";
        string model =
            fit.Model == "residuals"
                ? "Residuals as given"
                : $"Model {fit.Model}{gloss}{(fit.Dynamic ? ", dynamic" : "")}: {fit.Response} on "
                    + $"{(fit.Regressors.Length == 0 ? "no regressors" : Regressors(fit.Regressors))}";
        return new(
            $"{string.Join("; ", fit.Clauses().Prepend(model))}. {Phrase.Count(fit.Units, "unit")} ({fit.Unit}), {Phrase.Count(fit.Periods, "period")} "
                + $"({fit.Time}), "
                + $"{Phrase.Count(fit.Rows, "row")}, {(fit.Balanced ? "balanced" : "unbalanced")}."
        );
    }

    /// <summary>A factor's dummies are counted, since the table lists them.</summary>
    private static string Regressors(string[] names)
    {
        static string? FactorOf(string name) =>
            TermName.Parts(name) is [{ Level: not null, IsGuess: false } dummy] ? dummy.Variable : null;
        string[] items =
        [
            .. names
                .GroupBy(name => FactorOf(name) ?? name)
                .SelectMany(alike =>
                    alike.Count() > 2 ? [$"{Phrase.Whole(alike.Count())} dummies of {alike.Key}"] : alike.ToArray()
                ),
        ];
        return Phrase.Some(items, items.Length, 12);
    }

    private static IEnumerable<Block> Fit(FitSummary fit, Coefficient[] coefficients) =>
        [
            Describe(fit),
            .. coefficients.Length == 0 ? [] : (Block[])[Tables.Coefficients(coefficients).ToGrid()],
            .. Warnings(fit.Warnings),
        ];

    private static IEnumerable<Block> OneTest(Report report, TestResult test) =>
        [
            new Heading(test.Name),
            new Paragraph(
                string.Join(
                    ' ',
                    DiagnosisPage
                        .Notes(test)
                        .Prepend($"{Phrase.Count(test.Units, "unit")}, {Phrase.Count(test.Periods, "period")}.")
                        .Prepend(
                            test.Pvalue is null
                                ? "Descriptive."
                                : $"Null: {test.NullHypothesis}. Alternative: {test.AlternativeHypothesis}."
                        )
                )
            ),
            Tables.Tests(report, [test], []).ToGrid(),
            .. Warnings(test.Warnings),
            new Paragraph(
                DiagnosisPage.IsOwn(test)
                    ? $"Unpublished: {TestDefinition.OwnReference}."
                    : string.Join(' ', Bibliography.CitedIn([test.Reference]).DefaultIfEmpty(test.Reference))
            )
            {
                Small = true,
            },
        ];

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
                        new Heading(Diagnostics.Catalogue.FamilyOf(family.Key)?.Title ?? family.Key),
                        new Bullets(
                            [
                                .. family.Select(e =>
                                    $"{string.Join(" or ", e.Aliases.Prepend(e.Id))}: {e.Name} ({e.Reference}). "
                                    + $"{(e.Distribution == TestDefinition.None ? "" : $"Null: {e.NullHypothesis}. ")}"
                                    + "Assumes: "
                                    + $"{e.Assumptions}{(e.BalancedOnly ? " Balanced panels only." : "")}{(e.Options.Length > 0 ? $" Options: {string.Join(", ", e.Options)}." : "")}"
                                ),
                            ]
                        ),
                    ]
            );
}
