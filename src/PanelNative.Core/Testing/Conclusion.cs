using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace PanelNative.Testing;

/// <summary>A family's answer to its question.</summary>
/// <param name="Family">Its id.</param>
/// <param name="Answer">In a few words.</param>
/// <param name="Found">Whether the null is rejected; null for "cannot tell".</param>
/// <param name="Test">The id of the test behind it, if any.</param>
/// <param name="Text">The answer in full.</param>
internal sealed record Conclusion(string Family, string Answer, bool? Found, string? Test, string Text)
{
    public const string CannotTell = "cannot tell";

    /// <summary>What to do about it, in one sentence, if the model as it stands calls for anything.</summary>
    public string? Advice { get; init; }

    /// <summary>What a report keeps in the family's <see cref="ReportField"/>.</summary>
    [JsonIgnore]
    public object? Detail { get; init; }

    public static string YesOrNo(bool? found) =>
        found switch
        {
            true => "yes",
            false => "no evidence",
            _ => CannotTell,
        };
}

/// <summary>A family's own field in a report's JSON, and the type of what it holds.</summary>
internal sealed record ReportField(string Name, JsonTypeInfo Type);

/// <summary>One line of a report's first screen.</summary>
/// <param name="Question">In a few words.</param>
/// <param name="Departure">What a rejection is evidence of.</param>
/// <param name="Answer">In a few words.</param>
/// <param name="Found">Null for "cannot tell".</param>
/// <param name="Test">The id of the test behind it, if any.</param>
internal sealed record AnswerLine(string Question, string Departure, string Answer, bool? Found, string? Test)
{
    /// <summary>If the family keeps it, since the test may have run on another fit than the report's.</summary>
    public double? Pvalue { get; init; }
}
