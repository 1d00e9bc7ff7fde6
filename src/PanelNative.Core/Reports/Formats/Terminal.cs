namespace PanelNative.Reports;

internal static class Terminal
{
    private const int LineWidth = 88;

    public static string Write(Block block) =>
        block switch
        {
            Heading heading => $"{Phrase.OneLine(heading.Text)}\n{new string('=', heading.Text.Length)}",
            Code code => $"    {code.Text}",
            Paragraph paragraph => Hang("", paragraph.Text),
            Bullets list => string.Join(
                '\n',
                list.Items.Select((item, k) => Hang(list.Numbered ? $"{k + 1}. " : "- ", item))
            ),
            Grid grid => string.Join(
                '\n',
                (grid.Wraps ? Wrapped(grid) : grid.Padded(Phrase.OneLine)).Select(row =>
                    string.Join("  ", row).TrimEnd()
                )
            ),
            PaperTable table => Paper(table),
            OffPaper aside => Write(aside.Content),
            _ => "",
        };

    private static string Paper(PaperTable table)
    {
        string[] lines = Write(table.ToGrid(PaperTable.InAscii)).Split('\n');
        string rule = new('-', lines.Max(line => line.Length));
        int head = table.Head.Length,
            facts = head + table.Terms.Length;
        return string.Join(
            '\n',
            [
                .. table.Lead is null ? [] : (string[])[Hang("", table.Lead)],
                .. lines[..head],
                rule,
                .. table.Terms.Length == 0 ? [] : lines[head..facts].Append(rule),
                .. lines[facts..],
                rule,
                Hang("", PaperTable.InAscii(table.Notes)),
            ]
        );
    }

    private static string Hang(string mark, string text) =>
        mark + string.Join($"\n{new string(' ', mark.Length)}", Phrase.Wrap(text, LineWidth - mark.Length));

    private static IEnumerable<string[]> Wrapped(Grid grid)
    {
        int[] widths = grid.Widths(LineWidth - (2 * (grid.Headers.Length - 1)));
        return grid
            .Rows.Prepend(grid.Headers)
            .Select(row => row.Select((cell, column) => Phrase.Wrap(cell, widths[column])).ToArray())
            .SelectMany(cells =>
                Enumerable
                    .Range(0, cells.Max(lines => lines.Length))
                    .Select(line =>
                        cells
                            .Select(
                                (lines, column) =>
                                    grid.Pad(lines.ElementAtOrDefault(line) ?? "", column, widths[column])
                            )
                            .ToArray()
                    )
            );
    }
}
