using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Σae and Σa² of every group, a term to a row.</summary>
internal sealed class GroupSums : IRowSums<GroupSums>
{
    private readonly Sandwich sandwich;
    private readonly Grouping grouping;
    private readonly int[] scratch;

    private GroupSums(Sandwich sandwich, Grouping grouping, int terms, int groups)
    {
        (this.sandwich, this.grouping, scratch) = (sandwich, grouping, new int[sandwich.Layout.Longest]);
        (Totals, Wholes, Rows) = (new(terms, groups), new(terms, groups), new double[groups]);
    }

    public Matrix Totals { get; }

    public Matrix Wholes { get; }

    /// <summary>How many of each group's rows count.</summary>
    public double[] Rows { get; }

    public static GroupSums Of(Sandwich sandwich, Grouping grouping, int[] terms)
    {
        int groups = grouping.Count(sandwich.Layout);
        GroupSums sums = sandwich.Reduce(
            terms,
            2L * Matrix.Pad(terms.Length) * groups,
            () => new GroupSums(sandwich, grouping, terms.Length, groups)
        );
        sandwich.Layout.Peers.Total("groups' totals", sums.Totals.Storage, sums.Wholes.Storage, sums.Rows);
        return sums;
    }

    public void Add(WeightedRows rows)
    {
        for (int unit = rows.First; unit < rows.End; unit++)
        {
            if (!sandwich.Counts(unit))
            {
                continue;
            }

            if (grouping.HoldsUnits)
            {
                AddWhole(rows, rows.Of(unit), grouping.OfUnit(unit));
            }
            else
            {
                AddEach(rows, rows.Of(unit), grouping.OfRows(sandwich.Layout, unit, scratch));
            }
        }
    }

    public GroupSums Absorb(GroupSums other)
    {
        Totals.Add(other.Totals);
        Wholes.Add(other.Wholes);
        Vectors.Add(Rows, other.Rows);
        return this;
    }

    private void AddWhole(WeightedRows rows, Range own, int group)
    {
        ReadOnlySpan<double> residuals = rows.Residuals(own);
        Rows[group] += residuals.Length;
        for (int term = 0; term < rows.Terms; term++)
        {
            ReadOnlySpan<double> weights = rows.Weights(term, own);
            Totals[term, group] += Vectors.Dot(weights, residuals);
            Wholes[term, group] += Vectors.SumOfSquares(weights);
        }
    }

    private void AddEach(WeightedRows rows, Range own, ReadOnlySpan<int> groups)
    {
        ReadOnlySpan<double> residuals = rows.Residuals(own);
        foreach (int group in groups)
        {
            Rows[group]++;
        }

        for (int term = 0; term < rows.Terms; term++)
        {
            ReadOnlySpan<double> weights = rows.Weights(term, own);
            Span<double> totals = Totals.Row(term),
                wholes = Wholes.Row(term);
            for (int k = 0; k < groups.Length; k++)
            {
                totals[groups[k]] += weights[k] * residuals[k];
                wholes[groups[k]] += weights[k] * weights[k];
            }
        }
    }
}
