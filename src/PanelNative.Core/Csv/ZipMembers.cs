using System.Buffers.Binary;
using System.IO.Compression;

namespace PanelNative.Csv;

/// <summary>Finds the table in a zip archive.</summary>
internal static class ZipMembers
{
    private const int EndRecord = 22,
        Zip64Locator = 20;

    private static readonly string[] Likely = [".CSV", ".TSV", ".TAB", ".XLS", ".XLSX", ".GZ"];
    private static readonly string[] Possible = [".DTA", ".XLSM", ".XLSB", ".TXT", ".DAT", ".ZIP"];
    private static readonly string[] AboutTheData = ["metadata", "readme", "read_me", "licen", "codebook"];

    /// <summary>The one table among the members, leaving aside notes and the World Bank's side tables.</summary>
    public static ZipArchiveEntry Choose(ZipArchive archive, CsvOptions options, Origin origin)
    {
        ZipArchiveEntry[] files =
        [
            .. archive.Entries.Where(entry =>
                entry.Name is [not ('.' or '~'), ..] && !entry.FullName.StartsWith("__MACOSX", StringComparison.Ordinal)
            ),
        ];
        ZipArchiveEntry[] chosen = options.Member is { } member ? Named(files, member) : Tables(files, origin);
        ZipArchiveEntry[] candidates = chosen.Length > 0 || options.Member is not null ? chosen : files;
        if (candidates.Length > 1 && candidates.All(entry => entry.FullName == candidates[0].FullName))
        {
            throw new PanelException(
                $"The archive holds {candidates.Length} files named {Show(candidates[..1])}, as appending to a zip file leaves. "
                    + "Save the table again in one piece, or append to a .gz file."
            );
        }

        if (chosen is not [var only])
        {
            throw new PanelException(
                files.Length == 0
                    ? "The archive holds no files."
                    : $"The archive holds {Show(files)}. Set the option member to the one with the table."
            );
        }

        if (only.IsEncrypted)
        {
            throw new PanelException($"The archive's member {Show([only])} is locked by a password. Unpack it first.");
        }

        return only;
    }

    /// <summary>Of archives that were joined end to end, the framework would read one and pass over the rest.</summary>
    public static void RequireSingle(Stream file)
    {
        byte[] tail = new byte[Math.Min(file.Length, ushort.MaxValue + EndRecord + Zip64Locator)];
        long start = file.Length - tail.Length;
        file.Position = start;
        file.ReadExactly(tail);
        int at = tail.AsSpan().LastIndexOf("PK\u0005\u0006"u8);
        if (at < Zip64Locator || at + EndRecord > tail.Length)
        {
            throw new InvalidDataException();
        }

        ReadOnlySpan<byte> record = tail.AsSpan(at);
        bool isZip64 = tail.AsSpan(at - Zip64Locator).StartsWith("PK\u0006\u0007"u8);
        long directoryEnd =
            (long)BinaryPrimitives.ReadUInt32LittleEndian(record[12..])
            + BinaryPrimitives.ReadUInt32LittleEndian(record[16..]);
        int end = Math.Min(record.Length, EndRecord + BinaryPrimitives.ReadUInt16LittleEndian(record[20..]));
        if ((!isZip64 && directoryEnd != start + at) || record[end..].ContainsAnyExcept("\0\r\n"u8))
        {
            throw new PanelException(
                "The zip file is damaged, or is several archives joined end to end. Pack the table again as one."
            );
        }
    }

    private static ZipArchiveEntry[] Named(ZipArchiveEntry[] files, string member)
    {
        ZipArchiveEntry[] exact = Array.FindAll(files, entry => entry.FullName == member);
        return exact.Length > 0 ? exact : Array.FindAll(files, entry => entry.Name == member);
    }

    private static ZipArchiveEntry[] Tables(ZipArchiveEntry[] files, Origin origin)
    {
        ZipArchiveEntry[] known =
            files.Length == 1
                ? files
                : Array.FindAll(files, entry => entry.Name.ToUpperInvariant() is "WDICSV.CSV" or "WDIDATA.CSV");
        if (known.Length == 1)
        {
            return known;
        }

        ZipArchiveEntry[] Ending(string[] extensions) =>
            Array.FindAll(
                files,
                entry =>
                    extensions.Contains(Path.GetExtension(entry.Name).ToUpperInvariant())
                    && !AboutTheData.Any(word => entry.Name.Contains(word, StringComparison.OrdinalIgnoreCase))
            );
        (ZipArchiveEntry[] likely, ZipArchiveEntry[] possible) = (Ending(Likely), Ending(Possible));
        if (likely.Length == 1 && possible.Length > 0)
        {
            origin.Warnings.Add(
                new(
                    "member_assumed",
                    $"Read the archive's member {Show(likely)}, and not {Show(possible)}.",
                    "Set the option member to choose."
                )
            );
        }

        return likely.Length > 0 ? likely : possible;
    }

    private static string Show(ZipArchiveEntry[] files) =>
        Phrase.Some(files.Select(entry => $"'{Phrase.OneLine(entry.FullName)}'"), files.Length, 12);
}
