using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>Estimates, comparisons and the next step: their tables, and their layout for people.</summary>
internal static class EstimatePages
{
    public static ResultTable Table(Estimates estimates) =>
        AddTerms(new ResultTable<Term>(estimates.Terms), term => term, estimates.Level)
            .Number("df", estimates.FreedomOf, HasOwnFreedoms(estimates) ? "df" : null, Freedom);

    public static ResultTable Table(WaldTest test) =>
        new ResultTable<WaldTest>([test])
            .Text("hypothesis", row => string.Join(", ", row.Hypotheses), "Hypothesis")
            .Number("statistic", row => row.Statistic, "Statistic")
            .Text("distribution", row => row.Distribution)
            .Number("df", row => row.Df[0])
            .Number("df2", row => row.Df is [_, var second] ? second : null)
            .Text(null, row => $"{row.Distribution}({string.Join(", ", row.Df.Select(Freedom))})", "Law")
            .Number("pvalue", row => row.Pvalue, "p-value", Phrase.PValue);

    /// <summary>A row for each term of each fit.</summary>
    public static ResultTable Table(ComparedFit[] fits) =>
        AddTerms(
                new ResultTable<(ComparedFit Fit, Term Term)>(
                    [.. fits.SelectMany(fit => fit.Estimates.Terms, (fit, term) => (fit, term))]
                )
                    .Text("fit", row => row.Fit.Name)
                    .Text("model", row => row.Fit.Fit.Model)
                    .Text("method", row => row.Fit.Estimates.Method),
                row => row.Term,
                fits[0].Estimates.Level
            )
            .Number("df", row => row.Fit.Estimates.FreedomOf(row.Term));

    public static IEnumerable<Block> Compose(Estimates estimates) =>
        [
            Table(estimates).ToGrid(),
            new Paragraph(
                $"Standard errors ({estimates.Method}): {estimates.Description}; {Law(estimates)}.{(estimates.Reason is null ? "" : $" {estimates.Reason}")}"
            ),
            .. BothIntervals(estimates.Terms),
            .. InstrumentTests(estimates),
        ];

    public static IEnumerable<Block> Compose(WaldTest test) =>
        [new Heading("Wald test"), Table(test).ToGrid() with { Wraps = true }, new Paragraph(test.Description)];

    /// <summary>As a paper has it: each estimate over its standard error, then what each column is.</summary>
    public static IEnumerable<Block> Compose(ComparedFit[] fits)
    {
        static string Stars(Term term) =>
            term.Pvalue switch
            {
                < 0.01 => "***",
                < 0.05 => "**",
                < 0.1 => "*",
                _ => "",
            };
        string[] Row(string label, Func<ComparedFit, string> cell) => [label, .. fits.Select(cell)];
        IEnumerable<string[]> terms = fits.SelectMany(fit => fit.Estimates.Terms, (_, term) => term.Name)
            .Distinct()
            .OrderBy(name => name == Estimate.Intercept)
            .SelectMany(name =>
            {
                Term? In(ComparedFit fit) => Array.FindLast(fit.Estimates.Terms, term => term.Name == name);
                return (string[][])
                    [
                        Row(
                            name,
                            fit =>
                                In(fit) is not { } term ? ""
                                : term.Estimate is { } x ? Phrase.Digits(x, 4) + Stars(term)
                                : "left out"
                        ),
                        Row("", fit => In(fit)?.Se is { } se ? $"({Phrase.Digits(se, 4)})" : ""),
                    ];
            });
        string[][] rows = [.. terms];
        yield return new Grid(
            Row("", fit => fit.Name),
            "l" + new string('c', fits.Length),
            [
                .. rows,
                Row("Response", fit => fit.Fit.Response),
                Row("Model", fit => fit.Fit.Model + (fit.Fit.Dynamic ? ", dynamic" : "")),
                .. FurtherRows(fits),
                Row("Std. errors", fit => fit.Estimates.Method),
                Row("Units", fit => Phrase.Whole(fit.Estimates.Units ?? fit.Fit.Units)),
                Row("Periods", fit => Phrase.Whole(fit.Fit.Periods)),
                Row("Observations", fit => Phrase.Whole(fit.Estimates.Rows ?? fit.Fit.Rows)),
            ]
        )
        {
            RuleBefore = rows.Length,
        };
        IEnumerable<string> notes = fits.GroupBy(
                fit => $"{fit.Estimates.Description}; {Law(fit.Estimates)}",
                fit => fit.Name
            )
            .Select(group => $" {string.Join(", ", group)}: {group.Key}.");
        yield return new Paragraph(
            $"Standard errors are in parentheses.{string.Concat(notes)} *** p < 0.01, ** p < 0.05, * p < 0.1."
        );
    }

    public static IEnumerable<Block> Compose(NextStep step, double level) =>
        [
            new Heading(step.Model is null ? "Standard errors" : "The next model"),
            new Paragraph(step.Text),
            .. step.Intervals.Length == 0
                ? []
                : (Block[])
                    [
                        new Paragraph(
                            $"{(step.Model is null ? "The" : $"As the model stands, with {step.Se} standard errors, the")} intervals, and how many times as wide as the usual ones they are:"
                        )
                        {
                            LeadsIn = true,
                        },
                        new ResultTable<Widening>([.. step.Intervals.Take(12)])
                            .Text(null, row => row.Term.Name, "Term")
                            .Number(null, row => row.Term.Estimate, "Estimate", Four)
                            .Number(null, row => row.Term.Lower, $"{Phrase.Percent(1 - level)} from", Four)
                            .Number(null, row => row.Term.Upper, "to", Four)
                            .Number(null, row => row.OverClassical, "Over classical", ratio => Phrase.Fixed(ratio, 1))
                            .Number(null, row => row.OverUnit, "Over unit", ratio => Phrase.Fixed(ratio, 1))
                            .ToGrid() with
                        {
                            Wraps = true,
                        },
                        .. BothIntervals(step.Intervals.Take(12).Select(row => row.Term)),
                        .. step.Intervals.Length > 12
                            ?
                            [
                                new Paragraph(
                                    $"The other {Phrase.Count(step.Intervals.Length - 12, "term")} are in the estimates."
                                ),
                            ]
                            : Array.Empty<Block>(),
                    ],
        ];

    /// <summary>The first stages, and then the test of overidentification.</summary>
    private static Block[] InstrumentTests(Estimates estimates)
    {
        InstrumentTest[] tests =
        [
            .. (estimates.FirstStage ?? []).Append(estimates.Overidentification).OfType<InstrumentTest>(),
        ];
        if (tests.Length == 0)
        {
            return [];
        }

        return
        [
            new Paragraph("The instruments, under the same standard errors:") { LeadsIn = true },
            new ResultTable<InstrumentTest>(tests)
                .Text(null, test => test.Term is null ? "Overidentification" : $"First stage of {test.Term}", "Test")
                .Number(null, test => test.Statistic, "F", Four)
                .Number(null, test => test.Df, "df", Freedom)
                .Number(null, test => test.Pvalue, "p-value", Phrase.PValue)
                .Number(null, test => test.EffectiveF, "Effective F", Four)
                .ToGrid(),
        ];
    }

    /// <summary>The rows of a comparison that say what weights, further effects and instruments its fits have, if any has.</summary>
    private static IEnumerable<string[]> FurtherRows(ComparedFit[] fits)
    {
        static string Figures(IEnumerable<double?>? values, Func<double, string> format) =>
            string.Join(", ", (values ?? []).OfType<double>().Select(format));
        (string Label, Func<ComparedFit, string> Cell)[] rows =
        [
            ("Absorbed", fit => string.Join(", ", fit.Fit.Absorbed ?? [])),
            ("Weights", fit => fit.Fit.Weights ?? ""),
            ("Instrumented", fit => string.Join(", ", fit.Fit.Endogenous ?? [])),
            ("First-stage F", fit => Figures(fit.Estimates.FirstStage?.Select(test => test.Statistic), Four)),
            ("Overidentification p", fit => Figures([fit.Estimates.Overidentification?.Pvalue], Phrase.PValue)),
        ];
        return rows.Where(row => fits.Any(fit => row.Cell(fit) != ""))
            .Select(row => (string[])[row.Label, .. fits.Select(row.Cell)]);
    }

    private static string Four(double value) => Phrase.Digits(value, 4);

    private static string Freedom(double df) => df < 100 ? Phrase.Number(df) : Phrase.Whole((long)Math.Round(df));

    private static bool HasOwnFreedoms(Estimates estimates) =>
        estimates.Terms.Any(term => term.Se is not null && estimates.FreedomOf(term) != estimates.Df);

    private static string Law(Estimates estimates)
    {
        string law = estimates.Df is { } df ? $"t({Freedom(df)})" : "normal";
        return (HasOwnFreedoms(estimates) ? "t with each term's own degrees of freedom" : law)
            + (estimates.SmallSample ? "" : ", with no small-sample factor");
    }

    /// <summary>For the terms for which auto compared two.</summary>
    private static Block[] BothIntervals(IEnumerable<Term> terms)
    {
        static string Ends(Candidate? interval) =>
            interval is null ? "none" : $"{Four(interval.Lower)} to {Four(interval.Upper)}";
        Term[] compared = [.. terms.Where(term => term.Cosine is not null)];
        if (compared.Length == 0)
        {
            return [];
        }

        return
        [
            new Paragraph("The two intervals, of which the wider is reported:") { LeadsIn = true },
            new ResultTable<Term>(compared)
                .Text(null, term => term.Name, "Term")
                .Text(null, term => Ends(term.Clustered), "Clustered")
                .Text(null, term => Ends(term.Cosine), "From cosines")
                .ToGrid(),
        ];
    }

    private static ResultTable<T> AddTerms<T>(ResultTable<T> table, Func<T, Term> term, double level) =>
        table
            .Text("term", row => term(row).Name, "Term")
            .Number("estimate", row => term(row).Estimate, "Estimate", value => Phrase.Digits(value, 5))
            .Number("se", row => term(row).Se, "Std. error", value => Phrase.Digits(value, 4))
            .Number("t", row => term(row).T, "t", value => Phrase.Fixed(value, 2))
            .Number("pvalue", row => term(row).Pvalue, "p-value", Phrase.PValue)
            .Number("lower", row => term(row).Lower, $"{Phrase.Percent(1 - level)} from", Four)
            .Number("upper", row => term(row).Upper, "to", Four);
}
