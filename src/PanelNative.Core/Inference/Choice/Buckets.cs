using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Deals the clusters into a bounded number of buckets. Sums of independent clusters are independent, and their total is
/// the same, so a test across buckets loses next to nothing and needs no sample.
/// </summary>
internal sealed record Buckets(int Count, Func<int, int> OfUnit, bool AreByKey = false)
{
    private const int Most = 128;

    /// <summary>Effects by period for groups of m clusters add 1/(m − 1) to the pairs' share, which from this m on is too little to see.</summary>
    private const int LargeGroup = 25;

    /// <summary>For a grouping that holds whole units. Units go by their keys, so that shards deal them alike.</summary>
    public static Buckets Of(Sandwich sandwich, Grouping grouping)
    {
        Layout layout = sandwich.Layout;
        grouping = SmallGroups(sandwich.Regression.Panel, grouping) ?? grouping;
        if (grouping != Grouping.Unit)
        {
            return new(Math.Min(Most, grouping.Count(layout)), unit => grouping.OfUnit(unit) % Most);
        }

        if (sandwich.Headcount.Units > Most)
        {
            return new(Most, unit => (int)((ulong)sandwich.Regression.Panel.KeyOf(unit) % Most), AreByKey: true);
        }

        int[] own = [.. Enumerable.Range(0, layout.Units).Where(sandwich.Counts)];
        Dictionary<long, int> places = layout
            .Peers.Gather("units' keys", own, new(1, own.Length), Most)
            .Keys.Index()
            .ToDictionary(one => one.Item, one => one.Index);
        return new(places.Count, unit => places[layout.Peers.Key(unit)]);
    }

    /// <summary>
    /// The groups of an effect such as industry^year, if each holds a few whole clusters. The fit itself makes those
    /// move together, so they must share a bucket.
    /// </summary>
    private static Grouping? SmallGroups(Panel panel, Grouping clusters) =>
        panel
            .Absorbed.Where(effect => effect.Factors.Contains(Grouping.Period))
            .Select(effect => Array.FindAll(effect.Factors, factor => factor.HoldsUnits))
            .Where(factors => factors.Length > 0)
            .Select(factors => factors.Aggregate((a, b) => a.Within(b, panel.Layout)))
            .Where(groups =>
                clusters.Count(panel.Layout) < (long)LargeGroup * groups.Groups && groups.Holds(clusters, panel.Layout)
            )
            .MaxBy(groups => groups.Groups);
}
