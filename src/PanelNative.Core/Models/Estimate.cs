using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A model's coefficients, in the units of the stored columns, and what it found on the way.</summary>
/// <param name="Names">The coefficients' names.</param>
/// <param name="Coefficients">NaN where dropped. With a regression for each unit: all units' first coefficient, then
/// all units' second.</param>
/// <param name="Rank">How many regressors were kept.</param>
internal sealed record Estimate(string[] Names, ReadOnlyMemory<double> Coefficients, int Rank)
{
    public const string Intercept = "Intercept";

    /// <summary>A regressor may have the usual name.</summary>
    public static string InterceptBeside(string[] names) => names.Contains(Intercept) ? $"({Intercept})" : Intercept;

    public static Estimate None { get; } = new([], default, 0);

    public PanelWarning[] Warnings { get; init; } = [];

    /// <summary>Of common slopes: their factor, from which any covariance follows. Null in a fit stored without it.</summary>
    public CrossProducts? CrossProducts { get; init; }

    /// <summary>With weights, further effects or instruments: what absorbing found.</summary>
    public SolvedEffects? Solved { get; init; }

    /// <summary>If the model has them and the fit is fresh; beside unit effects, up to a constant.</summary>
    public double[] TimeEffects { get; init; } = [];

    /// <summary>Of the residuals, with common slopes; 0 in a fit stored without it.</summary>
    public double Freedom { get; init; }

    /// <summary>
    /// The mean square of the terms that the residuals were computed from, beyond the unit's own response.
    /// </summary>
    public double TermSquares { get; init; }

    /// <summary>A regressor's slope for one unit; 0 if it was dropped.</summary>
    public double Slope(Panel panel, Model model, int column, int unit)
    {
        int place = column + Names.Length - panel.Regressors;
        double slope = Coefficients.Span[model.HasUnitSlopes ? (place * panel.Layout.Units) + unit : place];
        return double.IsNaN(slope) ? 0 : slope;
    }

    /// <summary>The factor from stored units to the user's.</summary>
    public double Scale(Panel panel, int coefficient)
    {
        int column = coefficient - (Names.Length - panel.Regressors);
        return panel.Response.Scale / (column < 0 ? 1 : panel.Regressed[column].Scale);
    }
}
