using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// The score test of a dummy for each period in the within fit, clustered by unit. Its variance is estimated for each
/// period, so it keeps its power in a panel too short for time_robust.
/// </summary>
internal static class ClusteredTimeEffects
{
    private const int UnitsPerPeriod = 3,
        MostPeriods = 200;

    /// <summary>Beside the residual that it was taken from, a score this small is rounding.</summary>
    private const double Rounding = 1e-9;

    public static TestDefinition Definition { get; } =
        new("clustered_time", "Cluster-robust test for time effects", TestDefinition.OwnReference, Run)
        {
            Hypothesis = NoEffect.Time,
            Assumptions =
                "Many more units than periods, independent but for the time effects. Allows individual effects, serial "
                + "correlation, any variances and gaps.",
            Distribution = "Hotelling",
            AllowsSerialCorrelation = true,
            MeasuredOn = [.. EffectsFamily.PlainFits, ExtendedFits.Measured],
        };

    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        EffectFits fits = ExtendedFits.Of(analysis);
        MeanTest test = fits.Panel.IsPlain ? OfEveryPeriod(fits) : BlockTimeScores.Test(fits);
        return new(test.Wald)
        {
            DegreesOfFreedom = [test.Rank, test.Count - test.Rank],
            UpperTail = () => test.PValue,
            Warnings = fits.Dropped(EffectSet.Unit),
        };
    }

    private static MeanTest OfEveryPeriod(EffectFits fits)
    {
        (Panel panel, Layout layout) = (fits.Panel, fits.Panel.Layout);
        if (layout.Units < UnitsPerPeriod * layout.Periods || layout.Periods > MostPeriods)
        {
            throw new NotApplicableException(
                $"needs at most {MostPeriods} periods, and at least {UnitsPerPeriod} units for each"
            );
        }

        LeastSquares solution = fits[EffectSet.Unit].Solution;
        double[][] projections = Projections(panel, solution);
        return new(
            layout.Units,
            layout.Periods,
            layout.Longest,
            () =>
            {
                double[] centred = new double[layout.Longest];
                return (unit, scores, scratch) => Score(panel, solution, projections, unit, scores, scratch, centred);
            }
        );
    }

    /// <summary>A unit's residuals by period, less what the regressors explain of each period's dummy.</summary>
    private static bool Score(
        Panel panel,
        LeastSquares solution,
        double[][] projections,
        int unit,
        Span<double> scores,
        Span<double> scratch,
        Span<double> centred
    )
    {
        int length = panel.Layout.Length(unit);
        Span<double> e = scratch[..length],
            x = centred[..length];
        Vectors.Centre(panel.Values(panel.Regressors, unit), e);
        foreach (int column in solution.Kept)
        {
            Vectors.Centre(panel.Values(column, unit), x);
            Vectors.AddScaled(e, x, -solution.Slopes[column]);
        }

        panel.Layout.Spread(unit, e, scores);
        foreach ((int place, int column) in solution.Kept.Index())
        {
            Vectors.Centre(panel.Values(column, unit), x);
            Vectors.AddScaled(scores, projections[place], -Vectors.Dot(x, e));
        }

        double size = Math.Sqrt(Vectors.SumOfSquares(e));
        foreach (ref double score in scores)
        {
            score = Math.Abs(score) > Rounding * size ? score : 0;
        }

        return length > 1;
    }

    /// <summary>For each kept regressor, its slope in the within regression of each period's dummy.</summary>
    private static double[][] Projections(Panel panel, LeastSquares solution)
    {
        Layout layout = panel.Layout;
        double[] centred = new double[layout.Longest];
        double[] Totals(int column)
        {
            double[] totals = new double[layout.Periods];
            for (int unit = 0; unit < layout.Units; unit++)
            {
                Progress.Poll(unit);
                Span<double> own = centred.AsSpan(0, layout.Length(unit));
                Vectors.Centre(panel.Values(column, unit), own);
                layout.AddByPeriod(unit, own, totals);
            }

            return totals;
        }

        double[][] totals = Array.ConvertAll(solution.Kept, Totals);
        double[] Slopes(int place)
        {
            double[] slopes = new double[layout.Periods];
            foreach ((int other, double weight) in solution.InverseColumn(place).Index())
            {
                Vectors.AddScaled(slopes, totals[other], weight);
            }

            return slopes;
        }

        return [.. Enumerable.Range(0, totals.Length).Select(Slopes)];
    }
}
