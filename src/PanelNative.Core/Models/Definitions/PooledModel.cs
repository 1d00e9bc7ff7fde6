namespace PanelNative.Models;

/// <summary>One regression with an intercept.</summary>
internal sealed class PooledModel : CommonSlopesModel
{
    public override string Name => "pooled";

    public override Effect Effects => Effect.None;

    public override bool FitsEffectsAlone => true;

    public override bool CanBeSharded => true;

    public override Model WithTimeEffects => ModelCatalogue.Time;
}
