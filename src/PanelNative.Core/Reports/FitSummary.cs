using PanelNative.Models;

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

    public FitSummary Of(Model model) => this with { UnitSlopes = model.HasUnitSlopes, Intercept = model.HasIntercept };
}

internal sealed record Coefficient(string Name, double? Estimate);
