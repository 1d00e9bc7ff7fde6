using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Where the response seldom changes, the sizes of the residuals' changes say little of the errors' variance.</summary>
internal static class StickyResponse
{
    private const double MostUnchanged = 2.0 / 3,
        BeyondDoubt = 1e-8;

    public static IEnumerable<PanelWarning> Warnings(FitAnalysis analysis, Outcome outcome)
    {
        if (analysis is not { HasRows: true, Fit.HasData: true } || outcome.UpperTail!() < BeyondDoubt)
        {
            yield break;
        }

        double share = ShareUnchanged(analysis.Fit.Data);
        if (share > MostUnchanged)
        {
            yield return new(
                "sticky_response",
                $"The response is the same as in the row before in {Phrase.Whole((long)(100 * share))}% of the rows, as with rare events, and this test does not hold then.",
                "Cluster the standard errors by unit. The variance of a dummy or a count moves with its mean anyway."
            );
        }
    }

    private static double ShareUnchanged(Panel data)
    {
        double unchanged = 0;
        for (int unit = 0; unit < data.Layout.Units; unit++)
        {
            ReadOnlySpan<double> response = data.Values(data.Regressors, unit);
            for (int row = 1; row < response.Length; row++)
            {
                unchanged += response[row] == response[row - 1] ? 1 : 0;
            }
        }

        return unchanged / Math.Max(1, data.Layout.Rows - data.Layout.Units);
    }
}
