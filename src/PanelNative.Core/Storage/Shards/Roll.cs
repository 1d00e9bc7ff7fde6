using PanelNative.Panels;

namespace PanelNative.Storage;

/// <summary>
/// Looks for a unit in two shards, without listing them all. A split by period or at random shows among the units of
/// least key, and a cut through one unit's rows at the shards' ends.
/// </summary>
/// <param name="Least">The labels of the least keys.</param>
/// <param name="Ends">The units of each shard's first and last rows.</param>
/// <param name="Repeated">One that two shards have.</param>
internal sealed record Roll(Dictionary<long, string> Least, string[] Ends, string? Repeated)
{
    private const int Kept = 64;

    public static Roll Of(Panel panel)
    {
        (Layout layout, Levels units) = (panel.Layout, panel.Units);
        IEnumerable<int> all = Enumerable.Range(0, layout.Units);
        int Source(int unit) => panel.SourceRows.IsEmpty ? unit : panel.SourceRows.Span[layout.Start(unit)];
        int[] ends = layout.Units == 0 ? [] : [all.MinBy(Source), all.MaxBy(Source)];
        return new(
            all.Select(panel.UnitLevel).OrderBy(units.Key).Take(Kept).ToDictionary(units.Key, units.Label),
            [.. ends.Distinct().Select(unit => units.Label(panel.UnitLevel(unit)))],
            null
        );
    }

    public Roll Merge(Roll other) =>
        new(
            Least.UnionBy(other.Least, one => one.Key).OrderBy(one => one.Key).Take(Kept).ToDictionary(),
            [.. Ends.Union(other.Ends)],
            Repeated
                ?? other.Repeated
                ?? Least.Values.Concat(Ends).Intersect(other.Least.Values.Concat(other.Ends)).FirstOrDefault()
        );
}
