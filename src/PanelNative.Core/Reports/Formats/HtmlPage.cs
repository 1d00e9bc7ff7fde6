using System.Buffers.Text;

namespace PanelNative.Reports;

/// <summary>One self-contained page: it loads nothing and runs nothing.</summary>
internal static class HtmlPage
{
    private const string Style = """
        body { font: 16px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 56rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word; }
        h1 { font-size: 1.5rem; margin: 0; }
        h2 { font-size: 1.15rem; margin: 1.6rem 0 .4rem; break-after: avoid; }
        p, ul, ol, pre { margin: .5rem 0; }
        ul, ol { padding-left: 1.4rem; }
        li { margin-bottom: .3rem; break-inside: avoid; }
        small, figcaption { font-size: .85em; color: #4a5565; }
        pre { background: #eef3f9; padding: .5rem .8rem; white-space: pre-wrap; }
        .table { overflow-x: auto; break-inside: avoid; }
        table { border-collapse: collapse; font-variant-numeric: tabular-nums; font-size: .92em; }
        th, td { padding: .25rem .5rem; border-bottom: 1px solid #d8dee6; white-space: nowrap; vertical-align: top; }
        th { border-bottom: 2px solid #1c2430; }
        .words table { width: 100%; }
        .words td[style*="left"] { white-space: normal; }
        .words td[data-label="Distribution"] { white-space: nowrap; }
        td[data-label="Answer"] { font-weight: 600; }
        td[data-label="Id"] { font-family: ui-monospace, monospace; font-size: .9em; }
        .pictures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(20rem, 100%), 1fr)); gap: 1.2rem 1.6rem; }
        figure { margin: 0; break-inside: avoid; }
        img { width: 100%; }
        @media screen and (max-width: 40rem) {
          body { font-size: 15px; margin-top: .8rem; padding: 0 .8rem; }
          h1 { font-size: 1.25rem; }
          h2 { margin-top: 1rem; }
          .words thead, .words td:empty { display: none; }
          .words table, .words tbody { display: block; }
          .words tr { display: flex; flex-wrap: wrap; gap: 0 .7rem; padding: .25rem 0; border-bottom: 1px solid #d8dee6; }
          .words td { padding: 0; border: 0; font-size: .9em; }
          .words td::before { content: attr(data-label) " "; color: #6b7585; }
          .words td:first-child { flex-basis: 100%; font-size: 1em; font-weight: 600; }
          .words td[data-label="Question"] { flex-basis: auto; font-weight: 400; }
          .words td[data-label="Answer"] { font-size: 1em; }
          .words td[data-label="Answer"] + td { flex-basis: 100%; font-size: .8em; color: #4a5565; }
          .words td:first-child::before, .words td[data-label="Answer"]::before, .words td[data-label="Answer"] + td::before, .words td[data-label="Id"]::before { content: none; }
          th, td { padding: .25rem .3rem; white-space: normal; }
        }
        @page { margin: 18mm; }
        @media print {
          body { font: 10pt/1.35 Georgia, serif; color: #000; max-width: none; margin: 0; padding: 0; }
          p:has(+ .table) { break-after: avoid; }
          .table { overflow: visible; }
          .pictures { grid-template-columns: 1fr 1fr; }
        }
        """;

    /// <summary>The settings are title, and for each picture an image (a PNG in base64) and a caption.</summary>
    public static string Write(Block[] blocks, Settings settings)
    {
        (string[] images, string[] captions) = (settings.All("image"), settings.All("caption"));
        if (images.Length != captions.Length || !images.All(image => Base64.IsValid(image)))
        {
            throw new PanelException("Each picture of a page needs an image in base64 and a caption.");
        }

        string title = Html.Escape(settings.Text("title") ?? "Panel diagnostics");
        IEnumerable<string> figures = images.Zip(
            captions,
            (image, caption) =>
                $"<figure><img src=\"data:image/png;base64,{image}\" alt=\"{Html.Escape(Phrase.Opening(caption))}\"><figcaption>{Html.Escape(caption)}</figcaption></figure>"
        );
        string pictures =
            images.Length == 0
                ? ""
                : string.Join('\n', ["<h2>Pictures</h2>", "<div class=\"pictures\">", .. figures, "</div>"]);
        IEnumerable<string> body = blocks
            .Concat(blocks.Contains(new Pictures()) ? [] : [new Pictures()])
            .Select(block => block is Pictures ? pictures : Html.Write(block));
        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>{title}</title>
            <style>
            {Style}
            </style>
            </head>
            <body>
            <h1>{title}</h1>
            {string.Join('\n', body)}
            </body>
            </html>

            """;
    }
}
