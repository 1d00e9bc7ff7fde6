using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace PanelNative.Storage;

internal enum ArchiveKind
{
    Fit = 1,
    Shard = 2,
}

/// <summary>The start of a stored fit. docs/c.md describes the format.</summary>
internal record struct ArchiveHeader(
    ulong Magic,
    int Version,
    ArchiveKind Kind,
    long MetadataOffset,
    long MetadataLength,
    ulong Checksum = 0
)
{
    /// <summary>"PNLNATIV" in little-endian order.</summary>
    public const ulong Expected = 0x564954414E4C4E50;

    public const int CurrentVersion = 2;

    public readonly long End => MetadataOffset + MetadataLength;

    /// <summary>Of every byte of the archive but the checksum's own.</summary>
    public readonly unsafe ulong ChecksumOf(byte* start)
    {
        long seed = (long)Storage.Checksum.Of(start, sizeof(ArchiveHeader) - sizeof(ulong));
        return Storage.Checksum.Of(start + sizeof(ArchiveHeader), End - sizeof(ArchiveHeader), seed);
    }
}

/// <summary>Reads a stored fit where it lies: a header, arrays, and JSON that says what they are.</summary>
internal sealed unsafe class Archive
{
    /// <summary>Checking this much takes microseconds, so it is done on every call, and protects hosts that never ask.</summary>
    private const int SmallBytes = 1 << 18;

    private readonly byte* start;
    private readonly long length;
    private readonly ArchiveHeader header;

    public Archive(nint bytes, long length)
    {
        start = (byte*)bytes;
        this.length = length;
        header = length >= sizeof(ArchiveHeader) ? *(ArchiveHeader*)start : default;
        if (header.Magic != ArchiveHeader.Expected)
        {
            throw new PanelException("These bytes are not a PanelNative fit, or their start is damaged.");
        }

        if (header.Version > ArchiveHeader.CurrentVersion)
        {
            throw new PanelException(
                $"This fit has format version {header.Version}, and this PanelNative reads up to "
                    + $"{ArchiveHeader.CurrentVersion}. Upgrade PanelNative; if there is no newer one, the fit is damaged."
            );
        }

        // Version 1 left the checksum's bytes at 0, so a damaged version number cannot switch the check off.
        if (
            header.Version < 1
            || (header.Version == 1 && header.Checksum != 0)
            || header.Kind is not (ArchiveKind.Fit or ArchiveKind.Shard)
            || header.MetadataOffset < sizeof(ArchiveHeader)
            || header.MetadataLength is <= 0 or > int.MaxValue
            || header.MetadataOffset > length - header.MetadataLength
        )
        {
            throw Damaged();
        }

        if (IsSmall)
        {
            RequireChecksum();
        }
    }

    public ArchiveKind Kind => header.Kind;

    public int Version => header.Version;

    public bool HasChecksum => header.Version > 1;

    public bool IsSmall => header.End <= SmallBytes;

    public static PanelException Damaged() => new("This fit is damaged or cut short. Fit the model again.");

    /// <summary>Reads every byte. A host may pad the archive, with zeros.</summary>
    public void Verify()
    {
        RequireChecksum();
        var padding = new ReadOnlySpan<byte>(start + header.End, (int)Math.Min(int.MaxValue, length - header.End));
        if (HasChecksum && padding.ContainsAnyExcept((byte)0))
        {
            throw Damaged();
        }
    }

    /// <summary>What is not understood is refused: it could change what the rest means, as weights would.</summary>
    public T Metadata<T>(JsonTypeInfo<T> type)
    {
        try
        {
            var json = new ReadOnlySpan<byte>(start + header.MetadataOffset, (int)header.MetadataLength);
            return JsonSerializer.Deserialize(json, type) ?? throw Damaged();
        }
        catch (JsonException)
        {
            throw NotUnderstood();
        }
    }

    /// <summary>Bytes that are whole, and yet not understood, come from a later version.</summary>
    public PanelException NotUnderstood()
    {
        RequireChecksum();
        return HasChecksum
            ? new("This fit has parts that this PanelNative does not know. Upgrade PanelNative.")
            : Damaged();
    }

    /// <summary>Empty if there is no such array.</summary>
    public ReadOnlyMemory<T> Read<T>(Dictionary<string, long[]> arrays, string name)
        where T : unmanaged =>
        arrays.GetValueOrDefault(name) switch
        {
            null => default,
            [>= 0 and var offset, >= 0 and <= int.MaxValue and var count]
                when offset <= header.MetadataOffset - (count * sizeof(T)) => new HostMemory<T>(
                (T*)(start + offset),
                (int)count
            ).Memory,
            _ => throw Damaged(),
        };

    private void RequireChecksum()
    {
        if (HasChecksum && header.ChecksumOf(start) != header.Checksum)
        {
            throw Damaged();
        }
    }
}
