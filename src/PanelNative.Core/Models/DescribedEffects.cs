using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>The effects that residuals made elsewhere are said to have lost.</summary>
internal static class DescribedEffects
{
    /// <summary>As many as the months.</summary>
    private const int MostSlightGroups = 12;

    /// <summary>
    /// Another package names the unit and the time in its own way, or only codes them, so they are known by their groups.
    /// If no effect goes beyond those two, the residuals are plain ones, with or without time effects.
    /// </summary>
    public static Fit Fit(Panel panel, Omissions omissions, ArraySource arrays)
    {
        Layout layout = panel.Layout;
        AbsorbedEffect[] effects = Array.ConvertAll(panel.Absorbed, effect => WithKeys(effect, layout));
        bool isPlain = effects.All(effect => !effect.IsFurther || IsSlight(effect, layout));
        Panel described = panel with { Absorbed = isPlain ? [] : effects };
        Fit fit = Estimator.Fit(described, ModelCatalogue.Residuals, omissions, arrays);
        return effects.Any(effect => effect.SpansPeriods)
            ? fit with
            {
                TimeEffectsRemoved = true,
                TimeEffectsStated = true,
            }
            : fit;
    }

    /// <summary>A few dummies are regressors like any other, and intercepts for whole units go with the units' means.</summary>
    private static bool IsSlight(AbsorbedEffect effect, Layout layout)
    {
        int groups = effect.Grouping.Count(layout);
        if (effect.Slopes.Length > 0)
        {
            return groups <= 2;
        }

        bool isNearTimeEffects = effect.SpansPeriods || (effect.Grouping.HoldsPeriods && 2 * groups > layout.Periods);
        return groups <= (isNearTimeEffects ? 2 : MostSlightGroups) || effect.Grouping.Holds(Grouping.Unit, layout);
    }

    private static AbsorbedEffect WithKeys(AbsorbedEffect effect, Layout layout)
    {
        Grouping[] keys = [Grouping.Unit, Grouping.Period];
        Grouping AsKey(Grouping factor) =>
            Array.Find(keys, key => key.Holds(factor, layout) && factor.Holds(key, layout)) ?? factor;
        return new(
            effect.Name.Replace("`", "", StringComparison.Ordinal),
            [.. effect.Factors.Select(AsKey).Distinct()],
            effect.Slopes,
            effect.HasIntercepts,
            layout
        );
    }
}
