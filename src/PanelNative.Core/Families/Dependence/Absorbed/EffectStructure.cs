using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>A fit's further effects, sorted by how the filtered rows allow for them.</summary>
/// <param name="Groups">Each had a mean for every period. None holds another, and the finest is first.</param>
/// <param name="OwnSlopes">The columns on which each unit had a slope of its own.</param>
/// <param name="Others">The effects that nothing undoes, and that a <see cref="Placebo"/> measures.</param>
internal sealed record EffectStructure(Grouping[] Groups, string[] OwnSlopes, string[] Others)
{
    public static EffectStructure None { get; } = new([], [], []);

    /// <summary>The filtered rows are free of every effect. Groupings that cross leave a little of each other.</summary>
    public bool IsUndone => Others.Length == 0 && Groups.Length <= 1;

    /// <summary>It correlates units beyond what time effects do.</summary>
    public bool LinksUnits => Groups.Length + Others.Length > 0;

    public static EffectStructure Of(FitAnalysis analysis) =>
        analysis.HasRows ? analysis.Shared(() => Of(analysis.Fit)) : None;

    private static EffectStructure Of(Fit fit)
    {
        Panel panel = fit.Panel;
        Layout layout = panel.Layout;
        List<Grouping> groups = CellDummies.Groups(fit) is { } written ? [written] : [];
        List<string> ownSlopes = [],
            others = [];
        foreach (AbsorbedEffect effect in panel.Absorbed.Where(effect => effect.IsFurther))
        {
            bool ofWholeUnits = effect.Grouping.HoldsUnits;
            if (ofWholeUnits && effect.Grouping.Count(layout) == layout.Units)
            {
                ownSlopes.AddRange(effect.Slopes);
                continue;
            }

            Grouping? sharing = effect.SpansPeriods ? GroupsOf(effect, layout) : null;
            if (sharing is not null && sharing.Count(layout) > 1)
            {
                groups.Add(sharing);
            }

            // Centring each row takes out any intercept of whole units.
            if (effect.Slopes.Length > 0 || (sharing is null && !ofWholeUnits))
            {
                others.Add(effect.Name);
            }
        }

        return new(Finest(groups, layout), [.. ownSlopes.Distinct()], [.. others]);
    }

    /// <summary>The groups that an effect gives a mean in each period; null if its cells make none.</summary>
    private static Grouping? GroupsOf(AbsorbedEffect effect, Layout layout)
    {
        if (!effect.Factors.Contains(Grouping.Period))
        {
            return LinkCells(effect.Grouping, layout);
        }

        Grouping[] rest = Array.FindAll(effect.Factors, factor => !factor.HoldsPeriods);
        return rest.Length == 0 ? Grouping.Whole : rest.Aggregate((a, b) => a.Within(b, layout));
    }

    /// <summary>For a column that the user made of group and period: units that ever share a cell are one group.</summary>
    private static Grouping? LinkCells(Grouping cells, Layout layout)
    {
        var sets = new ConnectedSets(layout.Units);
        int[] firstUnit = new int[cells.Count(layout)],
            scratch = new int[layout.Longest];
        Array.Fill(firstUnit, -1);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            foreach (int cell in cells.OfRows(layout, unit, scratch))
            {
                firstUnit[cell] = firstUnit[cell] < 0 ? unit : firstUnit[cell];
                sets.Join(firstUnit[cell], unit);
            }
        }

        var groups = new Grouping(cells.Name, Grain.Unit, sets.Codes(), sets.Count);
        return groups.Within(Grouping.Period, layout).Count(layout) == cells.Count(layout) ? groups : null;
    }

    private static Grouping[] Finest(List<Grouping> groups, Layout layout)
    {
        List<Grouping> kept = [];
        foreach (Grouping grouping in groups.OrderByDescending(grouping => grouping.Count(layout)))
        {
            if (!kept.Any(finer => grouping.Holds(finer, layout)))
            {
                kept.Add(grouping);
            }
        }

        return [.. kept];
    }
}
