using System.Text;

namespace PanelNative.Csv;

/// <summary>Lines as a stream, made as they are read. Each character stands for one byte, so any encoding passes through.</summary>
internal sealed class LineStream(IEnumerable<string> lines) : ForwardStream
{
    private readonly IEnumerator<string> rest = lines.GetEnumerator();
    private ReadOnlyMemory<byte> pending;

    public static IEnumerable<string> LinesOf(Stream source)
    {
        using var reader = new StreamReader(source, Encoding.Latin1, detectEncodingFromByteOrderMarks: false);
        for (string? line = reader.ReadLine(); line is not null; line = reader.ReadLine())
        {
            yield return line;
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
