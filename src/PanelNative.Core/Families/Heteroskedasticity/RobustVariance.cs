using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Scores each differenced residual by its size among the units of its period, so that tails, common shocks and volatility
/// do not count. Then it asks whether a unit's halves agree, and whether the scores follow the regressors.
/// </summary>
internal static class RobustVariance
{
    /// <summary>Later regressors are as a rule dummies.</summary>
    private const int MostRegressors = 6;

    private const int FewestUnits = 5,
        UnitsPerRegressor = 8;

    public static TestDefinition Definition { get; } =
        new("variance_robust", "Robust variance test", TestDefinition.OwnReference, (analysis, _) => Run(analysis))
        {
            Assumptions = "Allows serial correlation, common shocks, shared volatility, heavy tails and gaps.",
            Distribution = "least p, as a z",
            FewestUnits = FewestUnits,
            FewestPeriods = 4,
        };

    /// <summary>Normal, and large if the units' variances differ.</summary>
    public static double AcrossUnits(FitAnalysis analysis)
    {
        (Lag lag, double[] scores) = Scores(analysis);
        return AcrossUnits(lag.Layout, scores);
    }

    private static Outcome Run(FitAnalysis analysis)
    {
        (Lag lag, double[] scores) = Scores(analysis);
        Dictionary<string, double> parts = new() { ["p_units"] = Tails.Normal(AcrossUnits(lag.Layout, scores)) };
        if (double.IsNaN(parts["p_units"]))
        {
            throw new NotApplicableException("needs differenced residuals whose size varies between units");
        }

        if (analysis.Fit.HasData && WithRegressors(analysis, lag, scores) is { } pvalue)
        {
            parts["p_regressors"] = pvalue;
        }

        double least = Tails.AnyOf(parts.Values.Min(), parts.Count);

        // Halves two differences apart still share a little, which many units add up.
        bool near =
            Math.Sqrt(lag.Units.Length) / Math.Pow(analysis.Shape.MeanLength / 2, 2) > 5
            && analysis.Shape.MeanLength < 9
            && Departures.IsSerial(analysis);
        return new(Tails.ScoreOf(least))
        {
            UpperTail = () => least,
            Details = parts,
            Warnings =
                near && least > 1e-8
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

    private static (Lag, double[]) Scores(FitAnalysis analysis)
    {
        Lag lag = Halves.LagOf(analysis.Residuals.Layout, 3, FewestUnits);
        double[] scores = Halves.Differences(lag, analysis.Residuals);
        Squash(lag.Layout, scores, keepSign: false);
        Centre(lag.Layout, scores);
        return (lag, scores);
    }

    private static double AcrossUnits(Layout layout, double[] scores)
    {
        double[] early = new double[layout.Units],
            late = new double[layout.Units];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> own = layout.Slice(scores, unit);
            (Range first, Range second, int length) = Halves.Of(own.Length);
            (early[unit], late[unit]) = (
                Vectors.Sum(own[first]) / Math.Sqrt(length),
                Vectors.Sum(own[second]) / Math.Sqrt(length)
            );
        }

        return Halves.Agreement([(early, late)], layout.Units);
    }

    /// <summary>On the level, and on the distance from the centre, of each regressor's mean over the two periods.</summary>
    private static double? WithRegressors(FitAnalysis analysis, Lag lag, double[] scores)
    {
        (Panel panel, Layout layout) = (analysis.Fit.Panel, lag.Layout);
        List<double[]> totals = [];
        double[] signed = new double[layout.Rows];
        foreach (
            int column in Enumerable
                .Range(0, panel.Regressors)
                .Skip(panel.Dynamic ? 1 : 0)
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
            Centre(layout, signed);
            if (LeastSquares.IsNegligible(Vectors.SumOfSquares(signed), raw, raw))
            {
                continue;
            }

            Squash(layout, signed, keepSign: true);
            foreach (double[] feature in new[] { Array.ConvertAll(signed, Math.Abs), signed })
            {
                Centre(layout, feature);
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

    /// <summary>v/(|v| + the period's mean |v|).</summary>
    private static void Squash(Layout layout, double[] values, bool keepSign)
    {
        double[] sizes = Array.ConvertAll(values, Math.Abs),
            typical = PeriodMeans(layout, sizes),
            scratch = new double[layout.Longest];
        for (int unit = 0, row = 0; unit < layout.Units; unit++)
        {
            foreach (double usual in layout.Gather(unit, typical, scratch))
            {
                values[row] = usual > 0 ? (keepSign ? values[row] : sizes[row]) / (sizes[row] + usual) : 0;
                row++;
            }
        }
    }

    private static void Centre(Layout layout, double[] values)
    {
        double[] means = PeriodMeans(layout, values),
            scratch = new double[layout.Longest];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Vectors.AddScaled(layout.Slice(values, unit), layout.Gather(unit, means, scratch), -1);
        }
    }

    private static double[] PeriodMeans(Layout layout, double[] values) =>
        new Panel(layout, ["score"], [values]).PeriodMeans(0);
}
