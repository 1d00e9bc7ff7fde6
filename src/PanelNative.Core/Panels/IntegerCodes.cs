using System.Numerics;
using System.Runtime.CompilerServices;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// Numbers scattered integers from 0, in order of first appearance. A Dictionary would wait for memory at every row
/// of a shuffled table; this one fetches its slots ahead.
/// </summary>
internal sealed class IntegerCodes
{
    private const int RowsAhead = 24;

    /// <summary>Random, so that no column can be made to collide.</summary>
    private readonly long seed = Random.Shared.NextInt64();

    private readonly List<int> firstRows = [];
    private Slot[] slots = new Slot[16];

    /// <summary>Each row's code, and each code's first row.</summary>
    public static (int[] Codes, int[] FirstRows) Of<T>(ReadOnlySpan<T> keys)
        where T : struct, IBinaryInteger<T>
    {
        var table = new IntegerCodes();
        int[] codes = LargePages.Uninitialised<int>(keys.Length);
        for (int row = 0; row < keys.Length; row++)
        {
            Progress.Poll(row);
            if (row > 0 && keys[row] == keys[row - 1])
            {
                codes[row] = codes[row - 1];
                continue;
            }

            if (row < keys.Length - RowsAhead)
            {
                Prefetch.At<Slot>(table.slots, table.Home(long.CreateTruncating(keys[row + RowsAhead])));
            }

            codes[row] = table.CodeOf(long.CreateTruncating(keys[row]), row);
        }

        return (codes, [.. table.firstRows]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CodeOf(long key, int row)
    {
        int place = Find(key);
        return slots[place].Number > 0 ? slots[place].Number - 1 : Add(key, row, place);
    }

    private int Add(long key, int row, int place)
    {
        firstRows.Add(row);
        slots[place] = new(key, firstRows.Count);
        if (2L * firstRows.Count > slots.Length)
        {
            Grow();
        }

        return firstRows.Count - 1;
    }

    private void Grow()
    {
        (Slot[] old, slots) = (slots, LargePages.Uninitialised<Slot>(checked(2 * slots.Length)));
        slots.AsSpan().Clear();
        foreach (Slot slot in old)
        {
            if (slot.Number > 0)
            {
                slots[Find(slot.Key)] = slot;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(long key)
    {
        int place = Home(key);
        while (slots[place].Key != key && slots[place].Number > 0)
        {
            place = (place + 1) & (slots.Length - 1);
        }

        return place;
    }

    /// <summary>By the hash's top bits, so that growing walks both tables in order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Home(long key)
    {
        ulong mixed = (ulong)(key ^ seed) * 0x9E3779B97F4A7C15;
        mixed = (mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15;
        return (int)(((mixed >> 32) * (uint)slots.Length) >> 32);
    }

    /// <summary>Number is the code plus 1, and 0 in an empty slot.</summary>
    private readonly record struct Slot(long Key, int Number);
}
