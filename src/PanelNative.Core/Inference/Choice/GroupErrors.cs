using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Do the errors of a group's members move together? The products of their prewhitened residuals are summed over the
/// pairs in a group. They are not standardised, which would magnify the fit's own error in the quiet members.
/// </summary>
internal sealed class GroupErrors
{
    /// <summary>A group's overlap comes from each of its first members and the few before it.</summary>
    private const int PairedWith = 8,
        MostPaired = 128;

    private readonly Series series;
    private readonly Prewhitening filter;
    private readonly WithinGroups law = new();

    /// <summary>By period, with m a group's members, Z their Σv and S their Σv²: the sums over the groups of Z, ZZ, Zm, mm, S and Sm.</summary>
    private readonly double[] z,
        zz,
        zm,
        mm,
        s,
        sm;

    /// <summary>The present group's m, Z and S.</summary>
    private readonly double[] members,
        totals,
        squares;

    private readonly double[] filtered;
    private readonly Matrix recent;

    private GroupErrors(Series series, Prewhitening filter)
    {
        (this.series, this.filter) = (series, filter);
        double[] ByPeriod() => new double[series.Layout.Periods];
        (z, zz, zm) = (ByPeriod(), ByPeriod(), ByPeriod());
        (mm, s, sm) = (ByPeriod(), ByPeriod(), ByPeriod());
        (members, totals, squares) = (ByPeriod(), ByPeriod(), ByPeriod());
        (filtered, recent) = (ByPeriod(), new(PairedWith + 1, z.Length));
    }

    private double[][] Sums => [z, zz, zm, mm, s, sm];

    /// <summary>Null if no group has two members with a period in common.</summary>
    public static double? PValue(Series series, int[] starts, int[] members)
    {
        Prewhitening filter = Prewhitening.Of(series, centre: false);
        GroupErrors all = Work.Reduce(
            starts.Length - 1,
            Work.Parts(starts.Length - 1, series.Layout.Rows),
            (first, end) =>
            {
                var part = new GroupErrors(series, filter);
                for (int group = first; group < end; group++)
                {
                    part.AddGroup(members.AsSpan(starts[group]..starts[group + 1]));
                }

                return part;
            },
            (a, b) => a.Absorb(b)
        );
        return all.law.PValue(series.Layout.UnitsPerPeriod().Select(all.Excess).Sum());
    }

    private void AddGroup(ReadOnlySpan<int> group)
    {
        Layout layout = series.Layout;
        ReadOnlySpan<double> values = series.Values.Span;
        double[] lengths = new double[group.Length];
        (double products, double pairs) = (0, 0);
        for (int place = 0; place < group.Length; place++)
        {
            Progress.Poll(place);
            int member = group[place];
            Span<double> own = filtered.AsSpan(0, layout.Length(member));
            filter.Apply(values.Slice(layout.Start(member), own.Length), own);
            lengths[place] = Vectors.SumOfSquares(own);
            AddMember(layout.PeriodsOf(member), own);
            if (place < MostPaired)
            {
                Span<double> row = recent.Row(place % recent.Rows);
                layout.Spread(member, own, row);
                for (int other = Math.Max(0, place - PairedWith); other < place; other++)
                {
                    products += Math.Pow(Vectors.Dot(row, recent.Row(other % recent.Rows)), 2);
                    pairs += lengths[other] * lengths[place];
                }
            }
        }

        law.Add(lengths, pairs > 0 ? products / pairs : 0);
        CloseGroup();
    }

    private void AddMember(ReadOnlySpan<int> periods, ReadOnlySpan<double> values)
    {
        for (int k = 0; k < periods.Length; k++)
        {
            members[periods[k]]++;
            totals[periods[k]] += values[k];
            squares[periods[k]] += values[k] * values[k];
        }
    }

    private void CloseGroup()
    {
        for (int t = 0; t < z.Length; t++)
        {
            z[t] += totals[t];
            zz[t] += totals[t] * totals[t];
            zm[t] += totals[t] * members[t];
            mm[t] += members[t] * members[t];
            s[t] += squares[t];
            sm[t] += squares[t] * members[t];
            (members[t], totals[t], squares[t]) = (0, 0, 0);
        }
    }

    private GroupErrors Absorb(GroupErrors other)
    {
        law.Absorb(other.law);
        foreach ((double[] own, double[] more) in Sums.Zip(other.Sums))
        {
            Vectors.Add(own, more);
        }

        return this;
    }

    private double Excess(int count, int t) => WithinGroups.Excess(count, z[t], zz[t], zm[t], mm[t], s[t], sm[t]);
}
