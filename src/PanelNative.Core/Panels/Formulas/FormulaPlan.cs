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
    public static FormulaPlan Of(string text, Settings settings)
    {
        settings.AllowOnly(["unit", "time", "model"]);
        string? unit = settings.Text("unit"),
            time = settings.Text("time"),
            model = settings.Text("model");
        Formula formula = Formula.Parse(text, [.. new[] { unit, time }.OfType<string>()]);
        if (formula.Instruments is not null)
        {
            throw new PanelException(
                $"The part {Phrase.Quote($"{formula.Endogenous} ~ {formula.Instruments}")} names instruments, which "
                    + "cannot be fitted. Fit the model elsewhere, and test its residuals."
            );
        }

        string? implied = ModelOf(formula.Effects, unit, time);
        if (implied is not null && model is not null && model != implied)
        {
            throw new PanelException(
                $"The formula's effects make the model {implied}, not {Phrase.Clip(model)}. Leave one of the two out."
            );
        }

        string[] effects = [.. formula.Effects.Select(effect => effect.Text)];
        return new(formula.Response, formula.Terms, effects, implied ?? model);
    }

    public byte[] ToJson() => JsonSerializer.SerializeToUtf8Bytes(this, FormulaJson.Default.FormulaPlan);

    private static string? ModelOf(EffectTerm[] effects, string? unit, string? time)
    {
        bool byUnit = false,
            byTime = false;
        foreach (string name in effects.Select(PlainName))
        {
            if (name == unit || Formula.UnitKeywords.Contains(name))
            {
                byUnit = true;
            }
            else if (name == time || Formula.TimeKeywords.Contains(name))
            {
                byTime = true;
            }
            else
            {
                throw NotAKey(name, unit, time);
            }
        }

        return (byUnit, byTime) switch
        {
            (true, true) => "twoways",
            (true, false) => "within",
            (false, true) => "time",
            _ => null,
        };
    }

    private static string PlainName(EffectTerm effect)
    {
        if (effect is { Factors: [string name], Slopes: [] })
        {
            return name;
        }

        string kind = effect.Slopes.Length > 0 ? "gives each group a slope" : "combines several columns";
        throw new PanelException(
            $"The effect {Phrase.Quote(effect.Text)} {kind}, which cannot be absorbed. Write it as an interaction "
                + "before the |."
        )
        {
            Columns = [.. effect.Factors, .. effect.Slopes],
        };
    }

    private static PanelException NotAKey(string name, string? unit, string? time) =>
        new(
            unit is null || time is null
                ? "Name the unit and time columns, so that the effects after | can be told apart."
                : $"After | a formula names effects, which must be the unit {Phrase.Quote(unit)} or the time "
                    + $"{Phrase.Quote(time)}, not {Phrase.Quote(name)}. For other dummies add C(name), or in R "
                    + "factor(name), before the |; it takes no instruments."
        )
        {
            Columns = [name],
        };
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(FormulaPlan))]
internal sealed partial class FormulaJson : JsonSerializerContext;
