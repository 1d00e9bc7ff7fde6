using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Estimated time effects correlate the units that share them. This estimates them afresh with precision weights,
/// which makes their removal an orthogonal projection of the standardised units, and then reflects one unit away.
/// The other n − 1 are uncorrelated, and each stays close to the unit whose name it keeps.
/// </summary>
internal sealed class Contrasts(Layout layout, double[] values)
{
    private readonly List<int> pivots = [];
    private readonly double[] scales = new double[layout.Units];

    /// <summary>
    /// Overwrites the centred rows. <paramref name="loadings"/> gives, from the units' variances, the directions across
    /// units in which something was removed; time effects have loadings of 1. Returns the pivots, whose rows
    /// stay as they were; −1 stands for one in another shard.
    /// </summary>
    public int[] Form(Func<double[], IEnumerable<double[]>> loadings)
    {
        double[] variances = Reweigh();
        double[][] directions = [.. loadings(variances)];
        for (int unit = 0; unit < scales.Length; unit++)
        {
            scales[unit] = variances[unit] > 0 ? 1 / Math.Sqrt(variances[unit]) : 0;
        }

        foreach (double[] direction in directions)
        {
            Vectors.Multiply(direction, scales);
        }

        double[] sizes = [.. directions.Select(direction => Vectors.SumOfSquares(direction))];

        for (int k = 0; k < directions.Length; k++)
        {
            if (k == 0 || Vectors.SumOfSquares(directions[k]) > 1e-12 * sizes[k])
            {
                Reflect(directions[k], directions[(k + 1)..]);
            }
        }

        return [.. pivots];
    }

    /// <summary>Takes precision-weighted period means out of the rows, and returns each unit's variance.</summary>
    private double[] Reweigh()
    {
        double[] variances = new double[layout.Units],
            precisions = new double[layout.Units],
            effects = new double[layout.Periods],
            totals = [];
        double moved = double.PositiveInfinity,
            total = 0;
        for (int round = 0; ; round++)
        {
            // A unit with the share h of the weight keeps 1 − h of its variance. Past a half, dividing by that would let the unit
            // draw all the weight, so the mean's own variance is added back, as in the EM algorithm.
            Update(
                effects,
                (unit, row) =>
                {
                    double kept = Vectors.SumOfSquares(row) / (row.Length - 1),
                        share = round == 0 ? 0 : precisions[unit] / total;
                    variances[unit] = share < 0.5 ? kept / (1 - share) : kept + (1 / total);
                    precisions[unit] = variances[unit] > 0 ? 1 / variances[unit] : 0;
                },
                _ => 1
            );
            if (moved < Tuning.SettledTimeEffects || round == Tuning.MostContrastRounds)
            {
                return variances;
            }

            (effects, totals) = SumByPeriod(precisions, precisions);
            total = totals.Max();
            effects = [.. effects.Zip(totals, (sum, weight) => weight > 0 ? sum / weight : 0)];
            moved = effects.Zip(totals, (effect, weight) => effect * effect * weight).Average();
        }
    }

    /// <summary>In each period, the Householder reflection that turns the direction into the pivot's axis.</summary>
    private void Reflect(double[] direction, double[][] later)
    {
        // Each period's pivot is the unit present with the largest weight. It keeps no value of its own there.
        int[] pivotOf = [.. Enumerable.Repeat(-1, layout.Periods)];
        double least = 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            if (Math.Abs(direction[unit]) <= least)
            {
                continue;
            }

            foreach (int t in layout.PeriodsOf(unit))
            {
                pivotOf[t] =
                    pivotOf[t] < 0 || Math.Abs(direction[unit]) > Math.Abs(direction[pivotOf[t]]) ? unit : pivotOf[t];
            }

            least = pivotOf.Min(other => other < 0 ? 0 : Math.Abs(direction[other]));
        }

        ref double Cell(int t) => ref layout.Slice(values, pivotOf[t])[layout.PeriodsOf(pivotOf[t]).BinarySearch(t)];
        var leaders = layout.Peers.Largest(
            "pivots",
            pivotOf,
            t => [direction[pivotOf[t]], Cell(t) * scales[pivotOf[t]]]
        );
        if (leaders.MaxBy(leader => Math.Abs(leader?.Figures[0] ?? 0)) is not { Key: var key })
        {
            return;
        }

        pivotOf = [.. pivotOf.Select((unit, t) => unit >= 0 && layout.Peers.Key(unit) == leaders[t]?.Key ? unit : -1)];
        static double Shift(double product, double squares, double weight, double value) =>
            (product + (Math.CopySign(Math.Sqrt(squares), weight) * value))
            / (squares + (Math.Sqrt(squares) * Math.Abs(weight)));

        (double[] products, double[] norms) = SumByPeriod(
            [.. direction.Zip(scales, (a, s) => a * s)],
            Array.ConvertAll(direction, a => a * a)
        );
        double[] shifts =
        [
            .. leaders.Select(
                (leader, t) =>
                    leader?.Figures is [var weight, var value] ? Shift(products[t], norms[t], weight, value) : 0
            ),
        ];
        int pivot = pivotOf.FirstOrDefault(unit => unit >= 0 && layout.Peers.Key(unit) == key, -1);
        Update(shifts, null, unit => unit == pivot || scales[unit] == 0 ? 0 : direction[unit] / scales[unit]);
        for (int t = 0; t < pivotOf.Length; t++)
        {
            if (pivotOf[t] >= 0 && pivotOf[t] != pivot)
            {
                Cell(t) = 0;
            }
        }

        foreach (int unit in pivotOf.Where(unit => unit >= 0).Distinct())
        {
            Vectors.Centre(layout.Slice(values, unit), layout.Slice(values, unit));
        }

        // Only CCE has later directions, and it is never sharded.
        foreach (double[] other in later)
        {
            Vectors.AddScaled(
                other,
                direction,
                -Shift(Vectors.Dot(other, direction), Vectors.SumOfSquares(direction), direction[pivot], other[pivot])
            );
            other[pivot] = 0;
        }

        if (pivot >= 0)
        {
            scales[pivot] = 0;
        }

        pivots.Add(pivot);
    }

    private (double[] Values, double[] Weights) SumByPeriod(double[] valueFactors, double[] weights)
    {
        (double[] Values, double[] Weights) all = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, layout.Rows),
            (first, end) =>
            {
                double[] sums = new double[layout.Periods],
                    totals = new double[layout.Periods],
                    ones = [.. Enumerable.Repeat(1.0, layout.Longest)];
                for (int unit = first; unit < end; unit++)
                {
                    layout.AddByPeriod(unit, layout.Slice(values, unit), sums, valueFactors[unit]);
                    layout.AddByPeriod(unit, ones, totals, weights[unit]);
                }

                return (sums, totals);
            },
            (a, b) => (Vectors.Add(a.sums, b.sums), Vectors.Add(a.totals, b.totals))
        );
        layout.Peers.Total("weighted means", all.Values, all.Weights);
        return all;
    }

    /// <summary>Subtracts each unit's share of a value for each period, and centres its row again.</summary>
    private void Update(double[] byPeriod, Action<int, Span<double>>? inspect, Func<int, double> share) =>
        Work.Ranges(
            layout.Units,
            layout.Rows,
            (first, end) =>
            {
                double[] scratch = new double[layout.Longest];
                for (int unit = first; unit < end; unit++)
                {
                    Span<double> row = layout.Slice(values, unit);
                    Vectors.AddScaled(row, layout.Gather(unit, byPeriod, scratch), -share(unit));
                    Vectors.Centre(row, row);
                    inspect?.Invoke(unit, row);
                }
            }
        );
}
