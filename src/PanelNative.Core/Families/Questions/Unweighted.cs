using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// A fit's errors on the response's own scale, where a unit's effect is a constant that the tests can remove. The slopes
/// are the fit's. Its effects are taken out once more without the weights, or every unit would share the noise of the
/// heaviest ones.
/// </summary>
internal static class Unweighted
{
    /// <summary>Of the usable units. For a plain fit they are its residuals as they are.</summary>
    public static Series Residuals(FitAnalysis analysis) =>
        analysis.HasRows && !analysis.Fit.Panel.IsPlain
            ? analysis.Shared(() => new Summary(Compute(analysis.Fit))).Residuals
            : analysis.Residuals;

    /// <summary>Values for each of the fit's rows, without unit effects and all that the fit absorbs.</summary>
    public static double[] WithoutEffects(Fit fit, ReadOnlyMemory<double> values)
    {
        Panel panel = fit.Panel with
        {
            Variables =
            [
                fit.Panel.Response with
                {
                    Values = values,
                },
                .. fit.Panel.Variables.Where(column => column.Role == Role.Slope),
            ],
        };
        bool timeEffects = fit.TimeEffectsRemoved && !panel.Absorbed.Any(effect => effect.SpansPeriods);
        double[] swept = new double[panel.Layout.Rows];
        new Sweep(panel, timeEffects ? EffectSet.Both : EffectSet.Unit).WriteResiduals([], swept);
        return swept;
    }

    private static Series Compute(Fit fit)
    {
        var residuals = new Series(fit.Panel.Layout, WithoutEffects(fit, fit.UserResiduals.Values));
        return (fit with { Residuals = residuals }).Usable().Residuals;
    }

    private sealed record Summary(Series Residuals);
}
