namespace PanelNative.Models;

/// <summary>Time effects alone, and common slopes.</summary>
internal sealed class TimeModel : CommonSlopesModel
{
    public override string Name => "time";

    public override Effect Effects => Effect.Time;

    public override bool FitsEffectsAlone => true;

    public override bool CanBeSharded => true;
}
