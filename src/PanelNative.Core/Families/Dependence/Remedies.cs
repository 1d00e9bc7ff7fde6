using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>Advice that can be followed on the panel at hand.</summary>
internal static class Remedies
{
    public static string UseCombined { get; } = PanelWarning.UseInstead("combined");

    /// <summary>For errors that are not independent and equally variable over time, and for time effects.</summary>
    public static string ForDependence(FitAnalysis analysis)
    {
        if (!analysis.HasRows)
        {
            return analysis.Provides<FarLm>() && Applies(analysis)
                ? UseCombined
                : "Gather a sample of the units on one machine, and use combined on that.";
        }

        // Running a large panel's test only to word the advice would double the call's time.
        int needed =
            (analysis.Shape.TimeEffectsRemoved ? FarLm.FewestPeriods : SerialFilter.FewestRows)
            + (analysis.OwnTerms ?? 0);
        return (analysis.Shape.Units >= 8 && analysis.Shape.MeanLength >= (2 * needed) + 2) || Applies(analysis)
            ? UseCombined
            : "No test here allows for that in a panel so short or small; it needs more periods or units.";
    }

    private static bool Applies(FitAnalysis analysis)
    {
        try
        {
            return Combined.Of(analysis).Parts.Count > 0;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }
}
