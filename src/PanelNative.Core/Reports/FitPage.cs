namespace PanelNative.Reports;

/// <summary>What is shown of a fit itself.</summary>
internal static class FitPage
{
    /// <summary>With the description and the table's heading, a printed fit then has about a dozen lines.</summary>
    private const int PrintedTerms = 8;

    /// <summary>R² and the residual standard error, if the summary has them.</summary>
    public static IEnumerable<Block> Goodness(FitSummary fit)
    {
        if (fit is not { RSquaredOverall: { } overall, Sigma: { } sigma })
        {
            return [];
        }

        string within = fit.RSquaredWithin is { } share ? $" overall, and {Phrase.Fixed(share, 4)} within" : "";
        return
        [
            new Paragraph(
                $"R-squared {Phrase.Fixed(overall, 4)}{within}. Residual standard error {Phrase.Digits(sigma, 4)}."
            ),
        ];
    }

    /// <summary>The first few coefficients, and how to see the rest. One more would take no more room than that note.</summary>
    public static IEnumerable<Block> Brief(Report report, string language)
    {
        if (report.Coefficients is not { Length: > PrintedTerms + 1 } all)
        {
            return Composer.Compose(report, singleTest: false, language);
        }

        string call = language == "r" ? "coef(fit)" : "fit.coefficients";
        Block[] blocks =
        [
            .. Composer.Compose(report with { Coefficients = all[..PrintedTerms] }, singleTest: false, language),
        ];
        var rest = new Paragraph($"{Phrase.Whole(all.Length - PrintedTerms)} more terms are in {call}.");
        return [.. blocks[..2], rest, .. blocks[2..]];
    }
}
