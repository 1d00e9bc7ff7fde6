using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Reports;

/// <summary>The residuals over time, each picture with the band that holds 95% of its points under the null.</summary>
internal static class ResidualPlots
{
    private static readonly double Critical = Tails.NormalQuantile(0.025);

    /// <summary>Independent units give a period's mean the variance Σe²/n².</summary>
    public static PlotData PeriodMeans(FitAnalysis analysis)
    {
        (Panel panel, Layout layout) = (analysis.Fit.Panel, analysis.Residuals.Layout);
        double[] totals = new double[layout.Periods],
            squares = new double[layout.Periods],
            scratch = new double[layout.Longest];
        Series.Reader reader = analysis.Residuals.Open();
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            Span<double> own = scratch.AsSpan(0, layout.Length(unit));
            reader[unit].CopyTo(own);
            layout.AddByPeriod(unit, own, totals);
            Vectors.Multiply(own, own);
            layout.AddByPeriod(unit, own, squares);
        }

        (int[] counts, long[] positions) = (layout.UnitsPerPeriod(), panel.Layout.Positions.ToArray());
        double?[] Means(IEnumerable<double> sums) =>
            [.. sums.Zip(counts, (sum, count) => (double?)(sum / count * panel.Response.Scale))];
        return new(
            "Mean residual in each period",
            analysis.Shape.TimeEffectsRemoved
                ? "Time effects or period means were removed, so the means are about zero by construction."
                : "Independent units would keep 95% of the means inside the band; a mean outside it is a shock common to the units."
        )
        {
            Axis = Phrase.OneLine(panel.Periods.Name),
            Labels =
            [
                .. layout
                    .Positions.ToArray()
                    .Select(position =>
                        Phrase.OneLine(panel.Periods.Label(panel.PeriodLevel(Array.BinarySearch(positions, position))))
                    ),
            ],
            Values = Means(totals),
            Lower = Means(squares.Select(sum => -Critical * Math.Sqrt(sum))),
            Upper = Means(squares.Select(sum => Critical * Math.Sqrt(sum))),
        };
    }

    /// <summary>The mean over units of their autocorrelations, with the moments that <see cref="AssumptionChecks"/> uses.</summary>
    public static PlotData Autocorrelations(FitAnalysis analysis)
    {
        (double[] sums, NullShape shape) = (analysis.Correlations.Sums.Products.Lags, analysis.NullShape);
        double freedom = analysis.Shape.MeanLength - 1 - analysis.Shape.OwnRegressors;
        int[] lags = [.. Enumerable.Range(0, sums.Length).Where(lag => shape.Means.Lags[lag] > 0)];
        if (lags.Length == 0 || freedom < 2)
        {
            throw new NotApplicableException("of the autocorrelations needs at least 3 periods to spare for each unit");
        }

        double?[] Scaled(Func<int, double> sum) =>
            [.. lags.Select(lag => (double?)(sum(lag) / (shape.Means.Lags[lag] * freedom)))];
        return new(
            "Autocorrelation of the residuals",
            "Independent errors would keep 95% of the points inside the band, which lies below zero because each unit's mean was removed."
        )
        {
            Axis = "lag",
            Labels = [.. lags.Select(lag => $"{lag + 1}")],
            Values = Scaled(lag => sums[lag]),
            Lower = Scaled(lag => shape.Lag(lag) - (Critical * Math.Sqrt(shape.Means.Lags[lag]))),
            Upper = Scaled(lag => shape.Lag(lag) + (Critical * Math.Sqrt(shape.Means.Lags[lag]))),
        };
    }
}
