namespace PanelNative.Models;

/// <summary>Unit effects and common slopes.</summary>
internal sealed class WithinModel : CommonSlopesModel
{
    public override string Name => "within";

    public override EffectSet Effects => EffectSet.Unit;

    public override bool FitsEffectsAlone => true;

    public override bool CanBeSharded => true;

    protected override (double[] Slopes, PanelWarning[] Warnings) AllowForLag(Regression regression) =>
        DynamicBias.CorrectWithin(regression);
}
