using System.Runtime.InteropServices;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Storage;

/// <summary>Builds a stored fit in the host's buffer, so that a large panel is never held twice.</summary>
/// <param name="allocate">Gets the host's buffer, of at least this many bytes. Called once.</param>
internal sealed unsafe class ArchiveWriter(Func<long, nint> allocate) : ArraySource
{
    private const int Alignment = 64;

    private byte* start;
    private long capacity,
        used = Alignment;

    /// <summary>Each array's offset and count.</summary>
    public Dictionary<string, long[]> Arrays { get; } = [];

    /// <summary>The bytes that a panel of this shape needs beyond its long columns.</summary>
    public Func<Panel, long> Room { get; init; } = _ => 0;

    public static long Padded(long bytes) => (bytes + Alignment - 1) & -Alignment;

    public override void Reserve(Panel shape, int columns, long moreBytes = 0)
    {
        base.Reserve(shape, columns);
        Open(Alignment + (columns * Padded(8L * shape.Layout.Rows)) + Room(shape) + Padded(moreBytes));
    }

    public override Memory<double> Take(string name, int length) => Take<double>(name, length);

    public void Write<T>(string name, ReadOnlyMemory<T> values)
        where T : unmanaged
    {
        if (!values.IsEmpty)
        {
            Memory<T> target = Take<T>(name, values.Length);
            Work.Ranges(
                values.Length,
                values.Length / 8,
                (first, end) => values[first..end].CopyTo(target[first..end])
            );
        }
    }

    /// <summary>Returns the length of the whole.</summary>
    public long Finish(ArchiveKind kind, ReadOnlySpan<byte> metadata)
    {
        if (start is null)
        {
            Open(Alignment + metadata.Length);
        }

        metadata.CopyTo(new Span<byte>(start + used, (int)Math.Min(int.MaxValue, capacity - used)));
        var header = (ArchiveHeader*)start;
        *header = new(ArchiveHeader.Expected, ArchiveHeader.CurrentVersion, kind, used, metadata.Length);
        header->Checksum = header->ChecksumOf(start);
        return header->End;
    }

    private void Open(long bytes)
    {
        start = (byte*)allocate(capacity = bytes);
        NativeMemory.Clear(start, Alignment);
    }

    private Memory<T> Take<T>(string name, int count)
        where T : unmanaged
    {
        long offset = used,
            end = offset + ((long)count * sizeof(T));
        used = Padded(end);
        if (used > capacity)
        {
            throw new InvalidOperationException($"No room was reserved for {name}.");
        }

        NativeMemory.Clear(start + end, (nuint)(used - end));
        Arrays[name] = [offset, count];
        return new HostMemory<T>((T*)(start + offset), count).Memory;
    }
}
