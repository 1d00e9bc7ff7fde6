using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// Pair sums in time linear in n, for panels with few patterns of gaps. Units that share a pattern
/// form a balanced block, and so do two patterns on their overlap, so the T × T form applies to each.
/// </summary>
internal sealed class GapPatterns
{
    private const int MostPatterns = 2048;
    private const int OverlapsPerTask = 48;
    private const long CellsPerBatch = 1 << 23;

    private readonly List<int[]> patterns;
    private readonly List<List<int>> members;
    private readonly List<Overlap> overlaps = [];

    private GapPatterns(PatternGroups groups)
    {
        (patterns, members) = groups;
        var known = new Dictionary<string, Overlap>().GetAlternateLookup<ReadOnlySpan<char>>();
        int[] common = new int[patterns.Max(pattern => pattern.Length)];
        for (int a = 0; a < patterns.Count; a++)
        {
            Progress.Poll();
            for (int b = 0; b <= a; b++)
            {
                ReadOnlySpan<int> periods = Intersect(patterns[a], patterns[b], common);
                if (periods.Length < 2)
                {
                    continue;
                }

                if (!known.TryGetValue(PatternGroups.Key(periods), out Overlap? overlap))
                {
                    overlaps.Add(known[PatternGroups.Key(periods)] = overlap = new([.. periods], [], []));
                }

                overlap.Couples.Add((a, b));
                foreach (int pattern in (ReadOnlySpan<int>)[a, b])
                {
                    Cost += overlap.Blocks.TryAdd(pattern, null)
                        ? BlockSums.Cost(members[pattern].Count, periods.Length)
                        : 0;
                }

                Cost += BlockSums.Cost(0, periods.Length);
            }
        }
    }

    /// <summary>In the units of <see cref="PairTiles.Cost"/>.</summary>
    public double Cost { get; }

    /// <summary>Null if visiting every pair is cheaper.</summary>
    public static GapPatterns? IfCheaper(Layout layout)
    {
        double budget = PairTiles.Cost(layout);
        double most = Math.Min(MostPatterns, Math.Sqrt(budget / BlockSums.Cost(0, layout.Longest)) / 2);
        return PatternGroups.Of(layout, most) is { } groups && new GapPatterns(groups) is var plan && plan.Cost < budget
            ? plan
            : null;
    }

    public PairSums Sum(Series series)
    {
        PairSums total = default;
        foreach (List<Overlap> batch in Batches())
        {
            var tasks = batch
                .SelectMany(overlap => overlap.Blocks.Keys, (overlap, pattern) => (overlap, pattern))
                .GroupBy(block => block.pattern, block => block.overlap)
                .SelectMany(
                    group => group.Chunk(OverlapsPerTask),
                    (group, chunk) => (Pattern: group.Key, Overlaps: chunk)
                )
                .ToArray();
            var sums = new BlockSums[tasks.Length][];
            Work.For(
                tasks.Length,
                k =>
                    sums[k] = BlockSums.Of(
                        series,
                        members[tasks[k].Pattern],
                        patterns[tasks[k].Pattern],
                        [.. tasks[k].Overlaps.Select(overlap => overlap.Periods)]
                    ),
                "patterns of gaps"
            );
            foreach (((int pattern, Overlap[] chunk), BlockSums[] blocks) in tasks.Zip(sums))
            {
                for (int k = 0; k < chunk.Length; k++)
                {
                    chunk[k].Blocks[pattern] = blocks[k];
                }
            }

            foreach (Overlap overlap in batch)
            {
                Progress.Poll();
                total = overlap.Couples.Aggregate(
                    total,
                    (sum, couple) => PairSums.Add(sum, overlap.Blocks[couple.A]!.With(overlap.Blocks[couple.B]!))
                );
                overlap.Blocks.Clear();
            }
        }

        return total;
    }

    private static ReadOnlySpan<int> Intersect(int[] a, int[] b, int[] common)
    {
        int count = 0;
        for (int i = 0, j = 0; i < a.Length && j < b.Length;)
        {
            int order = a[i] - b[j];
            if (order == 0)
            {
                common[count++] = a[i];
            }

            (i, j) = (i + (order <= 0 ? 1 : 0), j + (order >= 0 ? 1 : 0));
        }

        return common.AsSpan(0, count);
    }

    private IEnumerable<List<Overlap>> Batches()
    {
        List<Overlap> batch = [];
        long cells = 0;
        foreach (Overlap overlap in overlaps)
        {
            batch.Add(overlap);
            cells += (long)overlap.Blocks.Count * (overlap.Periods.Length + 8) * overlap.Periods.Length / 2;
            if (cells > CellsPerBatch || overlap == overlaps[^1])
            {
                yield return batch;
                (batch, cells) = ([], 0);
            }
        }
    }

    /// <summary>
    /// A set of periods, the pairs of patterns that meet on exactly that set, and each pattern's sums there.
    /// </summary>
    private sealed record Overlap(int[] Periods, List<(int A, int B)> Couples, Dictionary<int, BlockSums?> Blocks);
}
