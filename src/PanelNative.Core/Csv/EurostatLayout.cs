using System.Text;
using System.Text.RegularExpressions;

namespace PanelNative.Csv;

/// <summary>
/// Eurostat's tab-separated files pack several columns into the first, as in "freq,unit,geo\TIME_PERIOD", and put flags
/// after the numbers. This adds those columns after the first, and takes the flags off.
/// </summary>
internal static partial class EurostatLayout
{
    public static CsvSource Split(CsvSource source) =>
        Opening().IsMatch(Encoding.Latin1.GetString(source.Head.Span[..Math.Min(source.Head.Length, 400)]))
            ? CsvSource.Peek(new LineStream(LineStream.LinesOf(source).Select((line, k) => Split(line, k == 0))))
            : source;

    private static string Split(string line, bool isHeader)
    {
        int end = line.IndexOf('\t');
        if (end < 0)
        {
            return line;
        }

        string parts = line[..(isHeader ? line.IndexOf('\\') : end)].Trim('"').Replace(',', '\t');
        return $"{line[..end]}\t{parts}{(isHeader ? line[end..] : Flags().Replace(line[end..], ""))}";
    }

    [GeneratedRegex(@"^""?\w+(,\w+)+\\\w+""? ?\t")]
    private static partial Regex Opening();

    [GeneratedRegex(@"(?<=[0-9:]) ?[a-z@][a-zA-Z@|]{0,5} *(?=""?(\t|$))")]
    private static partial Regex Flags();
}
