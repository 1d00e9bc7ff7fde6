using System.Numerics;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// Looks for the largest balanced block of any periods. That is the largest biclique of a bipartite graph, which is
/// NP-hard, so every subset is tried only where the panel has few units or few periods. A "line" is one of whichever are
/// fewer, with a bit for each of the others that it has. A set of lines and the bits that they share are a block.
/// </summary>
internal sealed class BlockSearch
{
    /// <summary>Every subset of so many lines takes some tens of milliseconds.</summary>
    private const int MostExactLines = 20;

    /// <summary>A greedy step moves this share of the lines, and at least one, so that long panels take few steps.</summary>
    private const int StepsPerSet = 64;

    private const int MostRounds = 8;

    /// <summary>The words that fresh starts may read in all, where ranking a line costs as much as reading 50.</summary>
    private const double RestartWords = 3e7,
        RankingWords = 50;

    private readonly ulong[][] lines;
    private readonly int[] sizes;
    private readonly int bits;
    private readonly bool linesArePeriods;
    private readonly BlockLimits limits;
    private (long Rows, int Periods) merit;
    private int[] best = [];

    public BlockSearch(Layout layout, BlockLimits limits)
    {
        this.limits = limits;
        linesArePeriods = layout.Periods <= layout.Units;
        bits = Math.Max(layout.Units, layout.Periods);
        Budget.Require((double)layout.Units * layout.Periods / 8, "Finding the largest balanced part");
        lines = new ulong[Math.Min(layout.Units, layout.Periods)][];
        for (int line = 0; line < lines.Length; line++)
        {
            lines[line] = new ulong[Words];
        }

        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            foreach (int period in layout.PeriodsOf(unit))
            {
                (int line, int bit) = linesArePeriods ? (period, unit) : (unit, period);
                lines[line][bit >> 6] |= 1UL << bit;
            }
        }

        sizes = Array.ConvertAll(lines, line => CountShared(line, line));
    }

    public bool IsExact => lines.Length <= MostExactLines;

    private int Words => (bits + 63) >> 6;

    private int[] AllLines => [.. Enumerable.Range(0, lines.Length)];

    /// <summary>Empty if no block is large enough. The result is never smaller than the block that is given.</summary>
    public int[] BestPeriods(int[] knownPeriods, int[] knownUnits)
    {
        if (IsExact)
        {
            TryEverySubset();
        }
        else
        {
            SearchFrom(linesArePeriods ? knownPeriods : knownUnits);
        }

        if (linesArePeriods || best.Length == 0)
        {
            return [.. best.Order()];
        }

        ulong[] shared = Shared(best);
        return [.. Enumerable.Range(0, bits).Where(bit => Has(shared, bit))];
    }

    private static bool Has(ulong[] line, int bit) => ((line[bit >> 6] >> bit) & 1) != 0;

    private static int CountShared(ulong[] first, ulong[] second)
    {
        int count = 0;
        for (int word = 0; word < first.Length; word++)
        {
            count += BitOperations.PopCount(first[word] & second[word]);
        }

        return count;
    }

    private static void Intersect(ulong[] shared, ulong[] line)
    {
        for (int word = 0; word < shared.Length; word++)
        {
            shared[word] &= line[word];
        }
    }

    private (long Rows, int Periods) Merit(int lineCount, int bitCount) =>
        linesArePeriods ? limits.Merit(bitCount, lineCount) : limits.Merit(lineCount, bitCount);

    /// <summary>Counts the bits by the lines that have them, and then sums those counts over supersets.</summary>
    private void TryEverySubset()
    {
        int[] counts = new int[1 << lines.Length];
        for (int bit = 0; bit < bits; bit++)
        {
            Progress.Poll(bit);
            int owners = 0;
            for (int line = 0; line < lines.Length; line++)
            {
                owners |= (int)((lines[line][bit >> 6] >> bit) & 1) << line;
            }

            counts[owners]++;
        }

        for (int member = 1; member < counts.Length; member <<= 1)
        {
            for (int set = member; set < counts.Length; set = (set + 1) | member)
            {
                counts[set ^ member] += counts[set];
            }
        }

        int bestSet = 0;
        for (int set = counts.Length - 1; set > 0; set--)
        {
            (long, int) own = Merit(BitOperations.PopCount((uint)set), counts[set]);
            if (own.CompareTo(merit) > 0)
            {
                (merit, bestSet) = (own, set);
            }
        }

        best = Array.FindAll(AllLines, line => ((bestSet >> line) & 1) != 0);
    }

    private void SearchFrom(int[] known)
    {
        Offer(known, Shared(known));
        Grow(known);
        Shrink(known);
        Grow([]);
        Shrink(AllLines);
        double starts = RestartWords / lines.Length / lines.Length / (Words + RankingWords);
        foreach (int line in AllLines.OrderByDescending(line => sizes[line]).Take((int)starts))
        {
            Grow([line]);
        }

        (long, int) before = default;
        for (int round = 0; round < MostRounds && merit != before; round++)
        {
            before = merit;
            Grow(best);
            Shrink(best);
        }
    }

    private void Offer(IReadOnlyCollection<int> chosen, ulong[] shared)
    {
        (long, int) own = Merit(chosen.Count, CountShared(shared, shared));
        if (own.CompareTo(merit) > 0)
        {
            (merit, best) = (own, [.. chosen]);
        }
    }

    private ulong[] Shared(IEnumerable<int> chosen)
    {
        ulong[] shared = new ulong[Words];
        Array.Fill(shared, ulong.MaxValue);
        shared[^1] >>= (64 * Words) - bits;
        foreach (int line in chosen)
        {
            Intersect(shared, lines[line]);
        }

        return shared;
    }

    /// <summary>Adds the lines that keep the most bits, for as long as a larger block could come of it.</summary>
    private void Grow(int[] start)
    {
        List<int> chosen = [.. start];
        int[] others = [.. AllLines.Except(start)];
        ulong[] shared = Shared(start);
        while (others.Length > 0 && (long)CountShared(shared, shared) * lines.Length > merit.Rows)
        {
            Progress.Poll();
            others = [.. others.OrderByDescending(line => CountShared(shared, lines[line]))];
            int step = Math.Clamp(chosen.Count / StepsPerSet, 1, others.Length);
            foreach (int line in others[..step])
            {
                chosen.Add(line);
                Intersect(shared, lines[line]);
                Offer(chosen, shared);
            }

            others = others[step..];
        }
    }

    /// <summary>Drops the lines that alone lack the most bits, and of equals the shortest.</summary>
    private void Shrink(int[] chosen)
    {
        int longest = sizes.Max();
        while (chosen.Length > 0 && (long)chosen.Length * longest > merit.Rows)
        {
            Progress.Poll();
            ulong[] shared = Shared([]),
                nearlyShared = Shared([]);
            foreach (ulong[] line in chosen.Select(line => lines[line]))
            {
                for (int word = 0; word < shared.Length; word++)
                {
                    nearlyShared[word] = (nearlyShared[word] & line[word]) | shared[word];
                    shared[word] &= line[word];
                }
            }

            Offer(chosen, shared);
            chosen =
            [
                .. chosen
                    .OrderBy(line => (CountShared(nearlyShared, lines[line]), sizes[line]))
                    .Skip(Math.Max(1, chosen.Length / StepsPerSet)),
            ];
        }
    }
}
