namespace PanelNative.Diagnostics;

/// <summary>Advice that can be followed on the panel at hand.</summary>
internal static class Remedies
{
    /// <summary>For errors that are not independent and equally variable over time, and for time effects.</summary>
    public static string ForDependence(Evidence evidence)
    {
        if (!evidence.HasRows)
        {
            return "Gather a sample of the units on one machine, and use combined on that.";
        }

        // Running a large panel's test only to word the advice would double the call's time.
        int needed =
            (evidence.Outline.TimeEffectsRemoved ? FarLm.FewestPeriods : SerialFilter.FewestRows)
            + (evidence.OwnRegressors?.Regressors ?? 0);
        return (evidence.Outline.Units >= 8 && evidence.Outline.MeanLength >= (2 * needed) + 2) || Applies(evidence)
            ? "Use combined, which allows for it."
            : "No test here allows for that in a panel so short or small; it needs more periods or units.";
    }

    private static bool Applies(Evidence evidence)
    {
        try
        {
            return Combined.Of(evidence).Parts.Count > 0;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }
}
