using System.Runtime.InteropServices;
using PanelNative.Numerics;

namespace PanelNative.Panels;

internal enum Merging
{
    Sum,

    /// <summary>As QR factors of Size columns.</summary>
    Factor,

    /// <summary>Keeps the Size entries of each group that rank first.</summary>
    First,
}

/// <summary>Some figures of one unit. Entries rank by <paramref name="Rank"/>, and then by their unit's key.</summary>
internal sealed record Entry(int Group, double Rank, long Key, string Label, byte[] Values);

/// <summary>What shards tell each other. Merging is associative and commutative, and the size does not grow with the units.</summary>
internal sealed record Message(Merging Merging, int Size, byte[] Values, Entry[] Entries)
{
    public static byte[] Bytes(ReadOnlySpan<double> numbers) => [.. MemoryMarshal.AsBytes(numbers)];

    public static double[] Numbers(byte[] bytes) => [.. MemoryMarshal.Cast<byte, double>(bytes)];

    public static PanelException OutOfStep() =>
        new(
            "Summaries merge only within one pass, and only if one version of PanelNative made them from the same merged pass before it."
        );

    public static PanelException Split(string unit) =>
        new($"Unit {Phrase.Quote(unit)} has rows in two shards. Put each unit's rows in one shard.");

    public Message Merge(Message other)
    {
        if (Merging != other.Merging || Size != other.Size || Values.Length != other.Values.Length)
        {
            throw OutOfStep();
        }

        if (Merging != Merging.First)
        {
            (double[] own, double[] more) = (Numbers(Values), Numbers(other.Values));
            return this with
            {
                Values = Bytes(
                    Merging == Merging.Sum
                        ? Vectors.Add(own, more)
                        : new Triangle(Size, own).Absorb(new Triangle(Size, more)).Cells
                ),
            };
        }

        Entry[] all = [.. Entries, .. other.Entries];
        return all.GroupBy(entry => (entry.Group, entry.Key)).FirstOrDefault(same => same.Count() > 1) is { } twice
            ? throw Split(twice.First().Label)
            : this with
            {
                Entries =
                [
                    .. all.GroupBy(entry => entry.Group)
                        .SelectMany(group => group.OrderBy(entry => (entry.Rank, entry.Key)).Take(Size)),
                ],
            };
    }
}
