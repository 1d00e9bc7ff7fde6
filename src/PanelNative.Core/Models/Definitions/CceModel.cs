using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A regression for each unit, on its regressors and the <see cref="CommonAverages"/>.</summary>
internal sealed class CceModel : Model
{
    public override string Name => "cce";

    public override bool HasUnitSlopes => true;

    public override EffectSet Effects => EffectSet.Unit;

    public override bool RemovesTimeEffects => true;

    public override Panel WithNewResponse(Panel panel) => CommonAverages.WithNewResponse(panel);

    public override double[][] Loadings(Fit fit, int[] units) => CommonAverages.Loadings(fit, units);

    public override Panel Transform(Panel data) => CommonAverages.Add(data, this);

    public override Panel? OwnRegressors(Panel panel) => panel;

    /// <summary>The intercept, like the coefficients on the means, says nothing by itself, and is not kept.</summary>
    public override Estimate Fit(Panel panel, Memory<double> residuals)
    {
        Estimate estimate = UnitSlopes.Fit(panel, residuals).Estimate;
        return estimate with
        {
            Names = estimate.Names[1..],
            Coefficients = estimate.Coefficients[panel.Layout.Units..],
        };
    }
}
