namespace PanelNative.Models;

/// <summary>Every model. One listed here can be fitted and simulated from every binding.</summary>
internal static class ModelCatalogue
{
    public static WithinModel Within { get; } = new();

    public static TwoWayModel TwoWays { get; } = new();

    public static HeterogeneousModel Heterogeneous { get; } = new();

    public static PooledModel Pooled { get; } = new();

    public static TimeModel Time { get; } = new();

    public static RandomEffectsModel Random { get; } = new();

    public static CceModel Cce { get; } = new();

    public static PooledCceModel CcePooled { get; } = new();

    public static GivenResiduals Residuals { get; } = new();

    public static IReadOnlyList<Model> All { get; private set; } =
    [Within, TwoWays, Pooled, Heterogeneous, Time, new FirstDifferenceModel(), Random, Cce, CcePooled];

    public static string[] Names => [.. All.Select(model => model.Name)];

    public static Model Find(string name) => TryFind(name) ?? throw Phrase.Unknown("model", name, Names);

    public static Model? TryFind(string name) => All.Append(Residuals).FirstOrDefault(model => model.Name == name);

    /// <summary>The one that the settings name.</summary>
    public static Model Of(Settings settings) => Find(settings.Text("model") ?? Within.Name);

    /// <summary>Least squares after these effects and nothing else.</summary>
    public static Model Absorbing(EffectSet effects) =>
        All.First(model => model.FitsEffectsAlone && model.Effects == effects);

    public static void Add(Model model) => All = [.. All, model];
}
