using System.Text;
using System.Text.RegularExpressions;

namespace PanelNative.Csv;

/// <summary>
/// Two kinds of text that have no separator in sight: columns set apart by spaces, and lines that a spreadsheet took
/// for one cell each and saved in quotes.
/// </summary>
internal static partial class OddLines
{
    private const int Examined = 1 << 14;

    /// <summary>Titles and notes need not look like the rows.</summary>
    private const double Most = 0.8;

    public static CsvSource Mend(CsvSource source, CsvOptions options, Origin origin)
    {
        if (origin.Delimiter is not null)
        {
            return source;
        }

        string[] lines = Encoding
            .Latin1.GetString(source.Head.Span[..Math.Min(source.Head.Length, Examined)])
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries);
        lines = source.Head.Length > Examined ? [.. lines.SkipLast(1)] : lines;
        bool hasSeparators = lines.Count(HasSeparator) > (1 - Most) * lines.Length;
        if (lines.Length < 2 || (hasSeparators && !HaveOnlyDecimalCommas(lines)))
        {
            return source;
        }

        if (lines.Count(line => IsOneQuote(line) && HasSeparator(Unquote(line))) >= Most * lines.Length)
        {
            return Rewrite(source, Unquote);
        }

        origin.IsSpaced = options.Delimiter is null && AreSpaced(lines);
        return origin.IsSpaced ? Rewrite(source, Tabbed) : source;
    }

    private static CsvSource Rewrite(CsvSource source, Func<string, string> rewrite) =>
        CsvSource.Peek(new LineStream(LineStream.LinesOf(source).Select(rewrite)));

    private static bool HasSeparator(string line) =>
        line.Split('"').Where((_, k) => k % 2 == 0).Any(unquoted => unquoted.AsSpan().ContainsAny(",;\t|"));

    /// <summary>A header between commas would have one that is not between digits.</summary>
    private static bool HaveOnlyDecimalCommas(string[] lines) =>
        !HasSeparator(lines[0]) && !lines.Any(line => HasSeparator(DecimalComma().Replace(line, ".")));

    private static bool IsOneQuote(string line) =>
        line is ['"', .., '"'] && !line[1..^1].Replace("\"\"", "", StringComparison.Ordinal).Contains('"');

    private static string Unquote(string line) =>
        IsOneQuote(line) ? line[1..^1].Replace("\"\"", "\"", StringComparison.Ordinal) : line;

    private static string Tabbed(string line) => string.Join('\t', Field().Matches(line).Select(field => field.Value));

    /// <summary>The header may be one field short, so it is not counted.</summary>
    private static bool AreSpaced(string[] lines) =>
        lines
            .Skip(1)
            .Select(line => Tabbed(line).Split('\t'))
            .Where(cells =>
                cells.Length > 1 && cells.Any(cell => NumberText.Of(Encoding.Latin1.GetBytes(cell)).IsNumber)
            )
            .CountBy(cells => cells.Length)
            .Any(count => count.Value >= Most * (lines.Length - 1));

    [GeneratedRegex("(?<=[0-9]),(?=[0-9])")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"(""[^""]*""|[^ \t])+")]
    private static partial Regex Field();
}
