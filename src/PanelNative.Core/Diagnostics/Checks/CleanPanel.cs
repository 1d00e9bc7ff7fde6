namespace PanelNative.Diagnostics;

/// <summary>
/// Whether the published trace tests hold on a panel, judged by its shape, the model and the assumption checks. No
/// dependence test's statistic enters.
/// </summary>
internal static class CleanPanel
{
    private const int FewestPeriods = 5,
        FewestForPet = 40;

    /// <summary>Turning to lm_far costs only power, so it takes less evidence than a warning does.</summary>
    private const double Suspicious = 0.04,
        NoticeableShift = 0.15;

    public static bool Is(Evidence evidence)
    {
        if (evidence.Outline is not { Balanced: true, TimeEffectsRemoved: false, Periods: >= FewestPeriods } outline)
        {
            return false;
        }

        AssumptionChecks checks = evidence.Checks;
        bool Doubted(Departure departure, double level) =>
            departure.PValue < level && departure.Shift(outline.Pairs) > NoticeableShift;
        return !Doubted(checks.Serial, Suspicious)
            && !Doubted(checks.Volatility, Suspicious / 2)
            && !Doubted(new(checks.OwnRegressions, 0), 1)
            && (outline.Regressors > 0 || !evidence.HasRows || evidence.OwnRegressors is null);
    }

    public static bool SuitsPet(Outline outline) => Math.Min(outline.Units, outline.Periods) >= FewestForPet;
}
