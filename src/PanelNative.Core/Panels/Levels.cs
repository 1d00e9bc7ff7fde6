using System.Globalization;
using System.IO.Hashing;
using System.Runtime.InteropServices;
using System.Text;

namespace PanelNative.Panels;

/// <summary>The distinct units or periods of a panel, in order, in a form that can lie in the host's memory.</summary>
/// <param name="Name">The column's name.</param>
/// <param name="Type">Int64, Float64, Date or Text.</param>
/// <param name="Count">How many there are.</param>
/// <param name="Values">Integers, the bits of doubles, or where each text ends. Empty for a run of integers.</param>
/// <param name="Text">The texts, end to end, in UTF-8.</param>
/// <param name="First">Where a run of integers starts.</param>
internal sealed record Levels(
    string Name,
    ColumnType Type,
    int Count,
    ReadOnlyMemory<long> Values,
    ReadOnlyMemory<byte> Text = default,
    long First = 0
)
{
    public static Levels Run(string name, int count, long first) =>
        new(name, ColumnType.Int64, count, default, First: first);

    public static Levels Of(string name, IReadOnlyList<string> labels)
    {
        long[] ends = new long[labels.Count];
        byte[] text = new byte[labels.Sum(label => Encoding.UTF8.GetByteCount(label))];
        for (int k = 0, at = 0; k < ends.Length; k++)
        {
            ends[k] = at += Encoding.UTF8.GetBytes(labels[k], text.AsSpan(at));
        }

        return new(name, ColumnType.Text, ends.Length, ends, text);
    }

    public string Label(int index) =>
        Type switch
        {
            ColumnType.Text => Encoding.UTF8.GetString(Bytes(index)),
            ColumnType.Date => Calendar.Format(Number(index)),
            ColumnType.Float64 => Number(index).ToString(CultureInfo.InvariantCulture),
            _ => Integer(index).ToString(CultureInfo.InvariantCulture),
        };

    /// <summary>A hash of the label, the same on every machine.</summary>
    public long Key(int index) =>
        (long)XxHash3.HashToUInt64(Type == ColumnType.Text ? Bytes(index) : MemoryMarshal.AsBytes([Integer(index)]));

    /// <summary>The label as a message shows it.</summary>
    public string Show(int index) => Type == ColumnType.Text ? Phrase.Quote(Label(index)) : Label(index);

    public double Number(int index) =>
        Type == ColumnType.Int64 ? Integer(index) : BitConverter.Int64BitsToDouble(Values.Span[index]);

    public Column ToColumn() => ToColumn([.. Enumerable.Range(0, Count)]);

    /// <summary>Those at these places, where −1 is missing.</summary>
    public Column ToColumn(int[] places) =>
        Type switch
        {
            ColumnType.Text => new(Name, Type)
            {
                Ints = places,
                Labels = [.. Enumerable.Range(0, Count).Select(Label)],
            },
            ColumnType.Int64 => new(Name, Type)
            {
                Longs = Array.ConvertAll(places, k => k < 0 ? long.MinValue : Integer(k)),
            },
            _ => new(Name, Type) { Doubles = Array.ConvertAll(places, k => k < 0 ? double.NaN : Number(k)) },
        };

    /// <summary>The place here of each of the <paramref name="others"/>, or −1. They go by their labels, whatever their type.</summary>
    public int[] Find(Levels others)
    {
        Dictionary<string, int> places = new(Count);
        for (int k = 0; k < Count; k++)
        {
            Numerics.Progress.Poll(k);
            places[Label(k)] = k;
        }

        // R writes 100000 as 1e+05 among a factor's levels.
        int AsNumber(string label) =>
            Type != ColumnType.Text
            && others.Type == ColumnType.Text
            && PeriodReading.AsNumber(label) is { } number
            && Math.Abs(number) < 1e15
                ? places.GetValueOrDefault(number.ToString(CultureInfo.InvariantCulture), -1)
                : -1;
        IEnumerable<string> labels = Enumerable.Range(0, others.Count).Select(others.Label);
        return [.. labels.Select(label => places.TryGetValue(label, out int place) ? place : AsNumber(label))];
    }

    private ReadOnlySpan<byte> Bytes(int index) =>
        Text.Span[(index == 0 ? 0 : (int)Values.Span[index - 1])..(int)Values.Span[index]];

    /// <summary>An integer, or the bits of a double.</summary>
    public long Integer(int index) => Values.IsEmpty ? First + index : Values.Span[index];
}
