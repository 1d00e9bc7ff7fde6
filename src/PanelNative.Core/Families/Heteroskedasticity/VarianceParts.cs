using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Joins a test of whether the <see cref="ChangeSizes"/> differ between units to one of whether they follow the regressors.</summary>
internal static class VarianceParts
{
    /// <summary>Later regressors are as a rule dummies.</summary>
    private const int MostRegressors = 6;

    private const int UnitsPerRegressor = 8;

    /// <summary>With fewer periods for each unit, a half is a single change.</summary>
    private const int FewestForLongerHalves = 6;

    /// <summary>Biased slopes leave regressors in the residuals, which hides unequal variances from halves so short.</summary>
    public static bool AreDiluted(FitAnalysis analysis) =>
        analysis.Shape.MeanLength < FewestForLongerHalves && analysis.Warnings.Any(DynamicBias.IsWarning);

    public static Outcome Combine(FitAnalysis analysis, ChangeSizes sizes, double acrossUnits)
    {
        Dictionary<string, double> parts = new() { ["p_units"] = acrossUnits };
        if (analysis.Fit.HasData && WithRegressors(analysis, sizes.Lag, sizes.Scores) is { } pvalue)
        {
            parts["p_regressors"] = pvalue;
        }

        double least = Tails.AnyOf(parts.Values.Min(), parts.Count);

        // Halves two differences apart still share a little, which many units add up.
        bool near =
            Math.Sqrt(sizes.Lag.Units.Length) / Math.Pow(analysis.Shape.MeanLength / 2, 2) > 5
            && analysis.Shape.MeanLength < 9
            && Departures.IsSerial(analysis);

        // Halves with one change between them share enough to tip a close result, even with few units.
        bool tipped = analysis.Shape.MeanLength < 5 && least is > 0.01 and < 0.05 && Departures.IsSerial(analysis);
        return new(Tails.ScoreOf(least))
        {
            UpperTail = () => least,
            Details = parts,
            Warnings =
                tipped || (near && least > 1e-8)
                    ?
                    [
                        new(
                            "serial_correlation",
                            "With so many units and so few periods, serial correlation can pass for unequal variances.",
                            "Test a few hundred of the units."
                        ),
                    ]
                    : [],
        };
    }

    /// <summary>On the level, and on the distance from the centre, of each regressor's mean over the two periods.</summary>
    private static double? WithRegressors(FitAnalysis analysis, Lag lag, double[] scores)
    {
        (Panel panel, Layout layout) = (analysis.Fit.Panel, lag.Layout);
        int[] lags = [.. LaggedResponse.All(panel).Select(found => found.Column)];
        List<double[]> totals = [];
        double[] signed = new double[layout.Rows];
        foreach (
            int column in Enumerable
                .Range(0, panel.Regressors)
                .Where(column => !lags.Contains(column))
                .Take(Math.Min(MostRegressors, layout.Units / UnitsPerRegressor))
        )
        {
            for (int unit = 0; unit < layout.Units; unit++)
            {
                lag.Difference(
                    unit,
                    panel.Values(column, analysis.PanelUnit(lag.Units[unit])),
                    -1,
                    layout.Slice(signed, unit)
                );
            }

            double raw = Vectors.SumOfSquares(signed);
            ChangeSizes.Centre(layout, signed);
            if (LeastSquares.IsNegligible(Vectors.SumOfSquares(signed), raw, raw))
            {
                continue;
            }

            ChangeSizes.Squash(layout, signed, keepSign: true);
            foreach (double[] feature in new[] { Array.ConvertAll(signed, Math.Abs), signed })
            {
                ChangeSizes.Centre(layout, feature);
                totals.Add(
                    [
                        .. Enumerable
                            .Range(0, layout.Units)
                            .Select(unit => Vectors.Dot(layout.Slice(feature, unit), layout.Slice(scores, unit))),
                    ]
                );
            }
        }

        return totals.Exists(total => total.Any(value => value != 0))
            ? new MeanTest(
                layout.Units,
                totals.Count,
                1,
                () =>
                    (unit, vector, _) =>
                    {
                        for (int k = 0; k < vector.Length; k++)
                        {
                            vector[k] = totals[k][unit];
                        }

                        return true;
                    }
            ).PValue
            : null;
    }
}
