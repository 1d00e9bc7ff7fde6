namespace PanelNative.Models;

internal enum Model
{
    Within,
    Twoways,
    Pooled,
    Heterogeneous,

    /// <summary>The user's own residuals: nothing is fitted.</summary>
    Residuals,
}

[Flags]
internal enum Effect
{
    None = 0,
    Unit = 1,
    Time = 2,
    Both = Unit | Time,
}

internal static class ModelNames
{
    public static readonly string[] Fitted = ["within", "twoways", "pooled", "heterogeneous"];

    public static string Name(this Model model) => model == Model.Residuals ? "residuals" : Fitted[(int)model];

    public static Model Parse(string name) =>
        name == Model.Residuals.Name() ? Model.Residuals
        : Array.IndexOf(Fitted, name) is >= 0 and var index ? (Model)index
        : throw Phrase.Unknown("model", name, Fitted);

    public static Effect Effects(this Model model) =>
        model switch
        {
            Model.Twoways => Effect.Both,
            Model.Pooled => Effect.None,
            _ => Effect.Unit,
        };
}
