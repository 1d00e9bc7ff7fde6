using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Estimated time effects correlate the units that share them. This estimates them afresh as <see cref="PrecisionMeans"/>,
/// which makes their removal an orthogonal projection of the standardised units, and then reflects one unit away.
/// The other n − 1 are uncorrelated, and each stays close to the unit whose name it keeps. Where each group of units had
/// time effects of its own, this is done group by group.
/// </summary>
internal sealed class Contrasts
{
    /// <summary>In place of a unit: there is none, or it is in another shard.</summary>
    private const int NoUnit = -1;

    /// <summary>A direction that keeps no more than this share of its squares is spanned by the earlier ones.</summary>
    private const double Spanned = 1e-12;

    private readonly PeriodRows rows;
    private readonly Layout layout;

    /// <summary>One over each unit's standard deviation; 0 once it is a pivot.</summary>
    private readonly double[] scales;

    private readonly List<int> pivots = [];

    private Contrasts(PeriodRows rows, double[] variances)
    {
        this.rows = rows;
        layout = rows.Layout;
        scales = Array.ConvertAll(variances, variance => variance > 0 ? 1 / Math.Sqrt(variance) : 0);
    }

    /// <summary>
    /// Forms the contrasts of each group, and returns the pivots, whose rows are not reflected. −1 stands for one in
    /// another shard.
    /// </summary>
    /// <param name="layout">Of the rows.</param>
    /// <param name="values">The rows, centred. They are overwritten.</param>
    /// <param name="removed">What the fit took out of them.</param>
    public static int[] Form(Layout layout, double[] values, RemovedMeans removed)
    {
        if (removed.Grouping.Grain == Grain.Whole)
        {
            return FormInGroup(layout, values, removed.ByRegression, removed.Loadings);
        }

        if (!removed.Grouping.HoldsUnits || layout.Peers.Exist)
        {
            throw new NotApplicableException(
                $"allows for period means by {Phrase.Quote(removed.Grouping.Name)} only if no unit changes its group, "
                    + "and all units are on one machine"
            );
        }

        int[][] groups = [.. removed.Members(layout.Units)],
            pivots = new int[groups.Length][];
        Work.For(groups.Length, group => pivots[group] = FormOnCopy(layout, values, removed, groups[group]));
        return [.. pivots.SelectMany(own => own)];
    }

    /// <summary>Groups share no mean, so each is a panel of its own.</summary>
    private static int[] FormOnCopy(Layout layout, double[] values, RemovedMeans removed, int[] units)
    {
        if (units is [int alone])
        {
            layout.Slice(values, alone).Clear();
            return units;
        }

        Layout part = layout.Select(units);
        double[] copy = new double[part.Rows];
        foreach ((int k, int unit) in units.Index())
        {
            layout.Slice(values, unit).CopyTo(part.Slice(copy, k));
        }

        double[][] loadings = [.. removed.Loadings.Select(all => Array.ConvertAll(units, unit => all[unit]))];
        int[] pivots = FormInGroup(part, copy, removed.ByRegression, loadings);
        foreach ((int k, int unit) in units.Index())
        {
            part.Slice(copy, k).CopyTo(layout.Slice(values, unit));
        }

        return Array.ConvertAll(pivots, k => units[k]);
    }

    private static int[] FormInGroup(Layout layout, double[] values, bool regressedOnMeans, double[][] loadings)
    {
        var rows = new PeriodRows(layout, values);
        double[] variances = PrecisionMeans.TakeOut(rows);

        // Time effects take the same from every unit. Residuals of regressions on the means also sum to about zero,
        // which ties the units in proportion to their variances; and the means hold the mean error, which each unit
        // loses by its loadings.
        List<double[]> directions =
        [
            [.. Enumerable.Repeat(1.0, layout.Units)],
        ];
        if (regressedOnMeans)
        {
            directions.Add([.. variances]);
        }

        return new Contrasts(rows, variances).ReflectAll([.. directions, .. loadings]);
    }

    /// <summary>
    /// The Householder reflection that turns a direction a into the axis of a pivot p takes aᵢ times this from each other
    /// xᵢ: (a·x ± ‖a‖xₚ)/(‖a‖² + ‖a‖|aₚ|), with the sign of aₚ.
    /// </summary>
    private static double Shift(double product, double squares, double pivotWeight, double pivotValue)
    {
        double length = Math.Sqrt(squares);
        return (product + (Math.CopySign(length, pivotWeight) * pivotValue))
            / (squares + (length * Math.Abs(pivotWeight)));
    }

    /// <summary>Each direction has a weight for each unit, and is overwritten.</summary>
    private int[] ReflectAll(double[][] directions)
    {
        foreach (double[] direction in directions)
        {
            Vectors.Multiply(direction, scales);
        }

        double[] sizes = Array.ConvertAll(directions, direction => Vectors.SumOfSquares(direction));
        for (int k = 0; k < directions.Length; k++)
        {
            // Every shard must join in the first, even one with no units.
            if (k == 0 || Vectors.SumOfSquares(directions[k]) > Spanned * sizes[k])
            {
                Reflect(directions[k], later: directions[(k + 1)..]);
            }
        }

        return [.. pivots];
    }

    /// <summary>Reflects each period about its heaviest unit. The heaviest of all is the pivot.</summary>
    private void Reflect(double[] direction, double[][] later)
    {
        PeriodPivot?[] byPeriod = PeriodPivots(direction);
        if (byPeriod.OfType<PeriodPivot>().MaxBy(candidate => Math.Abs(candidate.Weight)) is not { } heaviest)
        {
            return;
        }

        int pivot = heaviest.Unit;
        rows.Subtract(
            Shifts(direction, byPeriod),
            shareOf: unit => unit == pivot || scales[unit] == 0 ? 0 : direction[unit] / scales[unit]
        );
        ClearStandIns(byPeriod, pivot);

        // Only CCE has later directions, and it is never sharded.
        foreach (double[] other in later)
        {
            double product = Vectors.Dot(other, direction);
            double shift = Shift(product, Vectors.SumOfSquares(direction), direction[pivot], other[pivot]);
            Vectors.AddScaled(other, direction, -shift);
            other[pivot] = 0;
        }

        if (pivot != NoUnit)
        {
            scales[pivot] = 0;
        }

        pivots.Add(pivot);
    }

    /// <summary>Over all shards; null for a period in which no unit has any weight.</summary>
    private PeriodPivot?[] PeriodPivots(double[] direction)
    {
        int[] own = HeaviestByPeriod(direction);
        double[] Figures(int t) => [direction[own[t]], rows.At(own[t], t) * scales[own[t]]];
        var pivotsByPeriod = new PeriodPivot?[layout.Periods];
        foreach (var (t, largest) in layout.Peers.Largest("pivots", own, Figures).Index())
        {
            if (largest is (long key, [double weight, double value]))
            {
                bool here = own[t] != NoUnit && layout.Peers.Key(own[t]) == key;
                pivotsByPeriod[t] = new(here ? own[t] : NoUnit, weight, value);
            }
        }

        return pivotsByPeriod;
    }

    /// <summary>In each period, this shard's unit whose weight is largest in size.</summary>
    private int[] HeaviestByPeriod(double[] direction)
    {
        int[] heaviest = [.. Enumerable.Repeat(NoUnit, layout.Periods)];
        double[] weights = new double[layout.Periods];
        double lightest = 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            // Most units lead in no period, and are passed over without a look at their periods.
            double weight = Math.Abs(direction[unit]);
            if (weight <= lightest)
            {
                continue;
            }

            foreach (int t in layout.PeriodsOf(unit))
            {
                if (weight > weights[t])
                {
                    heaviest[t] = unit;
                    weights[t] = weight;
                }
            }

            lightest = weights.Min();
        }

        return heaviest;
    }

    /// <summary>Each period's <see cref="Shift"/> of the standardised rows.</summary>
    private double[] Shifts(double[] direction, PeriodPivot?[] byPeriod)
    {
        PeriodSums sums = rows.Sum(
            factors: [.. direction.Zip(scales, (weight, scale) => weight * scale)],
            weights: Array.ConvertAll(direction, weight => weight * weight)
        );
        double At(PeriodPivot? pivot, int t) =>
            pivot is null ? 0 : Shift(sums.Values[t], sums.Weights[t], pivot.Weight, pivot.Value);
        return [.. byPeriod.Select(At)];
    }

    /// <summary>A unit that stands in for the pivot in one of its gaps keeps no value of its own there.</summary>
    private void ClearStandIns(PeriodPivot?[] byPeriod, int pivot)
    {
        int[] units = Array.ConvertAll(byPeriod, candidate => candidate?.Unit ?? NoUnit);
        foreach ((int t, int unit) in units.Index())
        {
            if (unit != NoUnit && unit != pivot)
            {
                rows.At(unit, t) = 0;
            }
        }

        foreach (int unit in units.Where(unit => unit != NoUnit).Distinct())
        {
            Vectors.Centre(rows[unit], rows[unit]);
        }
    }

    /// <summary>The heaviest unit of one period, with its weight and its standardised value there.</summary>
    private sealed record PeriodPivot(int Unit, double Weight, double Value);
}
