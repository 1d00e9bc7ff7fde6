namespace PanelNative.Models;

/// <summary>Time effects alone, and common slopes.</summary>
internal sealed class TimeModel : CommonSlopesModel
{
    public override string Name => "time";

    public override EffectSet Effects => EffectSet.Time;

    public override bool FitsEffectsAlone => true;

    public override bool CanBeSharded => true;
}
