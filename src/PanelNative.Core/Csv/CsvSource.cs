using System.Text;
using System.Text.Unicode;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>
/// A file's bytes, once through, with its start kept to look at first. UTF-16 and named encodings are turned into
/// UTF-8.
/// </summary>
internal sealed class CsvSource : ForwardStream
{
    private static readonly Encoding Windows1252 =
        CodePagesEncodingProvider.Instance.GetEncoding(1252) ?? Encoding.Latin1;

    private readonly Stream rest;
    private Action<long>? watch;
    private long served;
    private ReadOnlyMemory<byte> putBack;

    private CsvSource(Stream stream, long size)
    {
        (rest, Size) = (stream, size);
        byte[] head = GC.AllocateUninitializedArray<byte>(
            (int)Math.Clamp(size > 0 ? (3 * size) + 1 : long.MaxValue, 1 << 16, 2 * CsvOptions.LongestLine)
        );
        Head = head.AsMemory(0, stream.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
        HeadIsAll = Head.Length < head.Length;
    }

    public ReadOnlyMemory<byte> Head { get; private set; }

    public bool HeadIsAll { get; }

    /// <summary>In bytes; 0 if unknown.</summary>
    public long Size { get; }

    public override long Position
    {
        get => served;
        set => throw new NotSupportedException();
    }

    /// <summary><paramref name="watch"/> is told how many bytes have been read.</summary>
    public static CsvSource Peek(Stream stream, Action<long>? watch = null) =>
        new(stream, stream.CanSeek ? stream.Length : 0) { watch = watch };

    /// <summary>As UTF-8 text.</summary>
    public static CsvSource Open(CsvSource raw, string? encodingName)
    {
        ReadOnlySpan<byte> start = raw.Head.Span[..Math.Min(raw.Head.Length, 4096)];
        Encoding? encoding = Marked(start) ?? (encodingName is null ? Unmarked16(start) : Named(encodingName));
        CsvSource source = encoding is null or UTF8Encoding
            ? raw
            : new(Encoding.CreateTranscodingStream(raw, encoding, Encoding.UTF8), raw.Size);
        source.Head = source.Head[(source.Head.Span.StartsWith(Encoding.UTF8.Preamble) ? 3 : 0)..];
        return source.Head.Span[..Math.Min(source.Head.Length, 4096)].Contains((byte)0)
            ? throw new PanelException(
                "This is not a text file: it has zero bytes near its start. If it is text, set the option encoding."
            )
            : source;
    }

    /// <summary>
    /// Text that is not valid UTF-8 is Windows-1252; real text in that code page is all but never valid UTF-8.
    /// </summary>
    public static string Decode(ReadOnlySpan<byte> bytes) =>
        Spelling.Composed((Utf8.IsValid(bytes) ? Encoding.UTF8 : Windows1252).GetString(bytes).Trim());

    public static string Decode(ReadOnlySpan<byte> bytes, string? encodingName) =>
        encodingName is null ? Decode(bytes) : Named(encodingName).GetString(bytes).Trim();

    /// <summary>These bytes will be read again, before the rest.</summary>
    public void PutBack(ReadOnlyMemory<byte> bytes) => putBack = bytes;

    public override int Read(Span<byte> buffer)
    {
        if (Math.Min(buffer.Length, putBack.Length) is > 0 and var again)
        {
            putBack.Span[..again].CopyTo(buffer);
            putBack = putBack[again..];
            return again;
        }

        if (Progress.Current is { } progress && Size > 0)
        {
            (progress.Stage, progress.Done) = ("reading", Math.Min(1, (double)served / Size));
        }

        Progress.Poll();
        int count = (int)Math.Min(buffer.Length, Head.Length - served);
        if (count > 0)
        {
            Head.Span.Slice((int)served, count).CopyTo(buffer);
        }
        else
        {
            count = HeadIsAll ? 0 : rest.Read(buffer);
        }

        served += count;
        watch?.Invoke(served);
        return count;
    }

    private static Encoding? Marked(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            [0xFF, 0xFE, 0, 0, ..] => new UTF32Encoding(false, false, true),
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(true, false, true),
            [0xFF, 0xFE, ..] => new UnicodeEncoding(false, false, true),
            [0xFE, 0xFF, ..] => new UnicodeEncoding(true, false, true),
            _ => null,
        };

    /// <summary>Digits and separators in UTF-16 have a zero in every other byte.</summary>
    private static UnicodeEncoding? Unmarked16(ReadOnlySpan<byte> start)
    {
        int[] zeros = [0, 0];
        for (int k = 0; k < start.Length; k++)
        {
            zeros[k % 2] += start[k] == 0 ? 1 : 0;
        }

        return zeros.Max() > start.Length / 4 && zeros.Min() < zeros.Max() / 8.0
            ? new(bigEndian: zeros[0] > zeros[1], false, true)
            : null;
    }

    private static Encoding Named(string name)
    {
        string known = name.ToLowerInvariant().Replace('_', '-') switch
        {
            "utf8" or "utf-8-sig" or "utf-8-bom" => "utf-8",
            "utf16" or "utf-16-le" => "utf-16",
            "utf-16-be" => "utf-16be",
            "macroman" or "mac-roman" => "macintosh",
            "latin-1" => "latin1",
            _ => name,
        };
        try
        {
            if (known.StartsWith("cp", StringComparison.OrdinalIgnoreCase) && int.TryParse(known[2..], out int page))
            {
                return CodePagesEncodingProvider.Instance.GetEncoding(page) ?? Encoding.GetEncoding(page);
            }

            return CodePagesEncodingProvider.Instance.GetEncoding(known) ?? Encoding.GetEncoding(known);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new PanelException(
                $"Unknown encoding {Phrase.Quote(name)}. Use a name such as utf-8, utf-16, windows-1252 or "
                    + "windows-1251."
            );
        }
    }
}
