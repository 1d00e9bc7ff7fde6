namespace PanelNative.Reports;

/// <summary>A <see cref="PaperTable"/> that needs no style sheet.</summary>
internal static class HtmlPaperTable
{
    private const string Cell = ";padding:.1em .6em;vertical-align:bottom",
        Rule = Cell + ";border-top:1px solid";

    public static string Write(PaperTable table)
    {
        Func<PaperCell, string>[] writers =
        [
            .. Enumerable.Range(0, table.Columns).Select(k => table.Writer(k, Align, " ", Html.Escape)),
        ];
        string Row(PaperRow row, string tag, string style) =>
            $"<tr><{tag} style=\"text-align:left{style}\">{Html.Escape(row.Label)}</{tag}>"
            + string.Concat(
                row.Cells.Select((cell, k) => $"<{tag} style=\"text-align:center{style}\">{writers[k](cell)}</{tag}>")
            )
            + "</tr>";
        IEnumerable<string> Part(PaperRow[] rows) => rows.Select((row, k) => Row(row, "td", k == 0 ? Rule : Cell));
        string[] lead = table.Lead is null
            ? []
            :
            [
                $"<tr><th></th><th colspan=\"{table.Columns}\" style=\"text-align:center\">{Html.Escape(table.Lead)}</th></tr>",
            ];
        return string.Join(
            '\n',
            [
                "<div class=\"table\">",
                "<table style=\"border-collapse:collapse;font-variant-numeric:tabular-nums\">",
                "<thead>",
                .. lead,
                .. table.Head.Select(row => Row(row, "th", Cell)),
                "</thead>",
                "<tbody>",
                .. Part(table.Terms),
                .. Part(table.Facts),
                "</tbody>",
                "</table>",
                "</div>",
                Html.Write(new Paragraph(table.Notes) { Small = true }),
            ]
        );
    }

    /// <summary>Two boxes meet at the point, so it lines up in any font.</summary>
    private static Func<Figure, string> Align(Figure[] figures)
    {
        static string Box(string text, int width, string side) =>
            $"<span style=\"display:inline-block;width:{width}ch;text-align:{side}\">{Html.Escape(text)}</span>";
        (int left, int right) = (figures.Max(one => one.Left.Length), figures.Max(one => one.Right.Length));
        return figure =>
            $"<span style=\"white-space:nowrap\">{Box(figure.Left, left, "right")}{Box(figure.Right, right, "left")}</span>";
    }
}
