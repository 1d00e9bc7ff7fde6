using System.Text.Json.Serialization;
using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Reports;

internal sealed record FitSummary(
    string Model,
    bool Dynamic,
    string Response,
    string[] Regressors,
    string Unit,
    string Time,
    long Units,
    int Periods,
    long Rows,
    bool Balanced,
    PanelWarning[] Warnings
)
{
    /// <summary>Each unit has coefficients of its own.</summary>
    public bool UnitSlopes { get; init; }

    /// <summary>The first coefficient is the intercept.</summary>
    public bool Intercept { get; init; }

    /// <summary>The columns kept as groupings. Null in a report from before there were any.</summary>
    public string[]? Groups { get; init; } = [];

    /// <summary>The weights' column, if there is one.</summary>
    public string? Weights { get; init; }

    /// <summary>The effects beyond the model's own. Null in a report from before there were any, as are the next two.</summary>
    public string[]? Absorbed { get; init; } = [];

    /// <summary>Those of the regressors that the instruments stand in for.</summary>
    public string[]? Endogenous { get; init; } = [];

    public string[]? Instruments { get; init; } = [];

    /// <summary>Lags count the periods that were observed, and not the calendar's.</summary>
    public bool ObservedPeriods { get; init; }

    /// <summary>The order in which to show these terms, if it is not the fitted one. See <see cref="TermDisplay"/>.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string[]? TermOrder { get; init; }

    /// <summary>See <see cref="Goodness"/>. These five come with estimates, and are null where they have no meaning.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? RSquaredOverall { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? RSquaredWithin { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? AdjustedRSquaredOverall { get; init; }

    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? AdjustedRSquaredWithin { get; init; }

    /// <summary>The residual standard error.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? Sigma { get; init; }

    /// <summary>Such as "absorbing industry^year" and "weighted by population"; none for a plain fit.</summary>
    public IEnumerable<string> Clauses()
    {
        static string Some(string[] names) => Phrase.Some(names.Select(Phrase.Clip), names.Length);
        if (Absorbed is { Length: > 0 })
        {
            yield return $"absorbing {Some(Absorbed)}";
        }

        if (Endogenous is { Length: > 0 })
        {
            yield return $"with {Some(Endogenous)} instrumented by {Some(Instruments ?? [])}";
        }

        if (Weights is not null)
        {
            yield return $"weighted by {Phrase.Clip(Weights)}";
        }

        if (ObservedPeriods)
        {
            yield return "counting observed periods";
        }
    }

    public FitSummary Of(Panel panel) =>
        this with
        {
            Intercept = Intercept && (panel.Absorbed.Length == 0 || Extensions.HasInterceptColumn(panel)),
            Weights = panel.Weights?.Name,
            ObservedPeriods = panel.ObservedPeriods,
            Absorbed = [.. panel.Absorbed.Select(effect => effect.Name)],
            Endogenous =
            [
                .. panel.Regressed.Where(column => column.Role == Role.Endogenous).Select(column => column.Name),
            ],
            Instruments = [.. panel.Instruments.Select(column => column.Name)],
        };

    public FitSummary Of(Goodness goodness) =>
        this with
        {
            RSquaredOverall = goodness.Overall,
            RSquaredWithin = goodness.Within,
            AdjustedRSquaredOverall = goodness.AdjustedOverall,
            AdjustedRSquaredWithin = goodness.AdjustedWithin,
            Sigma = goodness.Sigma,
        };

    public FitSummary Of(Model model) => this with { UnitSlopes = model.HasUnitSlopes, Intercept = model.HasIntercept };
}

internal sealed record Coefficient(string Name, double? Estimate);
