using System.Numerics;
using System.Runtime.InteropServices;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Replaces integers of 32 or 64 bits by their rank among the distinct ones, and missing ones by −1.</summary>
internal static class Ranks
{
    private const int Missing = -1;
    private const int Block = 2048;

    public static (int[] Codes, long[] Distinct) Of<T>(ReadOnlyMemory<T> keys, T missing)
        where T : struct, IBinaryInteger<T>
    {
        (long low, long high) = Work.Reduce(
            keys.Length,
            Work.Parts(keys.Length, keys.Length),
            (first, end) => Extremes(keys.Span[first..end], missing),
            (a, b) => (Math.Min(a.Least, b.Least), Math.Max(a.Most, b.Most))
        );
        return low <= high && (double)high - low < Math.Min(Budget.MostRows, 4096L + keys.Length) / 2
            ? RankByTable(keys, missing, low, (int)(high - low) + 1)
            : RankByHash(keys.Span, missing);
    }

    /// <summary>The items in the order of their codes, which are under <paramref name="count"/>, and where each code's start.</summary>
    public static (int[] Starts, int[] Items) Sort(int[] codes, int count)
    {
        int[] starts = new int[count + 1],
            items = LargePages.Uninitialised<int>(codes.Length);
        foreach (int code in codes)
        {
            starts[code + 1]++;
        }

        for (int code = 0; code < count; code++)
        {
            starts[code + 1] += starts[code];
        }

        int[] next = [.. starts];
        for (int item = 0; item < codes.Length; item++)
        {
            items[next[codes[item]]++] = item;
        }

        return (starts, items);
    }

    /// <summary>Sets seen[code] to 1. It writes only what is new, since threads share the table.</summary>
    public static void Mark(ReadOnlySpan<int> codes, Span<int> seen)
    {
        for (int from = 0; from < codes.Length && (seen.Length > Block || seen.Contains(0)); from += Block)
        {
            foreach (int code in codes[from..Math.Min(codes.Length, from + Block)])
            {
                if ((uint)code < (uint)seen.Length && seen[code] == 0)
                {
                    seen[code] = 1;
                }
            }
        }
    }

    private static (long Least, long Most) Extremes<T>(ReadOnlySpan<T> keys, T missing)
        where T : struct, IBinaryInteger<T>
    {
        (long least, long most) = (long.MaxValue, long.MinValue);
        ReadOnlySpan<Vector<T>> vectors = MemoryMarshal.Cast<T, Vector<T>>(keys);
        int done = 0;
        if (!vectors.IsEmpty && keys[0] != missing)
        {
            Vector<T> start = new(keys[0]),
                absent = new(missing),
                low = start,
                high = start;
            foreach (Vector<T> given in vectors)
            {
                Vector<T> present = Vector.ConditionalSelect(Vector.Equals(given, absent), start, given);
                (low, high) = (Vector.Min(low, present), Vector.Max(high, present));
            }

            for (int lane = 0; lane < Vector<T>.Count; lane++)
            {
                least = Math.Min(least, long.CreateTruncating(low[lane]));
                most = Math.Max(most, long.CreateTruncating(high[lane]));
            }

            done = vectors.Length * Vector<T>.Count;
        }

        foreach (T key in keys[done..])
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
    }

    private static void Subtract<T>(ReadOnlySpan<T> keys, T missing, long low, Span<int> codes)
        where T : struct, IBinaryInteger<T>
    {
        Vector<T> origin = new(T.CreateTruncating(low)),
            absent = new(missing);
        ReadOnlySpan<Vector<T>> given = MemoryMarshal.Cast<T, Vector<T>>(keys);
        Span<Vector<int>> target = MemoryMarshal.Cast<int, Vector<int>>(codes);

        // A true comparison is all ones, which is Missing.
        for (int k = 0; k < target.Length; k++)
        {
            target[k] =
                typeof(T) == typeof(int)
                    ? Slots(given[k], origin, absent).As<T, int>()
                    : Vector.Narrow(
                        Slots(given[2 * k], origin, absent).As<T, long>(),
                        Slots(given[(2 * k) + 1], origin, absent).As<T, long>()
                    );
        }

        for (int row = target.Length * Vector<int>.Count; row < keys.Length; row++)
        {
            codes[row] = keys[row] == missing ? Missing : (int)(long.CreateTruncating(keys[row]) - low);
        }

        static Vector<T> Slots(Vector<T> keys, Vector<T> origin, Vector<T> absent) =>
            (keys - origin) | Vector.Equals(keys, absent);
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
                for (int from = first; from < end; from += Block)
                {
                    Range rows = from..Math.Min(end, from + Block);
                    Subtract(keys.Span[rows], missing, low, codes.AsSpan(rows));
                    Mark(codes.AsSpan(rows), table);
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
        (int[] codes, int[] firstRows) = IntegerCodes.Of(keys);
        long[] distinct = new long[firstRows.Length];
        for (int code = 0; code < distinct.Length; code++)
        {
            distinct[code] = long.CreateTruncating(keys[firstRows[code]]);
        }

        int[] arrival = [.. Enumerable.Range(0, distinct.Length)],
            rank = new int[distinct.Length];
        Array.Sort(distinct, arrival);
        int absent = Array.BinarySearch(distinct, long.CreateTruncating(missing));
        for (int k = 0, next = 0; k < rank.Length; k++)
        {
            rank[arrival[k]] = k == absent ? Missing : next++;
        }

        return (Recode(codes, rank), absent < 0 ? distinct : [.. distinct[..absent], .. distinct[(absent + 1)..]]);
    }

    public static int[] Recode(int[] codes, int[] rank)
    {
        Recode(codes, rank, codes);
        return codes;
    }

    public static void Recode(ReadOnlyMemory<int> codes, int[] rank, Memory<int> target) =>
        Work.Ranges(
            codes.Length,
            codes.Length,
            (first, end) =>
            {
                ReadOnlySpan<int> source = codes.Span[first..end];
                Span<int> ranked = target.Span[first..end];
                for (int row = 0; row < source.Length; row++)
                {
                    ranked[row] = source[row] < 0 ? Missing : rank[source[row]];
                }
            }
        );
}
