using PanelNative.Inference;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>Estimates and the next step: their tables, and their layout for people.</summary>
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

    public static string Four(double value) => Phrase.Digits(value, 4);

    private static string Freedom(double df) => df < 100 ? Phrase.Number(df) : Phrase.Whole((long)Math.Round(df));

    private static bool HasOwnFreedoms(Estimates estimates) =>
        estimates.Terms.Any(term => term.Se is not null && estimates.FreedomOf(term) != estimates.Df);

    public static string Law(Estimates estimates)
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

    public static ResultTable<T> AddTerms<T>(ResultTable<T> table, Func<T, Term> term, double level) =>
        table
            .Text("term", row => term(row).Name, "Term")
            .Number("estimate", row => term(row).Estimate, "Estimate", value => Phrase.Digits(value, 5))
            .Number("se", row => term(row).Se, "Std. error", value => Phrase.Digits(value, 4))
            .Number("t", row => term(row).T, "t", value => Phrase.Fixed(value, 2))
            .Number("pvalue", row => term(row).Pvalue, "p-value", Phrase.PValue)
            .Number("lower", row => term(row).Lower, $"{Phrase.Percent(1 - level)} from", Four)
            .Number("upper", row => term(row).Upper, "to", Four);
}
