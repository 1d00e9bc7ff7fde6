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

    private double[]? planted;

    public Panel Panel => fits.Panel;

    /// <summary>Has at least one slope.</summary>
    public Regression Within =>
        field ??= fits[EffectSet.Unit] is { Solution.Kept.Length: > 0 } within
            ? within
            : throw new NotApplicableException("needs a regressor that varies within units, and there is none");

    /// <summary>With only the regressors that <see cref="Within"/> keeps.</summary>
    public Panel Varying => field ??= Panel.Keep(Within.Solution.Kept);

    /// <summary>The same regressors with their time effects, as a unit's slopes multiply them.</summary>
    public Panel Unadjusted =>
        field ??= analysis.Data.Keep([.. Varying.Names[..^1].Select(name => Array.IndexOf(analysis.Data.Names, name))]);

    /// <summary>Of the <see cref="Residuals"/>.</summary>
    public double SumOfSquares => planted is null ? Within.SumOfSquares : Vectors.SumOfSquares(planted);

    public static AdjustedData Of(FitAnalysis analysis) => analysis.Shared(() => new AdjustedData(analysis));

    /// <summary>With other residuals, one for each row, and no new fit.</summary>
    public AdjustedData WithResiduals(double[] residuals)
    {
        var copy = (AdjustedData)MemberwiseClone();
        copy.planted = residuals;
        return copy;
    }

    /// <summary>One unit's within residuals.</summary>
    public Span<double> Residuals(int unit, Span<double> scratch)
    {
        Span<double> own = scratch[..Panel.Layout.Length(unit)];
        if (planted is not null)
        {
            Panel.Layout.Slice(planted, unit).CopyTo(own);
            return own;
        }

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
