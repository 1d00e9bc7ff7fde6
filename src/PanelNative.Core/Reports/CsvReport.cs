using System.Globalization;

namespace PanelNative.Reports;

/// <summary>A report's main table with full precision, for programs and spreadsheets.</summary>
internal static class CsvReport
{
    public static string Write(Report report) =>
        string.Concat(Rows(report).Select(row => string.Join(',', row.Select(Cell)) + "\n"));

    private static object?[][] Rows(Report report) =>
        report switch
        {
            { Tests: { } tests } =>
            [
                ["id", "statistic", "pvalue", "df", "df2", "alternative", "verdict", "warnings", "note"],
                .. tests.Select(t =>
                    new object?[]
                    {
                        t.Id,
                        t.Statistic,
                        t.Pvalue,
                        t.Df.Count > 0 ? t.Df[0] : null,
                        t.Df.Count > 1 ? t.Df[1] : null,
                        t.Alternative,
                        t.Id == report.Verdict?.Test,
                        string.Join(' ', t.Warnings.Select(w => w.Code).Distinct()),
                        string.Join(' ', t.Warnings.Select(w => w.Message).Prepend(t.Note).OfType<string>()),
                    }
                ),
                .. (report.Skipped ?? []).Select(t =>
                    new object?[] { t.Id, null, null, null, null, null, false, null, t.Reason }
                ),
            ],
            { Moments: { } moments } =>
            [
                ["component", "quantity", "estimate", "standard_error", "lower", "upper"],
                .. moments.Estimates.Select(m =>
                    new object?[] { m.Component, m.Quantity, m.Estimate, m.StandardError, m.Lower, m.Upper }
                ),
            ],
            { Simulation: { Tests.Length: 0 } simulation } =>
            [
                ["component", "quantity", "truth", "mean", "standard_deviation", "coverage"],
                .. simulation.Moments.Select(m =>
                    new object?[] { m.Component, m.Quantity, m.Truth, m.Mean, m.StandardDeviation, m.Coverage }
                ),
            ],
            { Simulation: { } simulation } =>
            [
                ["id", "draws", "rejection_rate", "standard_error", "size_adjusted_power", "warning_rate"],
                .. simulation.Tests.Select(t =>
                    new object?[]
                    {
                        t.Id,
                        (double)t.Draws,
                        t.RejectionRate,
                        t.StandardError,
                        t.SizeAdjustedPower,
                        t.WarningRate,
                    }
                ),
            ],
            { Catalogue: { } catalogue } =>
            [
                [
                    "id",
                    "name",
                    "family",
                    "null_hypothesis",
                    "assumptions",
                    "reference",
                    "balanced_only",
                    "needs_data",
                    "options",
                ],
                .. catalogue.Select(e =>
                    new object?[]
                    {
                        e.Id,
                        e.Name,
                        e.Family,
                        e.NullHypothesis,
                        e.Assumptions,
                        e.Reference,
                        e.BalancedOnly,
                        e.NeedsData,
                        string.Join(' ', e.Options),
                    }
                ),
            ],
            _ =>
            [
                ["term", "coefficient"],
                .. (report.Coefficients ?? []).Select(c => new object?[] { c.Name, c.Estimate }),
            ],
        };

    private static string Cell(object? value) =>
        value switch
        {
            double number => number.ToString(CultureInfo.InvariantCulture),
            bool flag => flag ? "true" : "false",
            string text => Quote(Defuse(Phrase.OneLine(text))),
            _ => "",
        };

    /// <summary>
    /// A spreadsheet runs a cell that starts like a formula. One set up for semicolons cuts cells there
    /// whatever the quoting, so what follows a semicolon counts as a start too.
    /// </summary>
    private static string Defuse(string text) =>
        string.Join(
            ';',
            text.Split(';')
                .Select(part => part.TrimStart(' ', '"') is ['=' or '+' or '-' or '@', ..] ? $"'{part}" : part)
        );

    private static string Quote(string text) =>
        text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
}
