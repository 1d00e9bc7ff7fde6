using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

internal readonly record struct Pair(int First, int Second, double Rho, int Overlap)
{
    public double PValue => Tails.Correlation(Rho, Overlap);
}

/// <summary>The far end of the pairwise correlations.</summary>
internal sealed class PairExtremes(int longest, int kept, Func<int, int, bool>? passOver = null)
{
    public const int Kept = 5;

    /// <summary>Two points always lie on a line.</summary>
    private const int ShortestInformative = 3;

    /// <summary>Correlations compare only within one length of overlap, so the leaders are kept for each.</summary>
    private readonly List<Pair>?[] leaders = new List<Pair>?[longest + 1];
    private readonly double[] entry = [.. Enumerable.Repeat(-1.0, longest + 1)];

    /// <summary>How many pairs have each length of overlap.</summary>
    public double[] Counts { get; } = new double[longest + 1];

    /// <summary>Σ |ρ| over the pairs with |ρ| &gt; 2√(ln n/T).</summary>
    public double Screened { get; private set; }

    public PairSums Sums { get; private set; }

    public double InformativePairs => Counts.Skip(ShortestInformative).Sum();

    /// <summary>The pairs least likely under independence, in order.</summary>
    public Pair[] Strongest =>
        [
            .. Leaders(ShortestInformative)
                .OrderBy(pair => pair.PValue)
                .ThenByDescending(pair => Math.Abs(pair.Rho))
                .Take(kept),
        ];

    /// <summary>The strongest few for each overlap from <paramref name="shortest"/> on.</summary>
    public IEnumerable<Pair> Leaders(int shortest) => leaders.Skip(shortest).SelectMany(list => list ?? []);

    /// <summary><paramref name="also"/> sees each tile, from any thread. No pair to <paramref name="passOver"/> leads.</summary>
    public static PairExtremes Of(
        Series series,
        int kept = Kept,
        Action<PairTile>? also = null,
        Func<int, int, bool>? passOver = null
    )
    {
        double screen = 4 * Math.Log(series.Layout.Units);
        return new PairTiles(series).Reduce(
            () => new PairExtremes(series.Layout.Longest, kept, passOver),
            (extremes, tile) =>
            {
                also?.Invoke(tile);
                return extremes.Add(tile, screen);
            },
            (a, b) => a.Add(b)
        );
    }

    private PairExtremes Add(PairTile tile, double screen)
    {
        Sums = PairSums.Add(Sums, PairSums.OfTile(tile));
        for (int i = 0; i < tile.Correlations.Rows; i++)
        {
            Span<double> correlations = tile.Correlations.Row(i),
                overlaps = tile.Overlaps.Row(i);
            for (int j = 0; j < correlations.Length; j++)
            {
                (double size, int overlap) = (
                    Math.Abs(correlations[j]),
                    double.ConvertToIntegerNative<int>(overlaps[j])
                );
                if (overlap == 0)
                {
                    continue;
                }

                Counts[overlap]++;
                if (size * size * overlap > screen)
                {
                    Screened += size;
                }

                if (size > entry[overlap] && passOver?.Invoke(tile.Left + j, tile.Top + i) != true)
                {
                    Offer(new(tile.Left + j, tile.Top + i, Math.Clamp(correlations[j], -1, 1), overlap));
                }
            }
        }

        return this;
    }

    private PairExtremes Add(PairExtremes other)
    {
        (Sums, Screened) = (PairSums.Add(Sums, other.Sums), Screened + other.Screened);
        Vectors.Add(Counts, other.Counts);
        foreach (Pair pair in other.leaders.SelectMany(list => list ?? []))
        {
            Offer(pair);
        }

        return this;
    }

    private void Offer(Pair pair)
    {
        List<Pair> list = leaders[pair.Overlap] ??= [];
        list.Insert(list.Count(better => Math.Abs(better.Rho) >= Math.Abs(pair.Rho)), pair);
        if (list.Count > kept)
        {
            list.RemoveAt(kept);
            entry[pair.Overlap] = Math.Abs(list[^1].Rho);
        }
    }
}
