using PanelNative.Inference;
using PanelNative.Models;

namespace PanelNative.Reports;

internal static partial class ComparisonPage
{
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
                fit => $"{fit.Estimates.Description}; {EstimatePages.Law(fit.Estimates)}",
                fit => fit.Name
            )
            .Select(group => $" {string.Join(", ", group)}: {group.Key}.");
        yield return new Paragraph(
            $"Standard errors are in parentheses.{string.Concat(notes)} *** p < 0.01, ** p < 0.05, * p < 0.1."
        );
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
            ("First-stage F", fit => Figures(fit.Estimates.FirstStage?.Select(test => test.Statistic), EstimatePages.Four)),
            ("Overidentification p", fit => Figures([fit.Estimates.Overidentification?.Pvalue], Phrase.PValue)),
        ];
        return rows.Where(row => fits.Any(fit => row.Cell(fit) != ""))
            .Select(row => (string[])[row.Label, .. fits.Select(row.Cell)]);
    }
}
