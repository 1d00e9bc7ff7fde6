using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// What the shared effects hide of a donor's total, taken as the most that any one set of them hides alone. That is exact
/// for one set on a balanced panel, such as region-by-year effects, and otherwise a little too low.
/// </summary>
internal sealed class DonorCells
{
    private readonly Absorber absorber;
    private readonly bool hasFurther;
    private readonly int[] starts = [],
        units = [];

    /// <summary>Of each of the shared effects' columns.</summary>
    private readonly double[] squares,
        totals;

    public DonorCells(Sandwich sandwich, Grouping grouping)
    {
        (absorber, hasFurther) = (sandwich.Regression.Absorber!, sandwich.Regression.Panel.Absorbed.Length > 0);
        (squares, totals) = (absorber.Shared.Squares(), new double[absorber.Shared.Width]);
        sandwich.Layout.Peers.Total("periods' weights", squares);
        if (hasFurther)
        {
            (starts, units) = Ranks.Sort(grouping.OfUnits(sandwich.Layout), grouping.Count(sandwich.Layout));
        }
    }

    /// <summary>Of the squares of the vector that shares each period's <paramref name="probe"/> among the donor's rows.</summary>
    public double Hidden(double[] probe, ClusterPath donor)
    {
        if (!hasFurther)
        {
            bool hasPeriods = absorber.Terms.Any(terms => terms.Grouping == Grouping.Period);
            return hasPeriods ? probe.Select((total, t) => total * total / squares[t]).Sum() : 0;
        }

        Layout layout = absorber.Layout;
        int[] own = units[starts[donor.Key]..starts[donor.Key + 1]];
        foreach (int unit in own)
        {
            double[] vector = [.. layout.Slice(absorber.Roots, unit)];
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            for (int row = 0; row < vector.Length; row++)
            {
                vector[row] *= donor.Rows[periods[row]] > 0 ? probe[periods[row]] / donor.Rows[periods[row]] : 0;
            }

            absorber.Shared.AddTotals(layout.Start(unit), vector, totals);
        }

        return absorber.Shared.All.Select(term => Collect(term, own)).DefaultIfEmpty().Max();
    }

    /// <summary>Leaves the totals at 0.</summary>
    private double Collect(SharedTerm term, int[] own)
    {
        double hidden = 0;
        foreach (int unit in own)
        {
            foreach (int code in term.Codes.AsSpan(absorber.Layout.Start(unit), absorber.Layout.Length(unit)))
            {
                int column = term.First + code;
                hidden += squares[column] > 0 ? totals[column] * totals[column] / squares[column] : 0;
                totals[column] = 0;
            }
        }

        return hidden;
    }
}
