using System.Text.Json;
using System.Text.Json.Serialization;

namespace PanelNative.Panels;

/// <summary>What a host must evaluate of a formula, and the model to ask for.</summary>
/// <param name="Response">The left side.</param>
/// <param name="Terms">The right side, without its effects.</param>
/// <param name="Effects">The effects that were taken off, as they were written.</param>
/// <param name="Model">The one that the effects imply; without effects the one given, if any.</param>
internal sealed record FormulaPlan(string Response, string Terms, string[] Effects, string? Model)
{
    /// <summary>Those of the effects that the model does not have itself, for the host to hand to the fit.</summary>
    public string[] Absorbed { get; init; } = [];

    /// <summary>The columns that those name, but for the unit and the time.</summary>
    public string[] Columns { get; init; } = [];

    /// <summary>Those of the columns that must be numbers.</summary>
    public string[] Slopes { get; init; } = [];

    /// <summary>Like the terms, for the host to evaluate. Null if there are no instruments.</summary>
    public string? Endogenous { get; init; }

    public string? Instruments { get; init; }

    /// <summary>An error for the host to raise, unless each of the terms is a column's name. Mostly null.</summary>
    public string? Misreading { get; init; }

    /// <summary>An error for the host to raise, unless it has a function named i. Mostly null.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? InPlaceOfI { get; init; }

    public static FormulaPlan Of(string text, Settings settings)
    {
        settings.AllowOnly(["unit", "time", "model", "column"]);
        string? unit = settings.Text("unit"),
            time = settings.Text("time"),
            model = settings.Text("model");
        string[] keys = [.. new[] { unit, time }.OfType<string>()];
        Formula formula = Formula.Parse(text, keys, settings.All("column"));
        var expansion = new TermExpansion([.. settings.All("column").Except([.. keys, formula.Response])]);
        foreach (string terms in new[] { formula.Terms, formula.Endogenous, formula.Instruments }.OfType<string>())
        {
            _ = expansion.Count(terms);
        }

        bool IsOf(EffectTerm effect, string? key, string[] keywords) =>
            effect is { HasIntercepts: true, Factors: [var name] } && (name == key || keywords.Contains(name));
        bool OfUnit(EffectTerm effect) => IsOf(effect, unit, Formula.UnitKeywords);
        bool OfTime(EffectTerm effect) => IsOf(effect, time, Formula.TimeKeywords);

        EffectTerm[] further = Array.FindAll(
            formula.Effects,
            effect => effect.Slopes.Length > 0 || !(OfUnit(effect) || OfTime(effect))
        );
        if (further.Length > 0 && keys.Length < 2)
        {
            throw new PanelException("Name the unit and time columns, so that the effects after | can be told apart.")
            {
                Columns = further[0].Factors,
            };
        }

        string? implied =
            formula.Effects.Length == 0 ? null : ModelWith(formula.Effects.Any(OfUnit), formula.Effects.Any(OfTime));
        if (implied is not null && model is not null && model != implied)
        {
            throw new PanelException(
                $"The formula's effects make the model {implied}, not {Phrase.Clip(model)}. Leave one of the two out."
            );
        }

        return new(
            formula.Response,
            formula.Terms,
            [.. formula.Effects.Select(effect => effect.Text)],
            implied ?? model
        )
        {
            Absorbed = [.. further.Select(effect => effect.Text).Distinct()],
            Columns = [.. further.SelectMany(effect => effect.Factors.Concat(effect.Slopes)).Except(keys)],
            Slopes = [.. further.SelectMany(effect => effect.Slopes).Except(keys)],
            Endogenous = formula.Endogenous,
            Instruments = formula.Instruments,
            Misreading = expansion.Misreading,
            InPlaceOfI = FixestTerm.Advice($"{formula.Terms} + {formula.Endogenous} + {formula.Instruments}"),
        };
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, FormulaJson.Default.FormulaPlan);

    private static string ModelWith(bool unitEffects, bool timeEffects) =>
        (unitEffects, timeEffects) switch
        {
            (true, true) => "twoways",
            (true, false) => "within",
            (false, true) => "time",
            _ => "pooled",
        };
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(FormulaPlan))]
[JsonSerializable(typeof(FormulaUpdate))]
internal sealed partial class FormulaJson : JsonSerializerContext;
