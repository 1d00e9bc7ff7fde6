using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A regression with an intercept for each unit.</summary>
internal sealed class HeterogeneousModel : Model
{
    public override string Name => "heterogeneous";

    public override EffectSet Effects => EffectSet.Unit;

    public override bool HasIntercept => true;

    public override bool HasUnitSlopes => true;

    public override bool CanBeSharded => true;

    public override Model WithTimeEffects => ModelCatalogue.Cce;

    public override Estimate Fit(Panel panel, Memory<double> residuals) => UnitSlopes.Fit(panel, residuals).Estimate;

    public override Panel? OwnRegressors(Panel panel) => panel;
}
