using System.Numerics;
using System.Runtime.InteropServices;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Replaces integers by their rank among the distinct ones, and missing ones by −1.</summary>
internal static class Ranks
{
    private const int Missing = -1;

    public static (int[] Codes, long[] Distinct) Of<T>(ReadOnlyMemory<T> keys, T missing)
        where T : struct, IBinaryInteger<T>
    {
        (long low, long high) = Work.Reduce(
            keys.Length,
            Work.Parts(keys.Length, keys.Length),
            (first, end) =>
            {
                (long least, long most) = (long.MaxValue, long.MinValue);
                foreach (T key in keys.Span[first..end])
                {
                    if (key != missing)
                    {
                        (least, most) = (
                            Math.Min(least, long.CreateTruncating(key)),
                            Math.Max(most, long.CreateTruncating(key))
                        );
                    }
                }

                return (least, most);
            },
            (a, b) => (Math.Min(a.least, b.least), Math.Max(a.most, b.most))
        );
        return low <= high && (double)high - low < Math.Min(Budget.MostRows, 4096L + keys.Length) / 2
            ? RankByTable(keys, missing, low, (int)(high - low) + 1)
            : RankByHash(keys.Span, missing);
    }

    private static (int[] Codes, long[] Distinct) RankByTable<T>(ReadOnlyMemory<T> keys, T missing, long low, int range)
        where T : struct, IBinaryInteger<T>
    {
        int[] table = new int[range],
            codes = LargePages.Uninitialised<int>(keys.Length);
        Work.Ranges(
            keys.Length,
            keys.Length,
            (first, end) =>
            {
                ReadOnlySpan<T> source = keys.Span[first..end];
                Span<int> target = codes.AsSpan(first..end),
                    seen = table;
                for (int row = 0; row < source.Length; row++)
                {
                    int slot = target[row] =
                        source[row] == missing ? Missing : (int)(long.CreateTruncating(source[row]) - low);
                    if (slot >= 0 && seen[slot] == 0)
                    {
                        seen[slot] = 1;
                    }
                }
            }
        );
        long[] distinct = new long[table.AsSpan().Count(1)];
        for (int slot = 0, rank = 0; slot < range; slot++)
        {
            if (table[slot] == 1)
            {
                distinct[rank] = low + slot;
                table[slot] = rank++;
            }
        }

        return (distinct.Length == range ? codes : Recode(codes, table), distinct);
    }

    private static (int[] Codes, long[] Distinct) RankByHash<T>(ReadOnlySpan<T> keys, T missing)
        where T : struct, IBinaryInteger<T>
    {
        Dictionary<long, int> seen = [];
        int[] codes = LargePages.Uninitialised<int>(keys.Length);
        for (int row = 0; row < keys.Length; row++)
        {
            Progress.Poll(row);
            if (keys[row] == missing || (row > 0 && keys[row] == keys[row - 1]))
            {
                codes[row] = keys[row] == missing ? Missing : codes[row - 1];
                continue;
            }

            ref int code = ref CollectionsMarshal.GetValueRefOrAddDefault(
                seen,
                long.CreateTruncating(keys[row]),
                out bool known
            );
            codes[row] = code = known ? code : seen.Count - 1;
        }

        long[] distinct = [.. seen.Keys];
        int[] arrival = [.. seen.Values],
            rank = new int[distinct.Length];
        Array.Sort(distinct, arrival);
        for (int k = 0; k < rank.Length; k++)
        {
            rank[arrival[k]] = k;
        }

        return (Recode(codes, rank), distinct);
    }

    public static int[] Recode(int[] codes, int[] rank) => Recode(codes, rank, codes);

    public static int[] Recode(ReadOnlyMemory<int> codes, int[] rank, int[] target)
    {
        Work.Ranges(
            codes.Length,
            codes.Length,
            (first, end) =>
            {
                ReadOnlySpan<int> source = codes.Span;
                for (int row = first; row < end; row++)
                {
                    target[row] = source[row] < 0 ? Missing : rank[source[row]];
                }
            }
        );
        return target;
    }
}
