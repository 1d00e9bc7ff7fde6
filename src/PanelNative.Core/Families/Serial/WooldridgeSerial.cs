using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Errors that are uncorrelated have differences whose first-order coefficient is −½.</summary>
internal static class WooldridgeSerial
{
    public static TestDefinition Definition { get; } =
        new(
            "wooldridge_serial",
            "Wooldridge's first-difference test",
            "Wooldridge (2002); Drukker (2003)",
            (analysis, _) => Run(analysis)
        )
        {
            Assumptions = "Many independent units; strictly exogenous regressors; variances constant over time.",
            Distribution = "F",
            Needs = Needs.Data,
            FewestPeriods = 3,
            MeasuredOn = SerialFamily.CommonSlopesInLevels,
            Weakness = Weakness.Dependence | Weakness.Volatility | Weakness.FewUnits | Weakness.LaggedResponse,
        };

    private static Outcome Run(FitAnalysis analysis)
    {
        (Layout layout, double[] errors) = DifferencedResiduals(analysis);
        long[] positions = layout.Positions.ToArray();

        // For each unit: the pairs, and the sums of x, y, x² and xy, where x is the lag of y.
        var sums = new Matrix(5, layout.Units);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            ReadOnlySpan<double> e = layout.Slice(errors, unit);
            for (int first = 0, end; first < e.Length; first = end)
            {
                end = Lag.RunEnd(positions, layout.PeriodsOf(unit), first);
                ReadOnlySpan<double> x = e[first..(end - 1)],
                    y = e[(first + 1)..end];
                sums[0, unit] += x.Length;
                sums[1, unit] += Vectors.Sum(x);
                sums[2, unit] += Vectors.Sum(y);
                sums[3, unit] += Vectors.SumOfSquares(x);
                sums[4, unit] += Vectors.Dot(x, y);
            }
        }

        double pairs = Vectors.Sum(sums.Row(0)),
            lagMean = Vectors.Sum(sums.Row(1)) / pairs,
            mean = Vectors.Sum(sums.Row(2)) / pairs;
        if (pairs < 4 || layout.Units - sums.Row(0).Count(0) < 2)
        {
            throw new NotApplicableException("needs at least 4 runs of 3 consecutive periods, from at least 2 units");
        }

        double Squares(int i) => sums[3, i] - (2 * lagMean * sums[1, i]) + (sums[0, i] * lagMean * lagMean);
        double Cross(int i) =>
            sums[4, i] - (mean * sums[1, i]) - (lagMean * sums[2, i]) + (sums[0, i] * lagMean * mean);
        IEnumerable<int> units = Enumerable.Range(0, layout.Units);
        double spread = units.Sum(Squares),
            slope = units.Sum(Cross) / spread;
        double statistic =
            Math.Pow((slope + 0.5) * spread, 2) / units.Sum(i => Math.Pow(Cross(i) - (slope * Squares(i)), 2));
        return new(statistic)
        {
            DegreesOfFreedom = [1, pairs - 2],
            UpperTail = () => Tails.F(statistic, 1, pairs - 2),
            Details = new() { ["coefficient"] = slope },
        };
    }

    private static (Layout, double[]) DifferencedResiduals(FitAnalysis analysis)
    {
        Panel data = analysis.Data;
        Lag lag = Halves.LagOf(data.Layout, 1, 2);
        var differenced = new Panel(
            lag.Layout,
            data.Names,
            [
                .. data.Columns.Select(column =>
                    (ReadOnlyMemory<double>)Halves.Differences(lag, new(data.Layout, column))
                ),
            ]
        );
        Regression fit = new EffectFits(differenced)[analysis.Shape.TimeEffectsRemoved ? EffectSet.Time : EffectSet.None];
        double[] errors = new double[lag.Layout.Rows];
        fit.Sweep.WriteResiduals(fit.Solution.Slopes, errors);
        return (lag.Layout, errors);
    }
}
