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
            _ => "",
        };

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
