using System.Text.Json.Serialization;
using PanelNative.Inference;

namespace PanelNative.Testing;

/// <summary>
/// A coefficient's interval under the standard errors chosen, and its width over those of two common ones.
/// </summary>
internal sealed record Widening(Term Term, double? OverClassical, double? OverUnit);

/// <summary>What to do after a diagnosis.</summary>
/// <param name="Model">The model to fit instead, if that is the advice.</param>
/// <param name="Se">The standard errors for the model as it stands.</param>
/// <param name="Text">The advice.</param>
/// <param name="Calls">How to take it, in python, r, shell and c.</param>
/// <param name="Intervals">Of the model as it stands.</param>
internal sealed record NextStep(
    string? Model,
    string? Se,
    string Text,
    Dictionary<string, string> Calls,
    Widening[] Intervals
)
{
    /// <summary>Of the standard errors, as a table's note has it.</summary>
    public string? Description { get; init; }

    /// <summary>Of <see cref="Text"/>. Null if all of it is the action.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public StepText? Parts { get; init; }

    /// <summary>An effect to add to <see cref="Model"/>, such as industry^year.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? Absorb { get; init; }
}
