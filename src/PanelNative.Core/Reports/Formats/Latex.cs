namespace PanelNative.Reports;

/// <summary>A fragment for a document that loads booktabs.</summary>
internal static class Latex
{
    /// <summary>In small type, on the text width of the article class.</summary>
    private const int CharactersInLine = 90;

    public static string Write(Block block) =>
        block switch
        {
            Heading heading => $@"\subsubsection*{{{Escape(heading.Text)}}}",
            Code code =>
                $@"\begin{{quote}}\texttt{{{Escape(code.Text).Replace("--", "-{}-", StringComparison.Ordinal).Replace("\"", @"\char34{}", StringComparison.Ordinal)}}}\end{{quote}}",
            Paragraph paragraph =>
                $@"\smallskip\noindent {{{(paragraph.Small ? @"\footnotesize" : "")}\sloppy {Prose(paragraph.Text)}\par}}{(paragraph.LeadsIn ? @"\nopagebreak" : "")}\smallskip",
            Bullets list => Environment(
                list.Numbered ? "enumerate" : "itemize",
                @"\sloppy\setlength{\itemsep}{0pt}",
                list.Items.Select(item => $@"\item {Prose(item)}")
            ),
            Grid grid => Table(grid),
            PaperTable table => LatexPaperTable.Write(table),
            _ => "",
        };

    private static string Prose(string raw) => LatexText.AsProse(Escape(raw));

    private static string Environment(string name, string opening, IEnumerable<string> lines) =>
        string.Join('\n', [$@"\begin{{{name}}}{opening}", .. lines, $@"\end{{{name}}}"]);

    private static string Table(Grid grid)
    {
        // A table that wraps shares the line among its columns of text.
        int[] widths = grid.Widths(CharactersInLine - (2 * grid.Headers.Length));
        string Share(int width) => $@"p{{{Phrase.Fixed((double)width / CharactersInLine, 3)}\linewidth}}";
        bool[] wrapped = [.. widths.Select((width, column) => grid.Rows.Any(row => row[column].Length > width))];
        string Row(string[] cells) =>
            string.Join(" & ", cells.Select((cell, column) => wrapped[column] ? $@"\raggedright {cell}" : cell))
            + (wrapped[^1] ? @" \tabularnewline" : @" \\");
        string[] rows = [.. grid.Padded(Escape).Select(Row)];
        string table = Environment(
            "tabular",
            $"{{{string.Concat(widths.Select((width, column) => wrapped[column] ? Share(width) : $"{grid.Alignment[column]}"))}}}",
            [@"\toprule", rows[0], @"\midrule", .. rows[1..], @"\bottomrule"]
        );
        return grid.Wraps
            ? $@"\noindent{{\footnotesize\setlength{{\tabcolsep}}{{3pt}}{table}}}\par\smallskip"
            : $@"\noindent{table}\par\smallskip";
    }

    private static string Escape(string raw) => LatexText.Escape(raw);
}
