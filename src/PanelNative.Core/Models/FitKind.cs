using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Something about a fit, beyond its model, that can change how a test behaves on it.</summary>
/// <param name="Id">Its name in the catalogue.</param>
/// <param name="Words">As it reads after "the within model with".</param>
/// <param name="IsIn">Whether a fit has it.</param>
internal sealed record FitTrait(string Id, string Words, Func<Fit, bool> IsIn)
{
    /// <summary>Asked for, or made by the user. Shards do not look, since they might not all see the same.</summary>
    public static FitTrait Lag { get; } =
        new(
            "lagged_response",
            "a lagged response",
            fit => !fit.Data.Layout.Peers.Exist && LaggedResponse.IsIn(fit.Data)
        );

    public static FitTrait Weights { get; } = new("weights", "weights", fit => fit.Panel.IsWeighted);

    /// <summary>Residuals made elsewhere list their unit and time effects too, and those alone are not further ones.</summary>
    public static FitTrait FurtherEffects { get; } =
        new("further_effects", "further effects", fit => fit.Panel.Absorbed.Any(effect => effect.IsFurther));

    public static FitTrait Instruments { get; } = new("instruments", "instruments", fit => fit.Panel.IsInstrumented);

    /// <summary>A fit with a trait that is added here gets "cannot tell" until its tests list that trait.</summary>
    public static IReadOnlyList<FitTrait> All { get; } = [Lag, Weights, FurtherEffects, Instruments];
}

/// <summary>What a fit removed, and how: its model and its traits.</summary>
internal sealed record FitKind(Model Model, FitTrait[] Traits)
{
    /// <summary>Such as "the within model with a lagged response".</summary>
    public string Words
    {
        get
        {
            string model = Model.HasData ? $"the {Model.Name} model" : "residuals made elsewhere";
            return Traits.Length == 0 ? model : $"{model} with {Phrase.List(Traits.Select(trait => trait.Words))}";
        }
    }

    public static FitKind Of(Fit fit) => new(fit.Model, [.. FitTrait.All.Where(trait => trait.IsIn(fit))]);
}
