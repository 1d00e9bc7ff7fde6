using System.Text.Json.Serialization;
using PanelNative.Models;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>A <see cref="MeasuredFits"/>, by name.</summary>
internal sealed record ListedFits(string[] Models, string[] Traits);

internal sealed record CatalogueEntry(
    string Id,
    string Name,
    string Family,
    string NullHypothesis,
    string AlternativeHypothesis,
    string Distribution,
    string Assumptions,
    string Reference,
    bool BalancedOnly,
    bool NeedsData,
    string[] Options,
    string[] Aliases
)
{
    /// <summary>Null in a catalogue that was stored before tests stated their fits.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ListedFits[]? MeasuredOn { get; init; }

    public static CatalogueEntry Of(TestDefinition test) =>
        new(
            test.Id,
            test.Name,
            test.Family.Id,
            test.Hypothesis.Null,
            test.Hypothesis.Alternative,
            test.Distribution,
            test.Assumptions,
            test.Reference,
            test.Needs.HasFlag(Needs.Balance),
            test.NeedsData,
            test.Options,
            test.Aliases
        )
        {
            MeasuredOn = [.. test.MeasuredOn.Select(fits => List(test, fits)).Where(fits => fits.Models.Length > 0)],
        };

    /// <summary>A family's list may have bare residuals, on which some of its tests do not run.</summary>
    private static ListedFits List(TestDefinition test, MeasuredFits fits) =>
        new(
            [.. fits.Models.Where(model => ModelCatalogue.Find(model).HasData || !test.NeedsData)],
            [.. fits.Traits.Select(trait => trait.Id)]
        );
}
