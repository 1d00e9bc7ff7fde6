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
    long MetadataLength
)
{
    /// <summary>"PNLNATIV" in little-endian order.</summary>
    public const ulong Expected = 0x564954414E4C4E50;
    public const int CurrentVersion = 1;
}

/// <summary>Reads a stored fit where it lies: a header, arrays, and JSON that says what they are.</summary>
internal sealed unsafe class Archive
{
    private readonly byte* start;
    private readonly ArchiveHeader header;

    public Archive(nint bytes, long length)
    {
        start = (byte*)bytes;
        header = length >= sizeof(ArchiveHeader) ? *(ArchiveHeader*)start : default;
        if (header.Magic != ArchiveHeader.Expected)
        {
            throw new PanelException("These bytes are not a PanelNative fit.");
        }

        if (header.Version is < 1 or > ArchiveHeader.CurrentVersion)
        {
            throw new PanelException(
                $"This fit has format version {header.Version}, and this PanelNative reads up to "
                    + $"{ArchiveHeader.CurrentVersion}. Upgrade PanelNative."
            );
        }

        if (
            header.MetadataOffset < 0
            || header.MetadataLength is <= 0 or > int.MaxValue
            || header.MetadataOffset > length - header.MetadataLength
        )
        {
            throw Damaged();
        }
    }

    public ArchiveKind Kind => header.Kind;

    public ReadOnlySpan<byte> Metadata => new(start + header.MetadataOffset, (int)header.MetadataLength);

    public static PanelException Damaged() => new("This fit is damaged or cut short. Fit the model again.");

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
}
