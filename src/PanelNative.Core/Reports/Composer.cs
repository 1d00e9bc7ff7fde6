using PanelNative.Diagnostics;
using PanelNative.Simulation;

namespace PanelNative.Reports;

/// <summary>Lays a report out for people, in any format.</summary>
internal static class Composer
{
    public static IEnumerable<Block> Compose(Report report, bool singleTest) =>
        report switch
        {
            { Tests: [var only] } when singleTest => OneTest(only),
            { Tests: { } tests, Fit: { } fit } => Diagnosis(report, fit, tests),
            { Moments: { } moments } => Moments(moments),
            { Simulation: { } simulation } => Simulation(simulation),
            { Catalogue: { } catalogue } => Catalogue(catalogue),
            { Fit: { } fit } => Fit(fit, report.Coefficients ?? []),
            _ => throw new PanelException("This result has nothing to show."),
        };

    private static string Figure(double? value) =>
        value is not { } x ? ""
        : x == 0 || Math.Abs(x) is >= 1e-3 and < 1e9 ? Phrase.Fixed(x, Math.Abs(x) < 1 ? 4 : 3)
        : Phrase.Number(x, 4);

    private static string Share(double? value) => value is { } share ? Phrase.Fixed(100 * share, 1) : "";

    private static string Law(TestResult test) =>
        test.Distribution == TestDefinition.None ? ""
        : test.Df.Count > 0 ? $"{test.Distribution}({string.Join(", ", test.Df.Select(df => Phrase.Fixed(df, 0)))})"
        : test.Distribution
            + test.Alternative switch
            {
                "two-sided" => ", two-sided",
                "less" => ", lower tail",
                _ => "",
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
            .. coefficients.Length == 0
                ? []
                : (Block[])
                    [
                        new Grid(
                            ["Term", "Coefficient"],
                            "lr",
                            [
                                .. coefficients.Select(c =>
                                    new[] { c.Name, c.Estimate is { } x ? Phrase.Number(x, 7) : "left out" }
                                ),
                            ]
                        ),
                    ],
            .. Warnings(fit.Warnings),
        ];

    private static Grid Table(
        IEnumerable<TestResult> tests,
        string? chosen,
        IReadOnlyCollection<PanelWarning> shared
    ) =>
        new(
            ["Test", "Statistic", "p-value", "Null law", "Warnings"],
            "lrrll",
            [
                .. tests.Select(test =>
                    new[]
                    {
                        test.Id + (test.Id == chosen ? " (verdict)" : ""),
                        Figure(test.Statistic),
                        test.Pvalue is { } p ? Phrase.PValue(p) : "",
                        Law(test),
                        string.Join(", ", test.Warnings.Except(shared).Select(warning => warning.Code).Distinct()),
                    }
                ),
            ]
        );

    private static IEnumerable<string> Notes(TestResult test) =>
        new[]
        {
            test.Note,
            test.Pair is [string a, string b]
                ? $"The most correlated pair is {Phrase.Quote(a)} and {Phrase.Quote(b)}."
                : null,
        }.OfType<string>();

    private static IEnumerable<Block> OneTest(TestResult test) =>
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
            Table([test], null, []),
            .. Warnings(test.Warnings),
        ];

    private static IEnumerable<Block> Diagnosis(Report report, FitSummary fit, TestResult[] tests)
    {
        List<Block> blocks = report.Verdict is { } verdict
            ? [new Heading("Verdict"), new Paragraph(verdict.Text), Describe(fit)]
            : [Describe(fit)];
        foreach (
            (string family, string title) in new[]
            {
                ("dependence", "Cross-sectional dependence"),
                ("sphericity", "Sphericity"),
                ("effects", "Pooled, one-way or two-way?"),
            }
        )
        {
            if (Array.FindAll(tests, test => test.Family == family) is { Length: > 0 } members)
            {
                blocks.Add(new Heading(title));
                blocks.AddRange(
                    family == "effects" && report.Effects is { } effects ? [new Paragraph(effects.Text)] : []
                );
                blocks.Add(Table(members, report.Verdict?.Test, fit.Warnings));
                blocks.AddRange(
                    members
                        .SelectMany(Notes, (test, note) => (test.Id, Note: note))
                        .GroupBy(pair => pair.Note, pair => pair.Id)
                        .Select(group => new Paragraph($"{string.Join(", ", group)}: {group.Key}"))
                );
            }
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

    private static string MomentName(string quantity) =>
        quantity switch
        {
            "2" => "variance",
            "3" => "third moment",
            "4" => "fourth moment",
            _ => quantity,
        };

    private static IEnumerable<Block> Moments(MomentEstimates moments)
    {
        static string Show(double? value) => value is { } x ? Phrase.Number(x, 5) : "";
        return
        [
            new Heading("Moments of the error and the individual effect"),
            new Grid(
                ["Of", "Moment", "Estimate", "Std. error", "95% from", "to"],
                "llrrrr",
                [
                    .. moments.Estimates.Select(m =>
                        new[]
                        {
                            m.Component,
                            MomentName(m.Quantity),
                            Show(m.Estimate),
                            Show(m.StandardError),
                            Show(m.Lower),
                            Show(m.Upper),
                        }
                    ),
                ]
            ),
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
            yield return new Grid(
                ["Test", "Rejected %", "Std. error", "Size-adjusted %", "Warned %"],
                "lrrrr",
                [
                    .. s.Tests.Select(t =>
                        new[]
                        {
                            t.Id,
                            Share(t.RejectionRate),
                            Share(t.StandardError),
                            Share(t.SizeAdjustedPower),
                            Share(t.WarningRate),
                        }
                    ),
                ]
            );
        }

        if (s.Moments.Length > 0)
        {
            yield return new Grid(
                ["Of", "Moment", "Truth", "Mean", "Std. dev.", "Covered %"],
                "llrrrr",
                [
                    .. s.Moments.Select(m =>
                        new[]
                        {
                            m.Component,
                            MomentName(m.Quantity),
                            Figure(m.Truth),
                            Figure(m.Mean),
                            Figure(m.StandardDeviation),
                            Share(m.Coverage),
                        }
                    ),
                ]
            );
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
