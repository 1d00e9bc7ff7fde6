using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Splits a sum of effects into each group's intercept and slopes. Fitting needs only the sum, and so never finds those.
/// Where several splits give the same sum, this is any one of them.
/// </summary>
internal sealed class EffectSplitter
{
    private readonly Layout layout;

    /// <summary>Null if there is one effect, which then has the whole sum.</summary>
    private readonly Absorber? absorber;

    /// <summary>Such a sum is fitted exactly under any weights, so they are left out.</summary>
    public EffectSplitter(Panel panel, EffectSet own)
    {
        layout = panel.Layout;
        Terms = GroupTerms.Of(panel, own);
        Rows = Array.ConvertAll(Terms, terms => new EffectRows(terms.Grouping.OfRows(layout), terms.Slopes));
        PanelColumn[] unweighted = Array.FindAll(panel.Variables, column => column.Role != Role.Weight);
        absorber = Terms.Length > 1 ? new(panel with { Variables = unweighted }, own) : null;
    }

    public GroupTerms[] Terms { get; }

    /// <summary>The panel's own.</summary>
    public EffectRows[] Rows { get; }

    /// <summary>How many combinations of the effects the rows leave free, beyond the one level that all intercepts share.</summary>
    public long Unidentified
    {
        get
        {
            long parameters = Terms.Sum(terms => (long)terms.Grouping.Count(layout) * Width(terms));
            int levels = Math.Max(0, Terms.Count(terms => terms.HasIntercepts) - 1);
            return absorber is null ? 0 : parameters - absorber.Rank - levels;
        }
    }

    /// <summary>The <paramref name="sum"/> is overwritten.</summary>
    public EffectValues[] Split(double[] sum)
    {
        // A large level would cost the solver its digits.
        int first = Array.FindIndex(Terms, terms => terms.HasIntercepts);
        double level = absorber is null || first < 0 ? 0 : Vectors.Centre(sum, sum);
        double[][] parts = absorber is null ? [sum] : Parts(absorber, sum);
        var effects = new EffectValues[Terms.Length];

        // Slopes alone may be about their groups' means, which the intercepts of finer groups must then take.
        foreach (int k in Enumerable.Range(0, Terms.Length).OrderBy(k => Terms[k].HasIntercepts))
        {
            int holder = Terms[k].HasIntercepts ? k : FinerIntercepts(Terms[k].Grouping);
            effects[k] = FitGroups(k, parts[k], centred: holder >= 0);
            if (holder >= 0 && holder != k)
            {
                for (int row = 0; row < layout.Rows; row++)
                {
                    parts[holder][row] += effects[k].Intercepts[Rows[k].Groups[row]];
                }

                effects[k] = effects[k] with { Intercepts = [] };
            }
        }

        if (first >= 0)
        {
            Vectors.Affine(effects[first].Intercepts, effects[first].Intercepts, 0, -level, 1);
        }

        return effects;
    }

    /// <summary>
    /// Moves levels to earlier effects, so that each later one is 0 in the first group of every set that rows connect.
    /// </summary>
    public void SetReferences(EffectValues[] effects)
    {
        int[] withIntercepts = [.. Enumerable.Range(0, Terms.Length).Where(k => Terms[k].HasIntercepts)];
        for (int place = withIntercepts.Length - 1; place > 0; place--)
        {
            int later = withIntercepts[place];
            (int earlier, ConnectedSets sets) = withIntercepts[..place]
                .Select(k => (Effect: k, Sets: Connect(later, k)))
                .MaxBy(pair => pair.Sets.Count);
            double[] own = effects[later].Intercepts,
                other = effects[earlier].Intercepts,
                before = [.. own];
            for (int group = 0; group < own.Length; group++)
            {
                own[group] -= before[sets.Find(group)];
            }

            for (int group = 0; group < other.Length; group++)
            {
                other[group] += before[sets.Find(own.Length + group)];
            }
        }
    }

    private static int Width(GroupTerms terms) => terms.Slopes.Length + (terms.HasIntercepts ? 1 : 0);

    private int FinerIntercepts(Grouping grouping) =>
        Array.FindIndex(Terms, terms => terms.HasIntercepts && grouping.Holds(terms.Grouping, layout));

    /// <summary>The first effect's groups, and then the second's.</summary>
    private ConnectedSets Connect(int first, int second)
    {
        int count = Terms[first].Grouping.Count(layout);
        var sets = new ConnectedSets(count + Terms[second].Grouping.Count(layout));
        for (int row = 0; row < layout.Rows; row++)
        {
            Progress.Poll(row);
            sets.Join(Rows[first].Groups[row], count + Rows[second].Groups[row]);
        }

        return sets;
    }

    /// <summary>Each effect's share of the sum, for each row. The units' own terms have what the others leave.</summary>
    private double[][] Parts(Absorber solver, double[] sum)
    {
        double[] multiples = Multiples(solver, sum);
        double[][] parts = new double[Terms.Length][];
        Queue<SharedTerm> columns = new(solver.Shared.All);
        foreach ((int k, GroupTerms terms) in Terms.Index())
        {
            if (terms.Grouping == Grouping.Unit)
            {
                parts[k] = sum;
                continue;
            }

            parts[k] = new double[layout.Rows];
            for (int taken = 0; taken < Width(terms); taken++)
            {
                SharedTerm term = columns.Dequeue();
                for (int row = 0; row < layout.Rows; row++)
                {
                    parts[k][row] += term.Values[row] * multiples[term.First + term.Codes[row]];
                }
            }

            Vectors.AddScaled(sum, parts[k], -1);
        }

        return parts;
    }

    private double[] Multiples(Absorber solver, double[] sum)
    {
        double[] rest = [.. sum],
            totals = new double[solver.Shared.Width];
        solver.RemoveUnitTerms(0, layout.Units, rest);
        solver.Shared.AddTotals(0, rest, totals);
        solver.Solver.Solve([totals], [Vectors.SumOfSquares(rest)]);
        return totals;
    }

    /// <summary>Least squares in each group, which fits the effect's own <paramref name="part"/> exactly.</summary>
    private EffectValues FitGroups(int effect, double[] part, bool centred)
    {
        (int[] groups, ReadOnlyMemory<double>[] columns) = Rows[effect];
        int count = Terms[effect].Grouping.Count(layout);
        (int[] starts, int[] rows) = Ranks.Sort(groups, count);
        int longest = Enumerable.Range(0, count).Max(group => starts[group + 1] - starts[group]);
        var values = new EffectValues(
            new double[centred ? count : 0],
            Array.ConvertAll(columns, _ => Enumerable.Repeat(double.NaN, count).ToArray())
        );
        var basis = new UnitBasis(columns.Length, longest);
        double[] scratch = new double[longest],
            means = new double[columns.Length],
            slopes = new double[columns.Length];
        for (int group = 0; group < count; group++)
        {
            Progress.Poll(group);
            ReadOnlySpan<int> own = rows.AsSpan(starts[group]..starts[group + 1]);
            basis.Reset(own.Length);
            for (int column = 0; column < columns.Length; column++)
            {
                means[column] = Gather(columns[column].Span, own, basis.Candidate, centred);
                basis.Accept(column, means[column] * means[column] * own.Length);
            }

            double intercept = Gather(part, own, scratch.AsSpan(0, own.Length), centred);
            basis.Project(scratch.AsSpan(0, own.Length), slopes);
            basis.ToSlopes(slopes);
            for (int k = 0; k < basis.Rank; k++)
            {
                values.Slopes[basis.Source(k)][group] = slopes[k];
                intercept -= slopes[k] * means[basis.Source(k)];
            }

            if (centred)
            {
                values.Intercepts[group] = intercept;
            }
        }

        return values;
    }

    /// <summary>Gives the mean that it took off.</summary>
    private static double Gather(ReadOnlySpan<double> values, ReadOnlySpan<int> rows, Span<double> target, bool centred)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            target[k] = values[rows[k]];
        }

        return centred ? Vectors.Centre(target, target) : 0;
    }
}
