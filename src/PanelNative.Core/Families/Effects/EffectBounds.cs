using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Whether the data rule out strong effects, without which "no evidence" says nothing. An effect with the share s of
/// the errors' variance, seen in m rows, multiplies the F statistic by 1 + ms; persistence only adds to that for the
/// units.
/// </summary>
internal static class EffectBounds
{
    private const double Share = 0.5,
        Level = 0.15;

    public static bool ExcludeIndividual(EffectFits fits) =>
        Exclude(fits, EffectSet.Time, fits.Panel.Layout.Units, LaggedResponse.IsIn(fits.Panel));

    public static bool ExcludeTime(EffectFits fits) =>
        Exclude(fits, EffectSet.Unit, fits.Panel.Layout.Periods, keepSlopes: false);

    /// <summary>
    /// A lagged response would take up the units' effects if its slope were fitted anew, so it keeps the two-way one.
    /// </summary>
    private static bool Exclude(EffectFits fits, EffectSet other, int groups, bool keepSlopes)
    {
        Layout layout = fits.Panel.Layout;
        if (!fits.CanFit(EffectSet.Both))
        {
            // A panel too large for the two-way fit has power to spare.
            return !TwoWaySystem.CanSolve(layout);
        }

        Regression full = fits[EffectSet.Both],
            restricted = fits.Unchecked(other);
        double restrictions = restricted.Freedom - full.Freedom;
        if (restrictions < 1)
        {
            return false;
        }

        double squares = keepSlopes ? restricted.Factor.SumOfSquares(full.Solution.Slopes) : restricted.SumOfSquares;
        double ratio = Math.Max(0, squares - full.SumOfSquares) / restrictions / (full.SumOfSquares / full.Freedom);
        return 1 - Tails.F(ratio / (1 + (Share * layout.Rows / groups)), restrictions, full.Freedom) < Level;
    }
}
