using System.Runtime.CompilerServices;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// Numbers keys of 96 bits from 0, in order of first appearance. A Dictionary would wait for memory at every row of a
/// shuffled table; this one can fetch its slots ahead.
/// </summary>
internal sealed class CodeTable
{
    private Slot[] slots = new Slot[16];
    private int count;

    /// <summary>For the keys' hashes. Random, so that no column can be made to collide.</summary>
    public long Seed { get; } = Random.Shared.NextInt64();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Expect(Key key) => Prefetch.At<Slot>(slots, Home(key.Hash));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int CodeOf(Key key)
    {
        int place = Find(key.Bits, key.Hash);
        return slots[place].Number > 0 ? slots[place].Number - 1 : Add(key, place);
    }

    private int Add(Key key, int place)
    {
        slots[place] = new(key.Bits, key.Hash, ++count);
        if (2L * count > slots.Length)
        {
            (Slot[] old, slots) = (slots, LargePages.Uninitialised<Slot>(checked(2 * slots.Length)));
            slots.AsSpan().Clear();
            foreach (Slot slot in old)
            {
                if (slot.Number > 0)
                {
                    slots[Find(slot.Bits, slot.Hash)] = slot;
                }
            }
        }

        return count - 1;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(ulong bits, uint hash)
    {
        int place = Home(hash);
        while ((slots[place].Bits != bits || slots[place].Hash != hash) && slots[place].Number > 0)
        {
            place = (place + 1) & (slots.Length - 1);
        }

        return place;
    }

    /// <summary>By the hash's top bits, so that growing walks both tables in order.</summary>
    private int Home(uint hash) => (int)(((ulong)hash * (uint)slots.Length) >> 32);

    /// <summary>Both parts tell keys apart, and the hash alone places them.</summary>
    public readonly record struct Key(ulong Bits, uint Hash);

    /// <summary>Number is the code plus 1, and 0 in an empty slot. A Key in here would be padded.</summary>
    private readonly record struct Slot(ulong Bits, uint Hash, int Number);
}
