using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>
/// A column's cells as codes into its distinct texts, which are kept as bytes until the end. A Dictionary waits for
/// memory three times a lookup; this table knows a text by 96 bits of its hash alone, and fetches its slots ahead.
/// Among a billion texts, two share those bits less than once in 10¹¹ readings.
/// </summary>
internal sealed class LabelColumn(int expectedRows)
{
    private const int CellsAhead = 32;

    /// <summary>Random, so that no file can be made to collide.</summary>
    private static readonly long Seed = Random.Shared.NextInt64();

    private Slot[] slots = new Slot[16];

    public List<byte[]> Cells { get; } = [];

    public Growing<int> Codes { get; } = new(expectedRows);

    public void Add(ReadOnlySpan<byte> cell) => Codes.Add(CodeOf(cell));

    public void Add(string cell) => Add(Encoding.UTF8.GetBytes(cell));

    public void Add(ReadOnlySpan<byte> text, ReadOnlySpan<Cell> cells)
    {
        Span<Slot> keys = stackalloc Slot[CellsAhead];
        Codes.Reserve(cells.Length);
        Span<int> codes = Codes.Room;
        for (int first = 0; first < cells.Length; first += CellsAhead)
        {
            int count = Math.Min(CellsAhead, cells.Length - first);
            for (int k = 0; k < count; k++)
            {
                keys[k] = KeyOf(cells[first + k].In(text));
                Prefetch.At<Slot>(slots, Home(keys[k]));
            }

            for (int k = 0; k < count; k++)
            {
                codes[first + k] = CodeOf(cells[first + k].In(text), keys[k]);
            }
        }

        Codes.Keep(cells.Length);
    }

    public int CodeOf(ReadOnlySpan<byte> cell) => CodeOf(cell, KeyOf(cell));

    public int FirstRow(int code) => Codes.Items.Span.IndexOf(code);

    private static Slot KeyOf(ReadOnlySpan<byte> cell)
    {
        UInt128 hash = XxHash128.HashToUInt128(cell, Seed);
        return new((ulong)hash, (uint)(hash >> 64), 0);
    }

    private int Home(Slot key) => (int)key.High & (slots.Length - 1);

    private int CodeOf(ReadOnlySpan<byte> cell, Slot key)
    {
        int place = Find(key);
        if (slots[place].Number > 0)
        {
            return slots[place].Number - 1;
        }

        Cells.Add([.. cell]);
        slots[place] = key with { Number = Cells.Count };
        if (2 * Cells.Count > slots.Length)
        {
            Grow();
        }

        return Cells.Count - 1;
    }

    private void Grow()
    {
        (Slot[] old, slots) = (slots, LargePages.Uninitialised<Slot>(checked(2 * slots.Length)));
        slots.AsSpan().Clear();
        foreach (Slot slot in old)
        {
            if (slot.Number > 0)
            {
                slots[Find(slot)] = slot;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Find(Slot key)
    {
        int place = Home(key);
        while (slots[place].Number > 0 && (slots[place].Low != key.Low || slots[place].High != key.High))
        {
            place = (place + 1) & (slots.Length - 1);
        }

        return place;
    }

    /// <summary>Number is the code plus 1, and 0 in an empty slot.</summary>
    private readonly record struct Slot(ulong Low, uint High, int Number);
}
