namespace PanelNative.Models;

/// <summary>Unit and time effects, and common slopes.</summary>
internal sealed class TwoWayModel : CommonSlopesModel
{
    public override string Name => "twoways";

    public override EffectSet Effects => EffectSet.Both;

    public override bool FitsEffectsAlone => true;

    public override bool CanBeSharded => true;

    /// <summary>Time effects leave the lag's bias as it is (Hahn and Moon 2006).</summary>
    protected override (double[] Slopes, PanelWarning[] Warnings) AllowForLag(Regression regression) =>
        DynamicBias.CorrectWithin(regression);
}
