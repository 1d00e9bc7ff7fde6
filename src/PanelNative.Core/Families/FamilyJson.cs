using System.Text.Json.Serialization;

namespace PanelNative.Families;

/// <summary>The types that families keep in a report's JSON.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Verdict))]
[JsonSerializable(typeof(EffectsVerdict))]
internal sealed partial class FamilyJson : JsonSerializerContext;
