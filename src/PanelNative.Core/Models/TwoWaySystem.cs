using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Exact time effects beside unit effects on an unbalanced panel. The larger set of effects is
/// eliminated, which leaves one dense system in the smaller set.
/// </summary>
internal sealed class TwoWaySystem
{
    private const int LargestSystem = 20_000;

    private readonly Layout layout;

    /// <summary>Rows grouped by the larger side; its "periods" are the smaller side.</summary>
    private readonly Layout grouped;
    private readonly Triangle factor;

    public TwoWaySystem(Layout layout)
    {
        this.layout = layout;
        grouped = layout.Periods <= layout.Units || layout.Peers.Exist ? layout : Transpose(layout);

        if (!CanSolve(layout))
        {
            throw new PanelException(
                $"Two-way effects on an unbalanced panel need at most {Phrase.Whole(LargestSystem)} units or at most "
                    + "as many periods."
            );
        }

        Matrix normal = Normal(grouped);

        // Each connected set of units and periods leaves one effect free.
        int[] anchors = [.. Components(normal).Distinct()];
        factor = Tied(normal, anchors);
        Rank = layout.Whole.Units + layout.Periods - anchors.Length;
    }

    public int Rank { get; }

    public static bool CanSolve(Layout layout) =>
        layout.Balanced
        || (layout.Peers.Exist ? layout.Periods : Math.Min(layout.Units, layout.Periods)) <= LargestSystem;

    /// <summary>The cross products of the periods' dummies, after each unit's means are taken out.</summary>
    public static Matrix Normal(Layout layout)
    {
        bool dense = !layout.Balanced && layout.Periods <= Products.Narrow;
        Matrix lower = Work.Reduce(
            layout.Units,
            GramSum.Parts(layout.Units, layout.Periods),
            (first, end) => dense ? EliminateByProducts(layout, first, end) : Eliminate(layout, first, end),
            (a, b) => a.Add(b)
        );
        layout.Peers.Total("period dummies", lower.Storage);
        return lower.Mirror();
    }

    /// <summary>The factor of such a matrix with one effect of each connected set fixed at 0. It is overwritten.</summary>
    public static Triangle Tied(Matrix normal, IEnumerable<int> anchors)
    {
        foreach (int anchor in anchors)
        {
            normal[anchor, anchor] += Math.Max(1, normal[anchor, anchor]);
        }

        return Cholesky.Of(normal);
    }

    /// <summary>The factor of the <see cref="Normal"/> matrix, with one effect of each connected set tied.</summary>
    public Triangle PeriodFactor()
    {
        if (grouped == layout)
        {
            return factor;
        }

        Matrix normal = Normal(layout);
        return Tied(normal, [.. Components(normal).Distinct()]);
    }

    /// <summary>From the period totals of a column with its unit means removed.</summary>
    public double[] TimeEffects(double[] totals)
    {
        if (grouped == layout)
        {
            return Solve([.. totals]);
        }

        double[] means = [.. totals.Select((total, t) => total / grouped.Length(t))],
            unitTotals = new double[layout.Units];
        for (int unit = 0; unit < unitTotals.Length; unit++)
        {
            unitTotals[unit] = -SumAt(means, layout.PeriodsOf(unit));
        }

        double[] unitEffects = Solve(unitTotals);
        return [.. means.Select((mean, t) => mean - (SumAt(unitEffects, grouped.PeriodsOf(t)) / grouped.Length(t)))];
    }

    private static double SumAt(double[] values, ReadOnlySpan<int> places)
    {
        double sum = 0;
        foreach (int place in places)
        {
            sum += values[place];
        }

        return sum;
    }

    private static Layout Transpose(Layout layout)
    {
        int[] counts = layout.UnitsPerPeriod(),
            starts = new int[counts.Length + 1],
            units = new int[layout.Rows];
        for (int t = 0; t < counts.Length; t++)
        {
            starts[t + 1] = starts[t] + counts[t];
        }

        int[] next = [.. starts];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            foreach (int t in layout.PeriodsOf(unit))
            {
                units[next[t]++] = unit;
            }
        }

        return new(layout.Periods, new long[layout.Units], starts, units);
    }

    /// <summary>For each period, the first of those that units connect it with.</summary>
    public static int[] Components(Matrix links)
    {
        int[] firsts = [.. Enumerable.Repeat(-1, links.Rows)];
        Stack<int> open = [];
        for (int anchor = 0; anchor < firsts.Length; anchor++)
        {
            if (firsts[anchor] < 0)
            {
                open.Push(firsts[anchor] = anchor);
            }

            while (open.TryPop(out int node))
            {
                for (int other = anchor + 1; other < firsts.Length; other++)
                {
                    if (firsts[other] < 0 && links[node, other] != 0)
                    {
                        firsts[other] = anchor;
                        open.Push(other);
                    }
                }
            }
        }

        return firsts;
    }

    private double[] Solve(double[] right)
    {
        factor.SolveTransposed(right);
        factor.Solve(right);
        return right;
    }

    private static Matrix EliminateByProducts(Layout grouped, int first, int end)
    {
        var gram = new GramSum(grouped.Periods);
        var blocks = new RowBlocks(grouped.Periods, RowBlocks.RowsFor(grouped.Periods, end - first), gram.Add);
        int[] counts = new int[grouped.Periods];
        for (int group = first; group < end; group++)
        {
            Span<double> row = blocks.Next();
            double root = 1 / Math.Sqrt(grouped.Length(group));
            row.Clear();
            foreach (int member in grouped.PeriodsOf(group))
            {
                row[member] = root;
                counts[member]++;
            }
        }

        blocks.Flush();
        Matrix lower = gram.Lower.Scale(-1);
        for (int t = 0; t < counts.Length; t++)
        {
            lower[t, t] += counts[t];
        }

        return lower;
    }

    private static Matrix Eliminate(Layout grouped, int first, int end)
    {
        var lower = new Matrix(grouped.Periods, grouped.Periods);
        for (int group = first, repeats = 1; group < end; group++, repeats++)
        {
            ReadOnlySpan<int> members = grouped.PeriodsOf(group);
            if (group + 1 < end && members.SequenceEqual(grouped.PeriodsOf(group + 1)))
            {
                continue;
            }

            Progress.Poll(members.Length > 64 ? 0 : group);
            double share = (double)repeats / members.Length;
            for (int a = 0; a < members.Length; a++)
            {
                Span<double> row = lower.Row(members[a]);
                row[members[a]] += repeats;
                foreach (int other in members[..(a + 1)])
                {
                    row[other] -= share;
                }
            }

            repeats = 0;
        }

        return lower;
    }
}
