using System.IO.Compression;

namespace PanelNative.Csv;

/// <summary>Finds the table's text in a compressed file, a workbook or a Stata file, which are known by their content.</summary>
internal static class Unpacking
{
    /// <summary>Tables compress a few dozen times at most, so far more is an attack or an accident.</summary>
    private const long MostBytes = 16L << 30,
        AlwaysAllowed = 64 << 20,
        MostRatio = 200;

    private const int MostLayers = 3;

    public static CsvSource Open(Stream stream, CsvOptions options, Origin origin)
    {
        var source = CsvSource.Peek(stream);
        bool zipped = false;
        for (int layer = 0; layer <= MostLayers && origin.Kind == FileKind.Text; layer++)
        {
            ReadOnlySpan<byte> start = source.Head.Span;
            Stream? original = layer == 0 ? stream : null;
            if (start is [0x1F, 0x8B, ..])
            {
                CsvSource packed = source;
                source = CsvSource.Peek(new GzipMembers(packed), served => RequireWithinLimit(served, packed.Position));
            }
            else if (start is [0x50, 0x4B, 3, 4, ..])
            {
                source = FromZip(Seekable(original, source), options, origin);
                zipped |= origin.Kind == FileKind.Text;
            }
            else if (start is [0xD0, 0xCF, 0x11, 0xE0, ..])
            {
                source = FromWorkbook(Seekable(original, source), null, options, origin);
            }
            else if (StataFile.Opens(start))
            {
                source = StataText.Open(Seekable(original, source), options, origin);
            }
            else
            {
                break;
            }
        }

        source = origin.Kind == FileKind.Text ? Decoded(source, options) : source;
        RequireFit("sheet", options.Sheet is null || origin.Kind == FileKind.Workbook, "a workbook");
        RequireFit("member", options.Member is null || zipped, "a zip archive");
        RequireFit("delimiter", origin.Delimiter is null || options.Delimiter is null or '\t', "a text file");
        return origin.Kind == FileKind.Stata ? source : OddLines.Mend(EurostatLayout.Split(source), options, origin);
    }

    private static CsvSource Decoded(CsvSource raw, CsvOptions options)
    {
        OtherFormats.RefuseBinary(raw.Head.Span);
        CsvSource text = CsvSource.Open(raw, options.Encoding);
        OtherFormats.RefuseMarkup(text.Head.Span);
        return text;
    }

    private static CsvSource FromZip(Stream file, CsvOptions options, Origin origin)
    {
        var archive = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true);
        RequireWithinLimit(archive.Entries.Sum(entry => entry.Length), file.Length);
        if (Workbook.Part(archive, "xl/workbook.xml") is null && Workbook.Part(archive, "xl/workbook.bin") is null)
        {
            OtherFormats.RefuseDocument(archive);
            ZipMembers.RequireSingle(file);
            return CsvSource.Peek(
                new CheckedEntry(ZipMembers.Choose(archive, options, origin)),
                served => RequireWithinLimit(served, file.Length)
            );
        }

        foreach (ZipArchiveEntry entry in archive.Entries)
        {
            using var part = new CheckedEntry(entry);
            part.CopyTo(Stream.Null);
        }

        return FromWorkbook(file, archive, options, origin);
    }

    private static CsvSource FromWorkbook(Stream file, ZipArchive? archive, CsvOptions options, Origin origin) =>
        CsvSource.Peek(
            Workbook.AsText(file, archive, options, origin, served => RequireWithinLimit(served, file.Length))
        );

    private static void RequireFit(string option, bool fits, string kind)
    {
        if (!fits)
        {
            throw new PanelException($"Option '{option}' applies only to {kind}, and this is none.");
        }
    }

    private static void RequireWithinLimit(long unpacked, long packed)
    {
        if (unpacked > MostBytes || unpacked > Math.Max(AlwaysAllowed, MostRatio * packed))
        {
            throw new PanelException(
                $"The file unpacks past the limit, which is {MostRatio} times its size and at most {MostBytes >> 30} GB. If you trust it, unpack it yourself."
            );
        }
    }

    private static Stream Seekable(Stream? original, CsvSource source)
    {
        if (original is { CanSeek: true })
        {
            return original;
        }

        var copy = new MemoryStream();
        source.CopyTo(copy);
        return copy;
    }
}
