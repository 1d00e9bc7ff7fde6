using System.Text;

namespace PanelNative.Reports;

/// <summary>
/// Writes a report as text. Names come from users' files, so every format escapes every piece of text.
/// </summary>
internal static class Renderer
{
    /// <summary>
    /// The settings are format, language, test to show one test alone, and those of <see cref="HtmlPage"/>. With full set
    /// to false, the table of a diagnosis or a fit fits one screen.
    /// </summary>
    public static string Render(Report report, Settings settings)
    {
        if (settings.Text("format") is not ("json" or "data"))
        {
            var display = new TermDisplay(report);
            (report, settings) = (display.Shown(), display.Of(settings));
        }

        if (settings.Text("format") == "plot")
        {
            return CoefficientPlot.Json(report, report.Style, settings.Without("format", "language"));
        }

        settings.AllowOnly(["format", "test", "title", "image", "caption", "language", "full"]);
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
                Conclusions = null,
                NextStep = null,
                BalancedParts = report.PartOf(id) is { } part ? [part with { Tests = [id] }] : null,
            };
        }

        string language = settings.Choice("language", "c", "python", "r", "shell", "c");
        bool isBrief = !settings.Flag("full", true) && DiagnosisScreen.Suits(report);
        IEnumerable<Block> Blocks() => Composer.Compose(report, id is not null, language);
        static string Join(IEnumerable<string> parts) =>
            string.Join("\n\n", parts.Where(part => part.Length > 0)) + "\n";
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
            "data",
            "warnings"
        ) switch
        {
            "json" => Encoding.UTF8.GetString(report.ToJson(indented: true)) + "\n",
            "csv" => Tables.Main(report).ToCsv(),
            "data" => Tables.Main(report).ToData(),
            "warnings" when id is not null => ReportWarnings.Lines(report.Tests![0]),
            "warnings" => ReportWarnings.Lines(report),
            "markdown" => Join(Blocks().Select(Markdown.Write)),
            "latex" => Join(Blocks().Select(Latex.Write)),
            "html" => Join(Blocks().Select(Html.Write)),
            "page" => HtmlPage.Write([.. Blocks()], settings),
            _ when isBrief && report.Fit is { } fit => new DiagnosisScreen(report, fit, language).Write(),
            _ when report.Kind == "fit" && !settings.Flag("full", true) => Join(
                FitPage.Brief(report, language).Select(Terminal.Write)
            ),
            _ => Join(Blocks().Select(Terminal.Write)),
        };
    }
}
