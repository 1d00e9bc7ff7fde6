using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>A layout's size over all its shards.</summary>
internal sealed record Census(int Units, long Rows, int Longest)
{
    /// <summary>Null on one machine, where they are counted when asked for, and if the layout is balanced.</summary>
    public int[]? UnitsPerPeriod { get; init; }

    public static Census Complete(long units, int periods) => new(Count(units), units * periods, periods);

    public static Census Of(Layout part, Peers peers)
    {
        double[] lengths = new double[part.Periods + 1],
            counts = new double[part.Periods];
        for (int unit = 0; unit < part.Units; unit++)
        {
            lengths[part.Length(unit)]++;
        }

        foreach (int period in part.PeriodOfRow.Span)
        {
            counts[period]++;
        }

        peers.Total("census", lengths, counts);
        return new(
            Count(lengths.Sum()),
            (long)lengths.Select((units, length) => units * length).Sum(),
            Math.Max(0, Array.FindLastIndex(lengths, units => units > 0))
        )
        {
            UnitsPerPeriod = part.Balanced ? null : Array.ConvertAll(counts, count => (int)count),
        };
    }

    private static int Count(double units) =>
        units <= Budget.MostRows
            ? (int)units
            : throw new PanelException(
                $"The shards have {Phrase.Number(units)} units; the limit is {Phrase.Whole(Budget.MostRows)}."
            );
}
