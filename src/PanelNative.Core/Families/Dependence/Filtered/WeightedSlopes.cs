using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Where regressors move together, the error in their common slopes is a shock common to all residuals, and beside
/// the units of least variance it is large. Refitting with precision weights makes it as small for them as for any.
/// </summary>
/// <param name="filter">Of the residuals.</param>
/// <param name="values">The filtered residuals, which are overwritten.</param>
/// <param name="data">The fit's panel.</param>
/// <param name="panelUnit">A filtered unit's place in it.</param>
internal sealed class WeightedSlopes(SerialFilter filter, double[] values, Panel data, Func<int, int> panelUnit)
{
    /// <summary>A larger panel is refitted once, and only if a sample of this many units shows the need.</summary>
    private const int SampledUnits = 2000;

    private readonly Layout layout = filter.Layout;
    private readonly int regressors = data.Regressors;

    /// <summary>Returns what the refit takes, on average, from the sum over pairs of the correlations.</summary>
    public double Refit()
    {
        bool large = layout.Whole.Units > SampledUnits;
        if (regressors == 0 || (large && !MoveTogether()))
        {
            return 0;
        }

        double lost = 0;
        for (int round = 0; round < (large ? 1 : Tuning.SlopeRounds); round++)
        {
            lost = RefitOnce();
        }

        return lost;
    }

    private double RefitOnce()
    {
        long cost = (long)layout.Rows * regressors;
        Sums sums = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, cost, Triangle.MostParts(regressors + 1, layout.Rows, regressors > 256 ? 4 : 64)),
            Sum,
            (a, b) => new(a.Products.Absorb(b.Products), a.Totals.Add(b.Totals))
        );
        layout.Peers.Post("weighted totals", sums.Totals.Storage);
        var solution = new LeastSquares(sums.Products.Among(layout.Peers));
        Work.Ranges(layout.Units, cost, (first, end) => Subtract(solution, first, end));

        // ‖Σu‖² loses the leverage of the regressors' period totals, and Σ‖u‖² one degree of freedom for each.
        double leverage = Enumerable
            .Range(0, layout.Periods)
            .Sum(t => solution.Leverage(column => sums.Totals[column, t]));
        double meanLength = (double)layout.Whole.Rows / layout.Whole.Units;
        return (leverage - (solution.Kept.Length / (meanLength - 1))) / 2;
    }

    private Sums Sum(int first, int end)
    {
        var sums = new Sums(new(new(regressors + 1), new double[regressors + 1]), new(regressors, layout.Periods));
        var block = new Matrix(regressors + 1, layout.BlockUnits * layout.Longest);
        int filled = 0;
        for (int unit = first; unit < end; unit++)
        {
            WriteWeighted(unit, block, filled, sums);
            filled += layout.Length(unit);
            if (filled + layout.Longest > block.Columns || unit == end - 1)
            {
                Progress.Poll();
                sums.Products.Factor.Absorb(block, filled);
                filled = 0;
            }
        }

        return sums;
    }

    /// <summary>Writes a unit's regressors and residuals, over the residuals' standard deviation, into a block's rows.</summary>
    private void WriteWeighted(int unit, Matrix block, int start, Sums sums)
    {
        Span<double> residuals = layout.Slice(values, unit);
        double squares = Vectors.SumOfSquares(residuals),
            scale = squares > 0 ? 1 / Math.Sqrt(squares) : 0,
            weight = scale * Math.Sqrt(residuals.Length - 1);
        Vectors.Affine(residuals, block.Row(regressors)[start..], 0, 0, weight);
        for (int column = 0; column < regressors; column++)
        {
            Span<double> x = Regressor(column, unit, block.Row(column)[start..]);
            layout.AddByPeriod(unit, x, sums.Totals.Row(column), scale);
            Vectors.Scale(x, weight);
            double rawSquares = Vectors.SumOfSquares(data.Values(column, panelUnit(unit)));
            sums.Products.RawSquares[column] += scale * scale * residuals.Length * rawSquares;
        }
    }

    private void Subtract(LeastSquares solution, int first, int end)
    {
        double[] scratch = new double[layout.Longest];
        for (int unit = first; unit < end; unit++)
        {
            Span<double> residuals = layout.Slice(values, unit);
            foreach (int column in solution.Kept)
            {
                Vectors.AddScaled(residuals, Regressor(column, unit, scratch), -solution.Slopes[column]);
            }
        }
    }

    /// <summary>Whether any regressor has enough of its variation in its period means to matter.</summary>
    private bool MoveTogether()
    {
        // Each shard takes its share of the sample.
        int share = (int)Math.Ceiling((double)SampledUnits * layout.Units / layout.Whole.Units);
        int[] sample = RandomSource.Sample(layout.Units, share);
        var totals = new Matrix(regressors, layout.Periods);
        double[] scratch = new double[layout.Longest],
            count = [sample.Length];
        for (int column = 0; column < regressors; column++)
        {
            foreach (int unit in sample)
            {
                Span<double> x = Regressor(column, unit, scratch);
                Vectors.Standardise(x, x);
                layout.AddByPeriod(unit, x, totals.Row(column));
            }
        }

        layout.Peers.Total("common shares", totals.Storage, count);
        double least = Tuning.SmallestCommonRegressorShare * count[0] * count[0];
        return Enumerable.Range(0, regressors).Any(column => Vectors.SumOfSquares(totals.Row(column)) > least);
    }

    /// <summary>Filtered and centred, at the start of <paramref name="room"/>.</summary>
    private Span<double> Regressor(int column, int unit, Span<double> room)
    {
        Span<double> x = room[..layout.Length(unit)];
        filter.ApplyAndCentre(unit, data.Values(column, panelUnit(unit)), x);
        return x;
    }

    /// <param name="Products">Of the weighted regressors and residuals.</param>
    /// <param name="Totals">Each regressor's period totals, with each unit over the length of its residuals.</param>
    private sealed record Sums(CrossProducts Products, Matrix Totals);
}
