using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>The data for a test that fits unit effects of its own: without time effects, if the fit removes them.</summary>
internal sealed class AdjustedData(FitAnalysis analysis)
{
    private readonly EffectFits fits = analysis.Shape.TimeEffectsRemoved
        ? new(TimeAdjustment.Of(analysis.Effects))
        : analysis.Effects;

    public Panel Panel => fits.Panel;

    /// <summary>Has at least one slope.</summary>
    public Regression Within =>
        field ??= fits[EffectSet.Unit] is { Solution.Kept.Length: > 0 } within
            ? within
            : throw new NotApplicableException("needs a regressor that varies within units, and there is none");

    /// <summary>With only the regressors that <see cref="Within"/> keeps.</summary>
    public Panel Varying => field ??= Panel.Keep(Within.Solution.Kept);

    public static AdjustedData Of(FitAnalysis analysis) => analysis.Shared(() => new AdjustedData(analysis));

    /// <summary>One unit's within residuals.</summary>
    public Span<double> Residuals(int unit, Span<double> scratch)
    {
        Span<double> own = scratch[..Panel.Layout.Length(unit)];
        Panel.Values(Panel.Regressors, unit).CopyTo(own);
        LeastSquares solution = Within.Solution;
        foreach (int column in solution.Kept)
        {
            Vectors.AddScaled(own, Panel.Values(column, unit), -solution.Slopes[column]);
        }

        Vectors.Centre(own, own);
        return own;
    }
}
