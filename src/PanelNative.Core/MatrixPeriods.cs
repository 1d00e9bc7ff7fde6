using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative;

/// <summary>A matrix's columns follow one another. A column of NaN is a gap, unless observed periods are counted.</summary>
internal static class MatrixPeriods
{
    public static Fit Apply(Fit fit, Settings settings)
    {
        if (!Spacing.IsObserved(settings))
        {
            PanelWarning[] doubts = [.. fit.Omissions.KeyDoubts ?? [], .. Spacing.WarningsOfMatrix(fit.Panel)];
            return fit with { Omissions = fit.Omissions with { KeyDoubts = doubts } };
        }

        Layout given = fit.Panel.Layout;
        var layout = new Layout(given.Units, Spacing.InTurn(given.Periods), given.Starts, given.PeriodOfRow);
        return fit with
        {
            Panel = fit.Panel with { Layout = layout, ObservedPeriods = true },
            Data = fit.Data with { Layout = layout, ObservedPeriods = true },
            Residuals = fit.Residuals with { Layout = layout },
        };
    }
}
