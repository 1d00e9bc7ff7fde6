using System.Net;
using System.Text;
using System.Text.Json;

namespace PanelNative.Reports;

/// <summary>
/// Writes a report as text. Names come from users' files, so every format escapes every piece of text.
/// </summary>
internal static class Renderer
{
    private const int LineWidth = 88;

    /// <summary>The settings are format, test to show one test alone, and those of <see cref="HtmlPage"/>.</summary>
    public static string Render(Report report, Settings settings)
    {
        settings.AllowOnly(["format", "test", "title", "image", "caption", "language"]);
        string? id = settings.Text("test");
        if (id is not null)
        {
            TestResult[] tests = report.Tests ?? [];
            TestResult only =
                Array.Find(tests, test => test.Id == id)
                ?? throw Phrase.Unknown("test", id, tests.Select(test => test.Id));
            report = report with
            {
                Tests = [only],
                Skipped = [],
                Verdict = null,
                Effects = null,
                Conclusions = null,
                NextStep = null,
            };
        }

        string Join(Func<Block, string> write) =>
            string.Join(
                "\n\n",
                Composer
                    .Compose(report, id is not null, settings.Choice("language", "c", "python", "r", "shell", "c"))
                    .Select(write)
            ) + "\n";
        return settings.Choice(
            "format",
            "table",
            "table",
            "json",
            "csv",
            "markdown",
            "latex",
            "html",
            "page",
            "data"
        ) switch
        {
            "json" => Indented(report),
            "csv" => Tables.Main(report).ToCsv(),
            "data" => Tables.Main(report).ToData(),
            "markdown" => Join(Markdown),
            "latex" => Join(Latex),
            "html" => Join(Html),
            "page" => HtmlPage.Write(Join(Html), settings),
            _ => Join(Terminal),
        };
    }

    private static string Indented(Report report)
    {
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream, new() { Indented = true, NewLine = "\n" }))
        {
            JsonSerializer.Serialize(writer, report, ReportJson.Default.Report);
        }

        return Encoding.UTF8.GetString(stream.ToArray()) + "\n";
    }

    private static string Lines(IEnumerable<string> lines) => string.Join('\n', lines);

    private static string Terminal(Block block) =>
        block switch
        {
            Heading heading => $"{Phrase.OneLine(heading.Text)}\n{new string('=', heading.Text.Length)}",
            Code code => $"    {code.Text}",
            Paragraph paragraph => Wrap(paragraph.Text, "", ""),
            Bullets bullets => Lines(bullets.Items.Select(item => Wrap(item, "- ", "  "))),
            _ => Lines(Pad((Grid)block, Phrase.OneLine).Select(row => string.Join("  ", row).TrimEnd())),
        };

    private static string Wrap(string text, string first, string rest)
    {
        List<string> lines = [first];
        foreach (string word in Phrase.OneLine(text).Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (lines[^1].Length > rest.Length && lines[^1].Length + word.Length > LineWidth)
            {
                lines.Add(rest);
            }

            lines[^1] += word + " ";
        }

        return Lines(lines.Select(line => line.TrimEnd()));
    }

    /// <summary>The header row and the others, escaped, with each column at one width.</summary>
    private static string[][] Pad(Grid grid, Func<string, string> escape)
    {
        string[][] rows =
        [
            .. grid.Rows.Prepend(grid.Headers).Select(row => Array.ConvertAll(row, cell => escape(cell))),
        ];
        int[] widths = [.. grid.Headers.Select((_, column) => rows.Max(row => row[column].Length))];
        return
        [
            .. rows.Select(row =>
                row.Select(
                        (cell, column) =>
                            grid.Alignment[column] switch
                            {
                                'r' => cell.PadLeft(widths[column]),
                                'c' => cell.PadLeft((widths[column] + cell.Length) / 2).PadRight(widths[column]),
                                _ => cell.PadRight(widths[column]),
                            }
                    )
                    .ToArray()
            ),
        ];
    }

    private static string Markdown(Block block)
    {
        // An underscore inside a word is plain text in Markdown, so test ids stay readable.
        static string Escape(string raw) =>
            string.Concat(
                Phrase
                    .OneLine(raw)
                    .Select(
                        (c, k) =>
                            c switch
                            {
                                '<' => "&lt;",
                                '>' => "&gt;",
                                '&' => "&amp;",
                                '_'
                                    when k > 0
                                        && k + 1 < raw.Length
                                        && char.IsLetterOrDigit(raw[k - 1])
                                        && char.IsLetterOrDigit(raw[k + 1]) => "_",
                                '\\' or '`' or '*' or '_' or '[' or ']' or '|' or '#' or '~' or '$' or '^' or '@' =>
                                    $"\\{c}",
                                _ => c.ToString(),
                            }
                    )
            );

        if (block is Grid grid)
        {
            string[][] rows = Pad(grid, Escape);
            string[] rule =
            [
                .. rows[0]
                    .Select(
                        (cell, column) =>
                            new string('-', Math.Max(2, cell.Length - 1)) + (grid.Alignment[column] == 'r' ? ":" : "-")
                    ),
            ];
            return Lines(rows.Skip(1).Prepend(rule).Prepend(rows[0]).Select(row => $"| {string.Join(" | ", row)} |"));
        }

        return block switch
        {
            Code code => $"    {code.Text}",
            Heading heading => $"## {Escape(heading.Text)}",
            Bullets bullets => Lines(bullets.Items.Select(item => $"- {Escape(item)}")),
            _ => Escape(((Paragraph)block).Text),
        };
    }

    private static string Latex(Block block)
    {
        // A bracket or star right after \\ or \item would be read as that command's option.
        static string Escape(string raw) =>
            string.Concat(
                Phrase
                    .OneLine(raw)
                    .Select(c =>
                        c switch
                        {
                            '\\' => @"\textbackslash{}",
                            '~' => @"\textasciitilde{}",
                            '^' => @"\textasciicircum{}",
                            '<' => @"\textless{}",
                            '>' => @"\textgreater{}",
                            '|' => @"\textbar{}",
                            '[' or ']' or '*' => $"{{{c}}}",
                            '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{c}",
                            _ => c.ToString(),
                        }
                    )
            );

        if (block is Grid grid)
        {
            string[] rows = [.. Pad(grid, Escape).Select(row => string.Join(" & ", row) + @" \\")];

            // A long list of warnings wraps, so that the table stays within the page.
            string columns = grid.Rows.Any(row => row[^1].Contains(", ", StringComparison.Ordinal))
                ? grid.Alignment[..^1] + "p{3cm}"
                : grid.Alignment;
            return Lines([
                $@"\noindent\begin{{tabular}}{{{columns}}}",
                @"\toprule",
                rows[0],
                @"\midrule",
                .. rows[1..].Select((row, k) => k > 0 && k == grid.RuleBefore ? $"\\midrule\n{row}" : row),
                @"\bottomrule",
                @"\end{tabular}",
            ]);
        }

        return block switch
        {
            Code code => $@"\begin{{quote}}\texttt{{{Escape(code.Text)}}}\end{{quote}}",
            Heading heading => $@"\subsubsection*{{{Escape(heading.Text)}}}",
            Bullets bullets => Lines([
                @"\begin{itemize}",
                .. bullets.Items.Select(item => $@"\item {Escape(item)}"),
                @"\end{itemize}",
            ]),
            _ => $@"\smallskip\noindent {Escape(((Paragraph)block).Text)}\par\smallskip",
        };
    }

    private static string Html(Block block)
    {
        static string Escape(string raw) => WebUtility.HtmlEncode(Phrase.OneLine(raw));
        static string Row(Grid grid, string[] cells, string tag) =>
            $"<tr>{string.Concat(cells.Select((cell, k) => $"<{tag} style=\"text-align:{(grid.Alignment[k] switch { 'r' => "right", 'c' => "center", _ => "left" })}\">{Escape(cell)}</{tag}>"))}</tr>";

        return block switch
        {
            Code code => $"<pre><code>{Escape(code.Text)}</code></pre>",
            Heading heading => $"<h2>{Escape(heading.Text)}</h2>",
            Bullets bullets => Lines(["<ul>", .. bullets.Items.Select(item => $"<li>{Escape(item)}</li>"), "</ul>"]),
            Grid grid => Lines([
                "<table>",
                $"<thead>{Row(grid, grid.Headers, "th")}</thead>",
                "<tbody>",
                .. grid.Rows.Select(row => Row(grid, row, "td")),
                "</tbody>",
                "</table>",
            ]),
            _ => $"<p>{Escape(((Paragraph)block).Text)}</p>",
        };
    }
}
