using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>The groupings whose means a fit takes out. With none, it takes out the overall mean.</summary>
internal sealed record EffectSet
{
    private readonly Grouping[] groupings;

    private EffectSet(params Grouping[] groupings)
    {
        this.groupings = groupings;
        (HasUnits, HasPeriods) = (Has(Grouping.Unit), Has(Grouping.Period));
    }

    public static EffectSet None { get; } = new();

    public static EffectSet Unit { get; } = new(Grouping.Unit);

    public static EffectSet Time { get; } = new(Grouping.Period);

    public static EffectSet Both { get; } = new(Grouping.Unit, Grouping.Period);

    public IReadOnlyList<Grouping> Groupings => groupings;

    public bool HasUnits { get; }

    public bool HasPeriods { get; }

    public bool Has(Grouping grouping) => groupings.Contains(grouping);

    public EffectSet With(Grouping grouping) => Has(grouping) ? this : new([.. groupings, grouping]);

    public EffectSet Without(Grouping grouping) => new([.. groupings.Where(other => other != grouping)]);

    /// <summary>Such as "unit and time effects", with this word for the unit's.</summary>
    public string Describe(string unit = "unit")
    {
        string Word(Grouping grouping) => grouping == Grouping.Period ? "time" : Phrase.Clip(grouping.Name);
        IEnumerable<string> others = Without(Grouping.Unit).groupings.Select(Word);
        return groupings.Length == 0
            ? "no effects"
            : $"{Phrase.List(HasUnits ? others.Prepend(unit) : others)} effects";
    }

    public bool Equals(EffectSet? other) =>
        ReferenceEquals(this, other) || (other?.groupings.Length == groupings.Length && groupings.All(other.Has));

    public override int GetHashCode() => groupings.Length;
}
