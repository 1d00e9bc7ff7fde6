namespace PanelNative.Reports;

/// <summary>A report's warnings apart from its table, for formats that have no place for them.</summary>
internal static class ReportWarnings
{
    /// <summary>One to a line, each with its remedy. A table of tests has the tests' own in its rows.</summary>
    public static string Lines(Report report) =>
        string.Concat(Of(report).Distinct().Select(warning => Phrase.OneLine(DisplayNames.Warning(warning)) + "\n"));

    /// <summary>The same for one test, each with its code.</summary>
    public static string Lines(TestResult test) =>
        string.Concat(
            test.Warnings.Select(warning =>
                Phrase.OneLine($"{DisplayNames.Warning(warning)} {DisplayNames.Code(warning.Code)}") + "\n"
            )
        );

    private static IEnumerable<PanelWarning> Of(Report report) =>
        [
            .. report.Fit?.Warnings ?? [],
            .. report.Estimates?.Warnings ?? [],
            .. report.Wald?.Warnings ?? [],
            .. ComparisonPage.Warnings(report.Comparison ?? []),
            .. (report.Variables ?? []).SelectMany(variable => variable.Warnings),
            .. report.Moments?.Warnings ?? [],
            .. report.Simulation?.Warnings ?? [],
        ];
}
