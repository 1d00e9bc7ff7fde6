using System.Globalization;
using PanelNative.Inference;

namespace PanelNative.Reports;

/// <summary>Coefficients with their intervals, rounded as far as their standard errors warrant.</summary>
internal static class CoefficientTable
{
    private const int MostDecimals = 4;

    /// <summary>Long names are shortened so that a row is at most <paramref name="width"/> characters.</summary>
    public static Grid Of(Term[] terms, double level, int width)
    {
        int decimals = terms.Where(IsOrdinary).Select(DecimalsOf).DefaultIfEmpty(MostDecimals).Max();
        string Show(Term term, double? value) =>
            value switch
            {
                null => "",
                { } x when IsOrdinary(term) => Phrase.Fixed(x, decimals),
                { } x when Math.Abs(x) >= 1e7 => x.ToString("0.00e+00", CultureInfo.InvariantCulture),
                { } x => Phrase.Number(x),
            };
        string[] headers =
        [
            "Term",
            "Estimate",
            "Std. error",
            "df",
            "p-value",
            EstimatePages.End("Lower", level),
            EstimatePages.End("Upper", level),
        ];
        string[][] numbers =
        [
            .. terms.Select(term =>
                (string[])
                    [
                        term.Estimate is null ? "left out" : Show(term, term.Estimate),
                        Show(term, term.Se),
                        term.Df is { } df ? EstimatePages.Freedom(df) : "",
                        term.Pvalue is { } p ? Phrase.ShortPValue(p) : "",
                        Show(term, term.Lower),
                        Show(term, term.Upper),
                    ]
            ),
        ];
        int taken = headers[1..]
            .Select((header, k) => 2 + Math.Max(header.Length, numbers.Max(row => row[k].Length)))
            .Sum();
        return new(
            headers,
            "lrrrrrr",
            [.. terms.Zip(numbers, (term, row) => (string[])[Phrase.Shorten(term.Name, width - taken), .. row])]
        );
    }

    /// <summary>Such rows share their number of decimals, so that the points line up.</summary>
    private static bool IsOrdinary(Term term) => term is { Se: >= 1e-3 and < 1e5, Estimate: > -1e5 and < 1e5 };

    /// <summary>For three digits of the standard error.</summary>
    private static int DecimalsOf(Term term) =>
        Math.Clamp(2 - (int)Math.Floor(Math.Log10(term.Se!.Value)), 0, MostDecimals);
}
