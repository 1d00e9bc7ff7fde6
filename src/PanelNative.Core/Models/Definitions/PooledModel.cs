namespace PanelNative.Models;

/// <summary>One regression with an intercept.</summary>
internal sealed class PooledModel : CommonSlopesModel
{
    public override string Name => "pooled";

    public override EffectSet Effects => EffectSet.None;

    public override bool FitsEffectsAlone => true;

    public override bool CanBeSharded => true;

    public override Model WithTimeEffects => ModelCatalogue.Time;
}
