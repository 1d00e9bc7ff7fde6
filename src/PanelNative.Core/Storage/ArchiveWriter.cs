using System.Runtime.InteropServices;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Storage;

/// <summary>Builds a stored fit in the host's buffer, so that a large panel is never held twice.</summary>
/// <param name="allocate">Gets the host's buffer, of at least this many bytes. Called once.</param>
internal sealed unsafe class ArchiveWriter(Func<long, nint> allocate) : ArraySource
{
    private const int Alignment = 64;

    /// <summary>Warnings quote only a few short names, so their size has a bound.</summary>
    private const int MetadataRoom = 16 << 10,
        RoomPerName = 1024,
        RoomPerCharacter = 32;

    private byte* start;
    private long capacity,
        used = Alignment;

    /// <summary>Each array's offset and count.</summary>
    public Dictionary<string, long[]> Arrays { get; } = [];

    /// <summary>Whether to leave room for a coefficient of each unit.</summary>
    public bool UnitCoefficients { get; init; }

    public override void Reserve(Panel shape, int columns)
    {
        base.Reserve(shape, columns);
        Layout layout = shape.Layout;
        Levels[] levels = [shape.Units, shape.Periods];
        long numbers =
            ((long)columns * layout.Rows)
            + ((UnitCoefficients ? layout.Units : 1L) * shape.Names.Length)
            + layout.Periods
            + levels.Sum(l => (long)l.Values.Length);
        long indices =
            (long)layout.Starts.Length
            + layout.PeriodOfRow.Length
            + shape.SourceRows.Length
            + shape.UnitLevels.Length
            + shape.PeriodLevels.Length
            + layout.Units;
        long names = shape
            .Names.Concat(levels.Select(l => l.Name))
            .Sum(name => RoomPerName + (RoomPerCharacter * (long)name.Length));
        Open(
            (8 * numbers)
                + (4 * indices)
                + levels.Sum(l => (long)l.Text.Length)
                + names
                + MetadataRoom
                + (16 * Alignment)
        );
    }

    public override Memory<double> Take(string name, int length) => Take<double>(name, length);

    public void Write<T>(string name, ReadOnlyMemory<T> values)
        where T : unmanaged
    {
        if (!values.IsEmpty)
        {
            Memory<T> target = Take<T>(name, values.Length);
            Work.Ranges(values.Length, values.Length / 8, (first, end) =>
                values[first..end].CopyTo(target[first..end])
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
        *(ArchiveHeader*)start = new(ArchiveHeader.Expected, ArchiveHeader.CurrentVersion, kind, used, metadata.Length);
        return used + metadata.Length;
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
        used = (end + Alignment - 1) & -Alignment;
        if (used > capacity)
        {
            throw new InvalidOperationException($"No room was reserved for {name}.");
        }

        NativeMemory.Clear(start + end, (nuint)(used - end));
        Arrays[name] = [offset, count];
        return new HostMemory<T>((T*)(start + offset), count).Memory;
    }
}
