namespace PanelNative.Reports;

internal static class Markdown
{
    public static string Write(Block block) =>
        block switch
        {
            Heading heading => $"## {Escape(heading.Text)}",
            Code code => $"```\n{code.Text}\n```",
            Paragraph paragraph => Escape(paragraph.Text),
            Bullets list => string.Join(
                '\n',
                list.Items.Select((item, k) => $"{(list.Numbered ? $"{k + 1}." : "-")} {Escape(item)}")
            ),
            Grid grid => Table(grid),
            PaperTable table => string.Join(
                "\n\n",
                new[] { Escape(table.Lead ?? ""), Table(table.ToGrid(text => text)), Escape(table.Notes) }.Where(part =>
                    part != ""
                )
            ),
            OffPaper aside => Write(aside.Content),
            _ => "",
        };

    private static string Table(Grid grid)
    {
        string[][] rows = grid.Padded(Escape);
        string[] rule =
        [
            .. rows[0]
                .Select(
                    (cell, column) =>
                        new string('-', Math.Max(2, cell.Length - 1)) + (grid.Alignment[column] == 'r' ? ":" : "-")
                ),
        ];
        return string.Join(
            '\n',
            rows.Skip(1).Prepend(rule).Prepend(rows[0]).Select(row => $"| {string.Join(" | ", row)} |")
        );
    }

    // An underscore inside a word is plain text in Markdown, so test ids stay readable.
    private static string Escape(string raw) =>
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
}
