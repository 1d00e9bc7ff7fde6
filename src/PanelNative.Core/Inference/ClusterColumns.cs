using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The columns that a fit can be clustered by, by name.</summary>
/// <param name="Unit">The unit column's name.</param>
/// <param name="Time">The time column's name.</param>
/// <param name="Panel">With its groups; null for shards, which have none.</param>
internal sealed record ClusterColumns(string Unit, string Time, Panel? Panel)
{
    public static ClusterColumns Of(Panel panel) => new(panel.Units.Name, panel.Periods.Name, panel);

    /// <summary>One or two. A name such as state^year stands for the combinations of those columns.</summary>
    public Grouping[] Find(string[] names)
    {
        if (names.Length > 2 || names.Distinct().Count() < names.Length)
        {
            throw new PanelException(
                $"Option 'cluster' takes one column or two different ones, not {Phrase.List(names.Select(Phrase.Quote))}."
            );
        }

        return Array.ConvertAll(names, name => Known(name) ?? Combine(name));
    }

    public string NameOf(Grouping grouping)
    {
        if (grouping == Grouping.Unit)
        {
            return Unit;
        }

        return grouping == Grouping.Period ? Time : grouping.Name;
    }

    private Grouping[] All =>
        [.. Groupings.Concat(Panel?.Absorbed.SelectMany(effect => effect.Factors) ?? []).DistinctBy(NameOf)];

    private Grouping[] Groupings => [Grouping.Unit, Grouping.Period, .. Panel?.Groupings ?? []];

    private Grouping? Known(string name) => Array.Find(All, grouping => NameOf(grouping) == name);

    private Grouping Combine(string name)
    {
        Grouping[] parts = Array.ConvertAll(
            name.Split('^', StringSplitOptions.TrimEntries),
            part => Known(part) ?? throw Unknown(part)
        );
        return Panel is null
            ? throw Unknown(name)
            : parts.Aggregate((a, b) => a.Within(b, Panel.Layout)) with
            {
                Name = name,
            };
    }

    private PanelException Unknown(string name) =>
        new(
            $"The fit has no column {Phrase.Quote(name)} to cluster by; it has {Phrase.List(All.Select(grouping => Phrase.Quote(NameOf(grouping))))}. "
                + (
                    Panel is null
                        ? "Shards keep no others."
                        : "To keep another, name it in the option groups when you fit."
                )
        )
        {
            Columns = [name],
        };
}
