using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>The user's own residuals: nothing is fitted.</summary>
internal sealed class GivenResiduals : Model
{
    public override string Name => "residuals";

    public override EffectSet Effects => EffectSet.Unit;

    public override bool HasData => false;

    public override Estimate Fit(Panel panel, Memory<double> residuals) => Estimate.None;
}
