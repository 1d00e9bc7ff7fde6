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

    private readonly GroupTotals[] byPeriod;

    /// <summary>By period: the present group's members, their total and their squares.</summary>
    private readonly double[] members,
        totals,
        squares;

    private readonly double[] filtered,
        ones;
    private readonly Matrix recent;

    private GroupErrors(Series series, Prewhitening filter)
    {
        (this.series, this.filter) = (series, filter);
        double[] ByPeriod() => new double[series.Layout.Periods];
        byPeriod = new GroupTotals[series.Layout.Periods];
        ones = Array.ConvertAll(ByPeriod(), _ => 1.0);
        (members, totals, squares) = (ByPeriod(), ByPeriod(), ByPeriod());
        (filtered, recent) = (ByPeriod(), new(PairedWith + 1, byPeriod.Length));
    }

    /// <summary>Null if no group has two members with a period in common.</summary>
    public static PairTest? Test(Series series, int[] starts, int[] members)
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
        return all.law.Test(all.byPeriod.Sum(period => period.Excess));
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
            Prefetch.After(values.Slice(layout.Start(member), own.Length));
            filter.Apply(values.Slice(layout.Start(member), own.Length), own);
            lengths[place] = Vectors.SumOfSquares(own);
            layout.AddByPeriod(member, ones.AsSpan(0, own.Length), members);
            layout.AddByPeriod(member, own, totals);
            layout.AddProductsByPeriod(member, own, own, squares);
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

    private void CloseGroup()
    {
        for (int t = 0; t < byPeriod.Length; t++)
        {
            byPeriod[t] = byPeriod[t].Plus(GroupTotals.Of(members[t], totals[t], squares[t]));
            (members[t], totals[t], squares[t]) = (0, 0, 0);
        }
    }

    private GroupErrors Absorb(GroupErrors other)
    {
        law.Absorb(other.law);
        for (int t = 0; t < byPeriod.Length; t++)
        {
            byPeriod[t] = byPeriod[t].Plus(other.byPeriod[t]);
        }

        return this;
    }
}
