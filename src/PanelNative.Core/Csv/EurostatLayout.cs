using System.Text;
using System.Text.RegularExpressions;

namespace PanelNative.Csv;

/// <summary>
/// Eurostat's tab-separated files pack several columns into the first, as in "freq,unit,geo\TIME_PERIOD", and put flags
/// after the numbers. This adds those columns after the first, and takes the flags off.
/// </summary>
internal sealed partial class EurostatLayout(CsvSource source) : ForwardStream
{
    private readonly StreamReader lines = new(source, Encoding.Latin1);
    private ReadOnlyMemory<byte> pending;
    private bool pastHeader;

    public static CsvSource Split(CsvSource source) =>
        Opening().IsMatch(Encoding.Latin1.GetString(source.Head.Span[..Math.Min(source.Head.Length, 400)]))
            ? CsvSource.Peek(new EurostatLayout(source))
            : source;

    public override int Read(Span<byte> buffer)
    {
        if (pending.IsEmpty && lines.ReadLine() is { } line)
        {
            int end = line.IndexOf('\t') is >= 0 and var tab ? tab : line.Length;
            string parts = (pastHeader ? line[..end] : line[..line.IndexOf('\\')]).Trim('"').Replace(',', '\t');
            pending = Encoding.Latin1.GetBytes(
                end == line.Length
                    ? line + "\n"
                    : $"{line[..end]}\t{parts}{(pastHeader ? Flags().Replace(line[end..], "") : line[end..])}\n"
            );
            pastHeader = true;
        }

        int count = Math.Min(buffer.Length, pending.Length);
        pending.Span[..count].CopyTo(buffer);
        pending = pending[count..];
        return count;
    }

    protected override void Dispose(bool disposing)
    {
        lines.Dispose();
        base.Dispose(disposing);
    }

    [GeneratedRegex(@"^""?\w+(,\w+)+\\\w+""? ?\t")]
    private static partial Regex Opening();

    [GeneratedRegex(@"(?<=[0-9:]) ?[a-z@][a-zA-Z@|]{0,5} *(?=""?(\t|$))")]
    private static partial Regex Flags();
}
