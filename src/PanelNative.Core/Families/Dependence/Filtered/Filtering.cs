using System.Text.Json.Serialization;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// What was done to the <see cref="FilteredResiduals"/>. Shards store this and the tests' records that hold it: add
/// fields with defaults, and rename none.
/// </summary>
internal sealed record Filtering(double Root, int UnitsUsed, long UnitsLeftOut, int RowsMoved = 0)
{
    [JsonIgnore]
    public PanelWarning[] Warnings
    {
        get
        {
            List<PanelWarning> found = [];
            if (UnitsLeftOut > 0)
            {
                found.Add(
                    new(
                        "units_not_filtered",
                        $"The tests that prewhiten the residuals left out {Phrase.Count(UnitsLeftOut, "unit")} with too few consecutive periods, or no variation left in them.",
                        "Nothing; they use the other units."
                    )
                );
            }

            if (RowsMoved > 0)
            {
                found.Add(
                    new(
                        "rows_not_filtered",
                        $"The tests that prewhiten the residuals left out {Phrase.Count(RowsMoved, "row")} in which a unit was outside its usual group.",
                        "Nothing; they use the other rows."
                    )
                );
            }

            return [.. found];
        }
    }

    /// <summary>A statistic of those rows, with what was done to them and what was left out.</summary>
    public Outcome Describe(double statistic, params (string Name, double Value)[] details) =>
        new(statistic)
        {
            Details = details
                .Append((Name: "autoregression", Value: Root))
                .Append((Name: "units_used", Value: UnitsUsed))
                .ToDictionary(d => d.Name, d => d.Value),
            Warnings = Warnings,
        };
}
