namespace PanelNative.Reports;

/// <summary>A fragment for a document that loads booktabs.</summary>
internal static class Latex
{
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
        var widths = LatexWidths.Of(grid);
        double[] natural = LatexWidths.Natural(grid);
        string Share(double width) => $@"p{{{Phrase.Fixed(width / widths.Line, 3)}\linewidth}}";
        bool[] wrapped = [.. widths.Columns.Zip(natural, (width, whole) => width < whole)];
        string Cell(string raw, string padded, int column) =>
            wrapped[column] ? $@"\raggedright {LatexPaperTable.Breakable(raw, widths.Columns[column])}" : padded;
        string Row(string[] raw, string[] padded) =>
            string.Join(" & ", raw.Select((cell, column) => Cell(cell, padded[column], column)))
            + (wrapped[^1] ? @" \tabularnewline" : @" \\");
        string[] rows = [.. grid.Rows.Prepend(grid.Headers).Zip(grid.Padded(Escape), Row)];
        string table = Environment(
            "tabular",
            $"{{{string.Concat(widths.Columns.Select((width, column) => wrapped[column] ? Share(width) : $"{grid.Alignment[column]}"))}}}",
            [@"\toprule", rows[0], @"\midrule", .. rows[1..], @"\bottomrule"]
        );
        return widths.Size != ""
            ? $@"\noindent{{{widths.Size}\setlength{{\tabcolsep}}{{3pt}}{table}}}\par\smallskip"
            : $@"\noindent{table}\par\smallskip";
    }

    private static string Escape(string raw) => LatexText.Escape(raw);
}
