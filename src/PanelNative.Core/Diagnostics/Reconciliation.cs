using PanelNative.Models;
using PanelNative.Testing;

namespace PanelNative.Diagnostics;

/// <summary>
/// Warnings rest on quick checks and answers on tests, so near the threshold they can differ. A report must not then
/// assert in a warning what its answer denies.
/// </summary>
internal static class Reconciliation
{
    /// <summary>A warning speaks of a question if its code is that family's id.</summary>
    public static TestResult Apply(TestResult result, Conclusion[] conclusions, Model model)
    {
        // A test that fits its own model is warned about the fixed effects residuals, which may not be the fit's.
        bool hasFixedEffects = model == ModelCatalogue.Within || model == ModelCatalogue.TwoWays;
        if (Catalogue.Find(result.Id).NeedsData && !hasFixedEffects)
        {
            return result;
        }

        return result with
        {
            Warnings = [.. result.Warnings.Select(warning => Soften(warning, conclusions)).Distinct()],
        };
    }

    private static PanelWarning Soften(PanelWarning warning, Conclusion[] conclusions)
    {
        if (Array.Find(conclusions, answer => answer.Family == warning.Code) is not { Found: false } denial)
        {
            return warning;
        }

        string departure = Catalogue.FamilyOf(denial.Family)!.Departure;
        return warning with
        {
            Message =
                $"A quick check shows some sign of {departure}, to which this test is sensitive, "
                + $"although {denial.Test} finds no evidence of it.",
        };
    }
}
