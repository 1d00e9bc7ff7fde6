using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Σae and Σa² of every group, a term to a row.</summary>
internal sealed class GroupSums : IRowSums<GroupSums>
{
    private readonly Sandwich sandwich;
    private readonly Grouping grouping;
    private readonly int[] scratch;

    public GroupSums(Sandwich sandwich, Grouping grouping)
    {
        (this.sandwich, this.grouping, scratch) = (sandwich, grouping, new int[sandwich.Layout.Longest]);
        int groups = grouping.Count(sandwich.Layout);
        (Totals, Wholes, Counts) = (new(sandwich.Terms, groups), new(sandwich.Terms, groups), new bool[groups]);
    }

    public Matrix Totals { get; }

    public Matrix Wholes { get; }

    /// <summary>Whether each group has a row that counts.</summary>
    public bool[] Counts { get; }

    /// <summary>From a pass over the rows.</summary>
    public static GroupSums Of(Sandwich sandwich, Grouping grouping)
    {
        long cells = 2L * Matrix.Pad(sandwich.Terms) * grouping.Count(sandwich.Layout);
        GroupSums sums = sandwich.Reduce(sandwich.AllTerms, cells, () => new GroupSums(sandwich, grouping));
        double[] counts = Array.ConvertAll(sums.Counts, counts => counts ? 1.0 : 0);
        sandwich.Layout.Peers.Total("groups' totals", sums.Totals.Storage, sums.Wholes.Storage, counts);
        Array.ConvertAll(counts, count => count > 0).CopyTo(sums.Counts, 0);
        return sums;
    }

    /// <summary>From those of the units, for a grouping that holds them.</summary>
    public GroupSums Coarsen(Grouping coarser)
    {
        var sums = new GroupSums(sandwich, coarser);
        int[] groups = coarser.OfUnits(sandwich.Layout);
        for (int unit = 0; unit < groups.Length; unit++)
        {
            sums.Counts[groups[unit]] |= Counts[unit];
            for (int term = 0; term < Totals.Rows; term++)
            {
                sums.Totals[term, groups[unit]] += Totals[term, unit];
                sums.Wholes[term, groups[unit]] += Wholes[term, unit];
            }
        }

        return sums;
    }

    public void Set(int group, double[] totals, double[] wholes)
    {
        Counts[group] = true;
        Totals.SetColumn(group, totals);
        Wholes.SetColumn(group, wholes);
    }

    public void Add(WeightedRows rows)
    {
        bool byPeriod = grouping == Grouping.Period;
        for (int unit = rows.First; unit < rows.End; unit++)
        {
            if (!sandwich.Counts(unit))
            {
                continue;
            }

            ReadOnlySpan<int> groups = grouping.OfRows(sandwich.Layout, unit, scratch);
            ReadOnlySpan<double> residuals = rows.Residuals(rows.Of(unit));
            foreach (int group in groups)
            {
                Counts[group] = true;
            }

            for (int term = 0; term < rows.Terms; term++)
            {
                ReadOnlySpan<double> weights = rows.Weights(term, rows.Of(unit));
                if (byPeriod)
                {
                    sandwich.Layout.AddProductsByPeriod(unit, weights, residuals, Totals.Row(term));
                    sandwich.Layout.AddProductsByPeriod(unit, weights, weights, Wholes.Row(term));
                }
                else
                {
                    AddEach(term, groups, weights, residuals);
                }
            }
        }
    }

    public GroupSums Absorb(GroupSums other)
    {
        Totals.Add(other.Totals);
        Wholes.Add(other.Wholes);
        for (int group = 0; group < Counts.Length; group++)
        {
            Counts[group] |= other.Counts[group];
        }

        return this;
    }

    private void AddEach(
        int term,
        ReadOnlySpan<int> groups,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> residuals
    )
    {
        Span<double> totals = Totals.Row(term),
            wholes = Wholes.Row(term);
        for (int k = 0; k < groups.Length; k++)
        {
            totals[groups[k]] += weights[k] * residuals[k];
            wholes[groups[k]] += weights[k] * weights[k];
        }
    }
}
