using PanelNative.Inference;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>Estimates and the next step: their tables, and their layout for people.</summary>
internal static class EstimatePages
{
    private const int MostWidenings = 12;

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
            .Text(null, row => $"{row.Distribution}({string.Join(", ", row.Df.Select(Freedom))})", "Distribution")
            .Number("pvalue", row => row.Pvalue, "p-value", Phrase.PValue);

    public static IEnumerable<Block> Compose(Estimates estimates) =>
        [
            Table(estimates).ToGrid(),
            new Paragraph(
                $"Standard errors: {estimates.Description}; {Law(estimates)}.{(estimates.Reason is null ? "" : $" {estimates.Reason}")}"
            ),
            .. BothIntervals(estimates.Terms),
            .. InstrumentTests(estimates),
        ];

    public static IEnumerable<Block> Compose(WaldTest test) =>
        [new Heading("Wald test"), Table(test).ToGrid() with { Wraps = true }, new Paragraph(test.Description)];

    /// <summary>A diagnosis's intervals.</summary>
    public static IEnumerable<Block> Compose(Widening[] intervals, double level)
    {
        Widening[] shown = [.. intervals.Take(MostWidenings)];
        yield return new Paragraph(
            "The last two columns divide each interval's width by that of the classical one, and by that of the usual one clustered by unit."
        )
        {
            LeadsIn = true,
        };
        yield return new ResultTable<Widening>(shown)
            .Text(null, row => row.Term.Name, "Term")
            .Number(null, row => row.Term.Estimate, "Estimate", Four)
            .Number(null, row => row.Term.Se, "Std. error", Four)
            .Number(null, row => row.Term.Lower, End("Lower", level), Four)
            .Number(null, row => row.Term.Upper, End("Upper", level), Four)
            .Number(null, row => row.OverClassical, "vs classical", ratio => Phrase.Fixed(ratio, 1))
            .Number(null, row => row.OverUnit, "vs clustered", ratio => Phrase.Fixed(ratio, 1))
            .ToGrid() with
        {
            Wraps = true,
        };
        foreach (Block block in BothIntervals(shown.Select(row => row.Term)))
        {
            yield return block;
        }

        if (intervals.Length > shown.Length)
        {
            yield return new Paragraph(
                $"The estimates have {Phrase.Count(intervals.Length - shown.Length, "more term")}."
            );
        }
    }

    /// <summary>The header of an interval's end, such as "Lower 95%".</summary>
    public static string End(string side, double level) => $"{side} {Phrase.Percent(1 - level)}";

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

    public static string Freedom(double df) => df < 100 ? Phrase.Number(df) : Phrase.Whole((long)Math.Round(df));

    private static bool HasOwnFreedoms(Estimates estimates) =>
        estimates.Terms.Any(term => term.Se is not null && estimates.FreedomOf(term) != estimates.Df);

    public static string Law(Estimates estimates)
    {
        string law = estimates.Df is { } df ? $"t({Freedom(df)})" : "normal";
        return (HasOwnFreedoms(estimates) ? "t tests with each term's own degrees of freedom" : law)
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
            new Paragraph("The two intervals that were compared:") { LeadsIn = true },
            new ResultTable<Term>(compared)
                .Text(null, term => term.Name, "Term")
                .Text(null, term => Ends(term.Clustered), "Clustered")
                .Text(null, term => Ends(term.Cosine), "Equal-weighted cosine")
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
            .Number("lower", row => term(row).Lower, End("Lower", level), Four)
            .Number("upper", row => term(row).Upper, End("Upper", level), Four);
}
