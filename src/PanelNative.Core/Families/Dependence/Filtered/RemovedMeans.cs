using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>The period means that a fit took out of the filtered rows, for <see cref="Contrasts"/> to allow for.</summary>
/// <param name="Grouping">Of the fit's panel. Each group had its own mean in each period.</param>
/// <param name="PanelUnit">A filtered unit's place in that panel.</param>
internal sealed record RemovedMeans(Grouping Grouping, Func<int, int> PanelUnit)
{
    /// <summary>Each unit was regressed on the means, as in CCE.</summary>
    public bool ByRegression { get; init; }

    /// <summary>The filtered units' slopes on each of those means.</summary>
    public double[][] Loadings { get; init; } = [];

    /// <summary>The pivots of an earlier grouping, which take no part.</summary>
    public HashSet<int> Spent { get; init; } = [];

    /// <summary>The filtered units of each group that has any.</summary>
    public IEnumerable<int[]> Members(int units) =>
        Enumerable
            .Range(0, units)
            .Where(unit => !Spent.Contains(unit))
            .GroupBy(unit => Grouping.OfUnit(PanelUnit(unit)))
            .Select(group => group.ToArray());
}
