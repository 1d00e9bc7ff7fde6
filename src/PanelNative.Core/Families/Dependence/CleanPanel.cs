using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Whether the published trace tests hold on a panel, judged by its shape, the model and the assumption checks. Evidence
/// of dependence enters through <see cref="FactorNoise"/>, which makes those checks more lenient.
/// </summary>
internal static class CleanPanel
{
    private const int FewestPeriods = 5;

    public static bool Is(FitAnalysis analysis)
    {
        if (analysis.Shape is not { Balanced: true, TimeEffectsRemoved: false, Periods: >= FewestPeriods } panelShape)
        {
            return false;
        }

        if (analysis.HasRows && !analysis.Fit.Panel.IsPlain)
        {
            return false;
        }

        // Turning to lm_far costs only power, so it takes less evidence than a warning does.
        AssumptionChecks checks = analysis.Checks;
        bool Doubted(Departure departure, double level) =>
            departure.PValue < level && departure.Shift(panelShape.Pairs) > Tuning.CleanPanelShift;
        return !Doubted(checks.Serial, Tuning.CleanPanelLevel)
            && !Doubted(checks.Volatility, Tuning.CleanPanelLevel / 2)
            && !Doubted(new(checks.OwnRegressions, 0), 1)
            && (panelShape.OwnRegressors > 0 || !analysis.HasRows || analysis.OwnTerms is null);
    }

    public static bool SuitsPet(PanelShape panelShape) =>
        Math.Min(panelShape.Units, panelShape.Periods) >= Tuning.FewestForPet;
}
