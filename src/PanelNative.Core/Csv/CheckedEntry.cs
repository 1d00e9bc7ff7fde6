using System.IO.Compression;
using System.IO.Hashing;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>A member of a zip archive, held to its checksum, which the framework does not look at.</summary>
internal sealed class CheckedEntry(ZipArchiveEntry entry) : ForwardStream
{
    private readonly Stream content = entry.Open();
    private readonly Crc32 checksum = new();

    public override int Read(Span<byte> buffer)
    {
        Progress.Poll();
        int count = content.Read(buffer);
        checksum.Append(buffer[..count]);
        return count > 0 || buffer.IsEmpty || checksum.GetCurrentHashAsUInt32() == entry.Crc32
            ? count
            : throw new InvalidDataException();
    }

    protected override void Dispose(bool disposing)
    {
        content.Dispose();
        base.Dispose(disposing);
    }
}
