using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Whether any coefficient of the lagged response leaves errors without serial correlation. At the true one the residuals
/// are the errors plus the effects, so their U-centred autocovariances have mean zero whatever the variances, and so has
/// their product with the other regressors' past. The statistic is the least Wald statistic of these over the coefficient.
/// </summary>
internal sealed class DynamicMoments
{
    /// <summary>From this many periods on they are the clusters, which allows dependent units.</summary>
    private const int PeriodsToCluster = 15;

    private const int Lags = 2,
        FewestRows = 4;

    /// <summary>The search, in lags scaled to the residuals' length. Nickell's bias is under 1 of those.</summary>
    private const double WidestShift = 2,
        GridStep = 0.1;

    private const int Halvings = 20;

    private readonly Layout layout;
    private readonly double[] residuals,
        lag;
    private readonly double[]? instrument;

    /// <summary>Each moment's total in each cluster at the shifts −1, 0 and 1. They are quadratic in the shift.</summary>
    private readonly Matrix[] totals;

    private readonly int[] clusters;
    private readonly double bestShift;

    /// <summary>Throws <see cref="NotApplicableException"/> unless there is exactly one lag, and rows enough.</summary>
    public DynamicMoments(Panel data)
    {
        layout = data.Layout;
        int column = OnlyLag(data);
        Panel others = data.Keep([.. Enumerable.Range(0, data.Regressors).Where(k => k != column)]);
        Regression whole = new EffectFits(data)[EffectSet.Both];
        if (whole.Solution.Kept.Length > 0.5 * Math.Sqrt(layout.Rows))
        {
            throw new NotApplicableException("needs fewer regressors: so many make the residuals serially correlated");
        }

        residuals = ResidualsOf(whole);
        lag = ResidualsOf(new EffectFits(others.WithResponse(data.Columns[column]))[EffectSet.Both]);
        Vectors.Scale(lag, Math.Sqrt(Vectors.SumOfSquares(residuals) / Vectors.SumOfSquares(lag)));
        if (whole.Solution.Kept.Any(k => k != column))
        {
            double[] past = PastIndex(data, whole.Solution.Slopes, column);
            Regression fit = new EffectFits(others.WithResponse(past)).Unchecked(EffectSet.Both);
            instrument = fit.Solution.FitsPerfectly ? null : ResidualsOf(fit);
        }

        ByPeriod = layout.Periods >= PeriodsToCluster;
        totals = [Totals(-1), Totals(0), Totals(1)];
        clusters = [.. Enumerable.Range(0, totals[1].Columns).Where(k => totals[1].Column(k).Any(sum => sum != 0))];
        if (clusters.Length < Moments + 3)
        {
            throw new NotApplicableException(
                $"needs at least {Moments + 3} units with {FewestRows} rows that have the lagged response"
            );
        }

        (bestShift, Wald) = Minimise(new double[Moments]);
        if (!double.IsFinite(Wald))
        {
            throw new NotApplicableException("needs units with more consecutive periods");
        }
    }

    public bool ByPeriod { get; }

    /// <summary>One moment is spent on the coefficient.</summary>
    public double[] Freedom => [Moments - 1, clusters.Length - Moments + 1];

    /// <summary>Hotelling's, as an F.</summary>
    public double Statistic => AsF(Wald);

    public double PValue => Tails.F(Statistic, Freedom[0], Freedom[1]);

    private double Wald { get; }

    private int Moments => Lags + (instrument is null ? 0 : 1);

    /// <summary>The p-value if the moments were just what errors of this first-order autocorrelation add to them.</summary>
    public double PValueWith(double autocorrelation)
    {
        double[] offset = new double[Moments],
            scratch = new double[layout.Longest];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            if (layout.Length(unit) >= FewestRows)
            {
                double variance = Vectors.SumOfSquares(Errors(unit, bestShift, scratch)) / (layout.Length(unit) - 1);
                AddResponse(unit, autocorrelation * variance, offset);
            }
        }

        Matrix found = At(bestShift);
        for (int moment = 0; moment < Moments; moment++)
        {
            offset[moment] -= Vectors.Sum(found.Row(moment));
        }

        return Tails.F(AsF(Minimise(offset).Wald), Freedom[0], Freedom[1]);
    }

    private static int OnlyLag(Panel data) =>
        LaggedResponse.All(data).ToArray() switch
        {
            [var only] => only.Column,
            [] => throw new NotApplicableException("needs a lagged response among the regressors"),
            var several => throw new NotApplicableException(
                $"needs a single lag of the response, and there are {several.Length}"
            ),
        };

    private static double[] ResidualsOf(Regression fit)
    {
        double[] values = new double[fit.Panel.Layout.Rows];
        fit.Sweep.WriteResiduals(fit.Solution.Slopes, values);
        return values;
    }

    /// <summary>What the other regressors added to the response in the row before; in a unit's first row, in that row.</summary>
    private static double[] PastIndex(Panel data, double[] slopes, int lagColumn)
    {
        double[] index = new double[data.Layout.Rows];
        foreach (int column in Enumerable.Range(0, data.Regressors).Where(k => k != lagColumn))
        {
            Vectors.AddScaled(index, data.Columns[column].Span, slopes[column]);
        }

        for (int unit = 0; unit < data.Layout.Units; unit++)
        {
            Span<double> own = data.Layout.Slice(index, unit);
            own[..^1].CopyTo(own[1..]);
        }

        return index;
    }

    private double AsF(double wald) => wald * Freedom[1] / (Freedom[0] * clusters.Length);

    private Span<double> Errors(int unit, double shift, Span<double> scratch)
    {
        Span<double> own = scratch[..layout.Length(unit)];
        layout.Slice(residuals, unit).CopyTo(own);
        Vectors.AddScaled(own, layout.Slice(lag, unit), -shift);
        return own;
    }

    /// <summary>Calls back with the rows of each pair of a unit's periods that lie up to <see cref="Lags"/> apart.</summary>
    private void ForPairs(int unit, Action<int, int, int> visit)
    {
        ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
        ReadOnlySpan<long> positions = layout.Positions.Span;
        for (int t = 1; t < periods.Length; t++)
        {
            for (int s = Math.Max(0, t - Lags); s < t; s++)
            {
                long distance = positions[periods[t]] - positions[periods[s]];
                if (distance <= Lags)
                {
                    visit(t, s, (int)distance);
                }
            }
        }
    }

    private Matrix Totals(double shift)
    {
        var sums = new Matrix(Moments, ByPeriod ? layout.Periods : layout.Units);
        double[] e = new double[layout.Longest];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            int rows = layout.Length(unit);
            if (rows < FewestRows)
            {
                continue;
            }

            int ClusterOf(int row) => ByPeriod ? layout.PeriodsOf(unit)[row] : unit;
            double variance = Vectors.SumOfSquares(Errors(unit, shift, e)) / (rows - 1);
            ForPairs(
                unit,
                (t, s, distance) =>
                    sums[distance - 1, ClusterOf(t)] +=
                        (e[t] * e[s]) + (((e[t] * e[t]) + (e[s] * e[s]) - variance) / (rows - 2))
            );
            for (int t = 0; instrument is not null && t < rows; t++)
            {
                sums[Lags, ClusterOf(t)] += instrument[layout.Start(unit) + t] * e[t];
            }
        }

        return sums;
    }

    /// <summary>Adds the unit's moments if neighbouring errors had this covariance, and no others any.</summary>
    private void AddResponse(int unit, double covariance, double[] moments)
    {
        int rows = layout.Length(unit);
        double[] neighbours = new double[rows];
        ForPairs(
            unit,
            (t, s, distance) =>
            {
                neighbours[t] += distance == 1 ? 1 : 0;
                neighbours[s] += distance == 1 ? 1 : 0;
            }
        );
        double usual = neighbours.Sum() / (rows - 1);
        ForPairs(
            unit,
            (t, s, distance) =>
                moments[distance - 1] +=
                    covariance * ((distance == 1 ? 1 : 0) - ((neighbours[t] + neighbours[s] - usual) / (rows - 2)))
        );
    }

    /// <summary>The totals of the clusters that have any, by Lagrange's interpolation.</summary>
    private Matrix At(double shift)
    {
        double[] weights = [shift * (shift - 1) / 2, 1 - (shift * shift), shift * (shift + 1) / 2];
        var sums = new Matrix(Moments, clusters.Length);
        for (int moment = 0; moment < Moments; moment++)
        {
            Span<double> row = sums.Row(moment);
            for (int point = 0; point < weights.Length; point++)
            {
                ReadOnlySpan<double> known = totals[point].Row(moment);
                for (int k = 0; k < row.Length; k++)
                {
                    row[k] += weights[point] * known[clusters[k]];
                }
            }
        }

        return sums;
    }

    private double WaldAt(double shift, double[] offset)
    {
        Matrix sums = At(shift);
        double[] moments = new double[Moments];
        for (int moment = 0; moment < Moments; moment++)
        {
            moments[moment] = offset[moment] + (clusters.Length * Vectors.Centre(sums.Row(moment), sums.Row(moment)));
        }

        new Triangle(Moments).Absorb(sums, clusters.Length).SolveTransposed(moments);
        return Vectors.SumOfSquares(moments);
    }

    /// <summary>The moments are quadratic, so there can be several valleys, and each is followed down.</summary>
    private (double Shift, double Wald) Minimise(double[] offset)
    {
        int steps = (int)Math.Round(2 * WidestShift / GridStep);
        double[] grid = [.. Enumerable.Range(0, steps + 1).Select(k => (k * GridStep) - WidestShift)],
            values = Array.ConvertAll(grid, shift => WaldAt(shift, offset));
        return Enumerable
            .Range(0, grid.Length)
            .Where(k => values[k] <= values[Math.Max(0, k - 1)] && values[k] <= values[Math.Min(steps, k + 1)])
            .Select(k => Descend(grid[k], values[k], offset))
            .DefaultIfEmpty((Shift: 0, Wald: double.NaN))
            .MinBy(valley => valley.Wald);
    }

    private (double Shift, double Wald) Descend(double shift, double wald, double[] offset)
    {
        for (int halving = 1; halving <= Halvings; halving++)
        {
            Progress.Poll();
            double step = Math.ScaleB(GridStep, -halving);
            foreach (double near in new[] { Math.Max(-WidestShift, shift - step), Math.Min(WidestShift, shift + step) })
            {
                double value = WaldAt(near, offset);
                if (value < wald)
                {
                    (shift, wald) = (near, value);
                }
            }
        }

        return (shift, wald);
    }
}
