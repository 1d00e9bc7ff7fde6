using PanelNative.Diagnostics;
using PanelNative.Families;
using PanelNative.Models;
using PanelNative.Reports;
using PanelNative.Testing;

namespace PanelNative;

/// <summary>The reports that are made from a fit.</summary>
internal static class FitReports
{
    public static Report OfFit(FittedPanel fit) =>
        new(Report.CurrentVersion, "fit") { Fit = fit.Summary, Coefficients = fit.Coefficients };

    public static Report OfTests(FittedPanel fit, Diagnosis diagnosis) =>
        new(Report.CurrentVersion, "tests")
        {
            Fit = fit.Summary,
            Conclusions = diagnosis.Conclusions,
            NextStep = diagnosis.Next,
            Tests = diagnosis.Tests,
            Skipped = diagnosis.Skipped,
            BalancedParts = BalancedRefit.PartsOf(diagnosis.Tests, fit.Analysis),
            Version = Report.Library,
            Seed = diagnosis.Seed,
            Level = diagnosis.Level,
        };

    public static Report OfEstimates(FittedPanel fit, Settings settings) =>
        new(Report.CurrentVersion, "estimates") { Estimates = fit.Estimates(settings), Fit = fit.MeasuredSummary };

    public static Report OfVariables(FittedPanel fit, Settings settings) =>
        new(Report.CurrentVersion, "variables")
        {
            Fit = fit.Summary,
            Variables = TestRunner.Explain(
                "The table of variables",
                () => VariableProfile.Of(fit.Analysis.Given, settings)
            ),
        };

    public static Report OfCorrelations(FittedPanel fit, NamedPair[] pairs) =>
        new(Report.CurrentVersion, "correlations") { Fit = fit.Summary, StrongestPairs = pairs };

    public static Report OfMoments(FittedPanel fit) =>
        new(Report.CurrentVersion, "moments")
        {
            Fit = fit.Summary,
            Moments = TestRunner.Explain(
                "Estimating the moments",
                () => MomentEstimator.Estimate(fit.Analysis.WithDummyColumns.Effects, fit.Analysis.Fit.Omissions)
            ),
        };
}
