using System.Text;

namespace PanelNative.Csv;

/// <summary>Lines as a stream, made as they are read. Each character stands for one byte, so any encoding passes through.</summary>
internal sealed class LineStream(IEnumerable<string> lines) : ForwardStream
{
    private readonly IEnumerator<string> rest = lines.GetEnumerator();
    private ReadOnlyMemory<byte> pending;

    /// <summary>A line that passes the limit is refused before it is held whole.</summary>
    public static IEnumerable<string> LinesOf(Stream source)
    {
        using var reader = new StreamReader(source, Encoding.Latin1, detectEncodingFromByteOrderMarks: false);
        var line = new StringBuilder();
        long number = 1;
        int before = 0;
        for (int next = reader.Read(); next >= 0; next = reader.Read())
        {
            if (next is not ('\r' or '\n'))
            {
                line.Append((char)next);
            }
            else if (next == '\r' || before != '\r')
            {
                yield return line.ToString();
                line.Clear();
                number++;
            }

            if (line.Length > CsvOptions.LongestLine)
            {
                throw CsvTable.TooLong(number);
            }

            before = next;
        }

        if (line.Length > 0)
        {
            yield return line.ToString();
        }
    }

    public override int Read(Span<byte> buffer)
    {
        int written = 0;
        while (written < buffer.Length && (!pending.IsEmpty || rest.MoveNext()))
        {
            pending = pending.IsEmpty ? Encoding.Latin1.GetBytes(rest.Current + "\n") : pending;
            int count = Math.Min(buffer.Length - written, pending.Length);
            pending.Span[..count].CopyTo(buffer[written..]);
            pending = pending[count..];
            written += count;
        }

        return written;
    }

    protected override void Dispose(bool disposing)
    {
        rest.Dispose();
        base.Dispose(disposing);
    }
}
