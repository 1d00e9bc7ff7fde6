using System.IO.Compression;

namespace PanelNative.Csv;

/// <summary>Finds the table's text in a compressed file or a workbook, which are known by their content.</summary>
internal static class Unpacking
{
    /// <summary>Tables compress a few dozen times at most, so far more is an attack or an accident.</summary>
    private const long MostBytes = 16L << 30,
        AlwaysAllowed = 64 << 20,
        MostRatio = 200;

    private const int MostLayers = 3;

    // Without this, a gzip file that was cut short just ends early.
    static Unpacking() => AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);

    public static CsvSource Open(Stream stream, CsvOptions options)
    {
        var source = CsvSource.Peek(stream);
        (bool workbook, bool zipped) = (false, false);
        for (int layer = 0; layer <= MostLayers && !workbook; layer++)
        {
            ReadOnlySpan<byte> start = source.Head.Span;
            if (start is not ([0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..]))
            {
                break;
            }

            if (start[0] == 0x1F)
            {
                CsvSource packed = source;
                source = CsvSource.Peek(
                    new GZipStream(packed, CompressionMode.Decompress),
                    served => RequireWithinLimit(served, packed.Position)
                );
                continue;
            }

            Stream whole = Seekable(layer == 0 ? stream : null, source);
            ZipArchive? archive = start[0] == 0x50 ? new(whole, ZipArchiveMode.Read, leaveOpen: true) : null;
            RequireWithinLimit(archive?.Entries.Sum(entry => entry.Length) ?? 0, whole.Length);
            workbook =
                archive?.Entries.Any(entry => entry.FullName.StartsWith("xl/workbook.", StringComparison.Ordinal))
                ?? true;
            zipped |= !workbook;
            foreach (ZipArchiveEntry entry in workbook ? archive?.Entries ?? [] : [])
            {
                using var part = new CheckedEntry(entry);
                part.CopyTo(Stream.Null);
            }

            source = workbook
                ? CsvSource.Peek(Workbook.AsText(whole, options, served => RequireWithinLimit(served, whole.Length)))
                : CsvSource.Peek(
                    new CheckedEntry(Choose(archive!, options)),
                    served => RequireWithinLimit(served, whole.Length)
                );
        }

        return options.Sheet is not null && !workbook
                ? throw new PanelException("Option 'sheet' applies only to a workbook, and this is none.")
            : options.Member is not null && !zipped
                ? throw new PanelException("Option 'member' applies only to a zip archive, and this is none.")
            : EurostatLayout.Split(CsvSource.Open(source, workbook ? null : options.Encoding));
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

    /// <summary>The one table among the members, leaving aside the World Bank's notes and its side tables.</summary>
    private static ZipArchiveEntry Choose(ZipArchive archive, CsvOptions options)
    {
        ZipArchiveEntry[] files =
        [
            .. archive.Entries.Where(entry =>
                entry.Name is [not '.', ..] && !entry.FullName.StartsWith("__MACOSX", StringComparison.Ordinal)
            ),
        ];
        ZipArchiveEntry[] chosen =
            options.Member is { } member ? [.. files.Where(entry => entry.FullName == member || entry.Name == member)]
            : files.Length == 1 ? files
            : files.Where(entry => entry.Name.ToUpperInvariant() is "WDICSV.CSV" or "WDIDATA.CSV").ToArray()
                is [var bulk]
                ? [bulk]
            :
            [
                .. files.Where(entry =>
                    Path.GetExtension(entry.Name).ToUpperInvariant()
                        is ".CSV"
                            or ".TSV"
                            or ".TAB"
                            or ".XLS"
                            or ".XLSX"
                            or ".GZ"
                    && !entry.Name.Contains("metadata", StringComparison.OrdinalIgnoreCase)
                ),
            ];
        return chosen is [var only]
            ? only
            : throw new PanelException(
                $"The archive holds {Phrase.Some(files.Select(entry => $"'{Phrase.OneLine(entry.FullName)}'"), files.Length, 12)}. Set the option member to the one with the table."
            );
    }
}
