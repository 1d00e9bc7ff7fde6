using PanelNative.Diagnostics;
using PanelNative.Families;
using PanelNative.Models;
using PanelNative.Simulation;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>The table of each kind of result, laid out once.</summary>
internal static class Tables
{
    /// <summary>The one that stands for a report in a CSV file or a data frame.</summary>
    public static ResultTable Main(Report report) =>
        report switch
        {
            { Tests: { } tests } => Tests(report, tests, report.Skipped ?? []),
            { Estimates: { } estimates } => EstimatePages.Table(estimates),
            { Wald: { } wald } => EstimatePages.Table(wald),
            { Comparison: { } fits } => ComparisonPage.Table(fits),
            { Variables: { } variables } => Variables(variables),
            { StrongestPairs: { } pairs } => Pairs(pairs),
            { Moments: { } moments } => Moments(moments.Estimates),
            { Simulation: { Tests.Length: 0 } simulation } => SimulatedMoments(simulation.Moments),
            { Simulation: { } simulation } => SimulatedTests(simulation.Tests),
            { Catalogue: { } catalogue } => Catalogue(catalogue),
            _ => Coefficients(report.Coefficients ?? []),
        };

    public static ResultTable Tests(Report report, IEnumerable<TestResult> tests, SkippedTest[] skipped)
    {
        static string Codes(IEnumerable<PanelWarning>? warnings) =>
            string.Join(' ', (warnings ?? []).Select(warning => warning.Code).Distinct());

        string?[] behindVerdict =
        [
            .. report
                .Answers.Where(answer => Diagnostics.Catalogue.FamilyOf(answer.Family) is { Essential: [_, ..] })
                .Select(answer => answer.Test),
        ];
        return new ResultTable<(string Id, TestResult? Run, string? Reason)>(
            [
                .. tests.Select(test => (test.Id, (TestResult?)test, (string?)null)),
                .. skipped.Select(test => (test.Id, (TestResult?)null, (string?)test.Reason)),
            ]
        )
            .Text("id", row => row.Id)
            .Text(null, row => row.Id, "Id")
            .Number("statistic", row => row.Run?.Statistic, "Statistic")
            .Number("pvalue", row => row.Run?.Pvalue, "p-value", Phrase.PValue)
            .Number("df", row => row.Run?.Df is [var first, ..] ? first : null)
            .Number("df2", row => row.Run?.Df is [_, var second] ? second : null)
            .Text(null, row => row.Run is { } run ? Law(run) : "", "Distribution")
            .Text("alternative", row => row.Run?.Alternative)
            .Flag("verdict", row => row.Run is not null && behindVerdict.Contains(row.Id))
            .Text("warnings", row => Codes(row.Run?.Warnings))
            .Text(
                "note",
                row =>
                    row.Run is { } run
                        ? string.Join(
                            ' ',
                            run.Warnings.Select(warning => warning.Message).Prepend(run.Note).OfType<string>()
                        )
                        : row.Reason
            )
            .Text("name", row => row.Run?.Name)
            .FramesOnly()
            .Text("remark", row => row.Run?.Note ?? row.Reason ?? "")
            .FramesOnly();
    }

    public static ResultTable Coefficients(Coefficient[] coefficients) =>
        new ResultTable<Coefficient>(coefficients)
            .Text("term", row => row.Name, "Term")
            .Number("coefficient", row => row.Estimate)
            .Text(null, row => row.Estimate is { } x ? Phrase.Number(x, 7) : "left out", "Coefficient")
            .RightAligned();

    public static ResultTable Variables(VariableProfile[] variables) =>
        new ResultTable<VariableProfile>(variables)
            .Text("variable", row => row.Name, "Variable")
            .Number("cd", row => row.Cd, "CD")
            .Number("cd_pvalue", row => row.CdPvalue, "p-value", Phrase.PValue)
            .Number("exponent", row => row.Exponent, "Exponent")
            .Number("cips", row => row.Cips, "CIPS")
            .Number("cips_pvalue", row => row.CipsPvalue, "p-value", Phrase.PValue)
            .Number("lags", row => row.Lags, "Lags", lags => Phrase.Fixed(lags, 0))
            .Text("note", row => row.Note)
            .Text("warnings", row => string.Join(' ', row.Warnings.Select(warning => warning.Code).Distinct()));

    public static ResultTable Pairs(NamedPair[] pairs) =>
        new ResultTable<NamedPair>(pairs)
            .Text("first", row => row.First, "Unit")
            .Text("second", row => row.Second, "Unit")
            .Number("correlation", row => row.Correlation, "Correlation")
            .Number("periods", row => row.Periods, "Periods", periods => Phrase.Fixed(periods, 0));

    public static ResultTable Moments(MomentEstimate[] estimates) =>
        new ResultTable<MomentEstimate>(estimates)
            .Text("component", row => row.Component, "Of")
            .Text("quantity", row => row.Quantity)
            .Text(null, row => MomentName(row.Quantity), "Moment")
            .Number("estimate", row => row.Estimate, "Estimate", FiveDigits)
            .Number("standard_error", row => row.StandardError, "Std. error", FiveDigits)
            .Number("lower", row => row.Lower, "Lower 95%", FiveDigits)
            .Number("upper", row => row.Upper, "Upper 95%", FiveDigits);

    public static ResultTable SimulatedTests(SimulatedTest[] tests) =>
        new ResultTable<SimulatedTest>(tests)
            .Text("id", row => row.Id, "Test")
            .Number("draws", row => row.Draws)
            .Number("rejection_rate", row => row.RejectionRate, "Rejected %", Share)
            .Number("standard_error", row => row.StandardError, "Std. error", Share)
            .Number("size_adjusted_power", row => row.SizeAdjustedPower, "Size-adjusted %", Share)
            .Number("warning_rate", row => row.WarningRate, "Warned %", Share);

    public static ResultTable SimulatedMoments(SimulatedMoment[] moments) =>
        new ResultTable<SimulatedMoment>(moments)
            .Text("component", row => row.Component, "Of")
            .Text("quantity", row => row.Quantity)
            .Text(null, row => MomentName(row.Quantity), "Moment")
            .Number("truth", row => row.Truth, "Truth")
            .Number("mean", row => row.Mean, "Mean")
            .Number("standard_deviation", row => row.StandardDeviation, "Std. dev.")
            .Number("coverage", row => row.Coverage, "Covered %", Share);

    public static string FiveDigits(double value) => Phrase.Number(value, 5);

    private static ResultTable<CatalogueEntry> Catalogue(CatalogueEntry[] entries) =>
        new ResultTable<CatalogueEntry>(entries)
            .Text("id", row => row.Id)
            .Text("name", row => row.Name)
            .Text("family", row => row.Family)
            .Text("null_hypothesis", row => row.NullHypothesis)
            .Text("assumptions", row => row.Assumptions)
            .Text("reference", row => row.Reference)
            .Flag("balanced_only", row => row.BalancedOnly)
            .Flag("needs_data", row => row.NeedsData)
            .Text("options", row => string.Join(' ', row.Options));

    private static string Share(double share) => Phrase.Fixed(100 * share, 1);

    private static string MomentName(string quantity) =>
        quantity switch
        {
            "2" => "variance",
            "3" => "third moment",
            "4" => "fourth moment",
            _ => quantity,
        };

    public static string Law(TestResult test)
    {
        if (test.Distribution == TestDefinition.None)
        {
            return "";
        }

        string name = DisplayNames.Distribution(test.Distribution);
        return test switch
        {
            { Df.Count: > 0 } => $"{name}({string.Join(", ", test.Df.Select(df => Phrase.Fixed(df, 0)))})",
            { Alternative: "two-sided" } => $"{name}, two-sided",
            { Alternative: "less" } => $"{name}, lower tail",
            _ => name,
        };
    }
}
