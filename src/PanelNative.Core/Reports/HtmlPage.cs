using System.Buffers.Text;
using System.Net;

namespace PanelNative.Reports;

/// <summary>One self-contained page: it loads nothing and runs nothing.</summary>
internal static class HtmlPage
{
    /// <summary>The settings are title, and for each picture an image (a PNG in base64) and a caption.</summary>
    public static string Write(string body, Settings settings)
    {
        (string[] images, string[] captions) = (settings.All("image"), settings.All("caption"));
        if (images.Length != captions.Length || !images.All(image => Base64.IsValid(image)))
        {
            throw new PanelException("Each picture of a page needs an image in base64 and a caption.");
        }

        string title = WebUtility.HtmlEncode(Phrase.OneLine(settings.Text("title") ?? "Panel diagnostics"));
        IEnumerable<string> figures = images.Zip(captions.Select(WebUtility.HtmlEncode), (image, caption) =>
            $"<figure><img src=\"data:image/png;base64,{image}\" alt=\"{caption}\"></figure>"
        );
        return $$"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
            <title>{{title}}</title>
            <style>
            body { font: 16px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 52rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }
            h1 { font-size: 1.6rem; }
            h2 { font-size: 1.15rem; margin: 2rem 0 .5rem; }
            h1 + h2 + p { background: #eef3f9; border-left: 4px solid #3b6ea5; padding: .8rem 1rem; }
            table { display: block; overflow-x: auto; border-collapse: collapse; font-variant-numeric: tabular-nums; }
            th, td { padding: .25rem .8rem; border-bottom: 1px solid #d8dee6; white-space: nowrap; }
            td:last-child { white-space: normal; }
            th { border-bottom: 2px solid #1c2430; }
            li { margin-bottom: .4rem; }
            figure { margin: 1.5rem 0; text-align: center; }
            img { width: 40rem; max-width: 100%; }
            </style>
            </head>
            <body>
            <h1>{{title}}</h1>
            {{body}}{{(images.Length > 0 ? "<h2>Pictures</h2>" : "")}}
            {{string.Join('\n', figures)}}
            </body>
            </html>

            """;
    }
}
