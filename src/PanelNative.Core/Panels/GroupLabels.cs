namespace PanelNative.Panels;

/// <summary>What a grouping's groups are called in the user's table.</summary>
/// <param name="Levels">Every value of its column, including any with no usable row.</param>
/// <param name="Places">Each group's place among them; empty if they are the same.</param>
internal sealed record GroupLabels(Levels Levels, ReadOnlyMemory<int> Places = default)
{
    public int PlaceOf(int group) => Places.IsEmpty ? group : Places.Span[group];

    /// <summary>Of only these groups, ascending.</summary>
    public GroupLabels Keep(IEnumerable<int> groups) => new(Levels, groups.Select(PlaceOf).ToArray());
}
