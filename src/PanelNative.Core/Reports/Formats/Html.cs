using System.Net;

namespace PanelNative.Reports;

/// <summary>A fragment that needs no style sheet, for notebooks. Its classes are for <see cref="HtmlPage"/>.</summary>
internal static class Html
{
    public static string Escape(string raw) => WebUtility.HtmlEncode(Phrase.OneLine(raw));

    public static string Write(Block block) =>
        block switch
        {
            Heading heading => $"<h2>{Escape(heading.Text)}</h2>",
            Code code => $"<pre><code>{Escape(code.Text)}</code></pre>",
            Paragraph paragraph => paragraph.Small
                ? $"<p><small>{Escape(paragraph.Text)}</small></p>"
                : $"<p>{Escape(paragraph.Text)}</p>",
            Bullets list => Element(list.Numbered ? "ol" : "ul", list.Items.Select(item => $"<li>{Escape(item)}</li>")),
            Grid grid => Element(
                "div",
                [
                    Element(
                        "table",
                        [
                            $"<thead>{Row(grid, grid.Headers, "th")}</thead>",
                            Element("tbody", grid.Rows.Select(row => Row(grid, row, "td"))),
                        ]
                    ),
                ],
                grid.Wraps ? " class=\"table words\"" : " class=\"table\""
            ),
            PaperTable table => HtmlPaperTable.Write(table),
            OffPaper aside => Write(aside.Content),
            _ => "",
        };

    private static string Element(string tag, IEnumerable<string> lines, string attributes = "") =>
        string.Join('\n', [$"<{tag}{attributes}>", .. lines, $"</{tag}>"]);

    private static string Row(Grid grid, string[] cells, string tag)
    {
        string Cell(string text, int column)
        {
            string side = grid.Alignment[column] switch
            {
                'r' => "right",
                'c' => "center",
                _ => "left",
            };
            return $"<{tag} style=\"text-align:{side}\"{(grid.Wraps && tag == "td" ? $" data-label=\"{Escape(grid.Headers[column])}\"" : "")}>{Escape(text)}</{tag}>";
        }

        return $"<tr>{string.Concat(cells.Select(Cell))}</tr>";
    }
}
