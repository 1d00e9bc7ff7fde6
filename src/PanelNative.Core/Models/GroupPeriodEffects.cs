using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Effects such as industry^year, which a refit can add for any of the groups that a fit keeps.</summary>
internal static class GroupPeriodEffects
{
    public static string Name(Panel data, Grouping group) => $"{group.Name}^{data.Periods.Name}";

    public static Panel Add(Panel data, Grouping group) =>
        data with
        {
            Absorbed = [.. data.Absorbed, new(Name(data, group), [group, Grouping.Period], [], true, data.Layout)],
        };

    public static Panel Add(Panel data, string name)
    {
        if (Array.Find(data.Groupings, group => Name(data, group) == name) is { } found)
        {
            return data.Absorbed.Any(effect => effect.Name == name) ? data : Add(data, found);
        }

        string offered =
            data.Groupings.Length == 0
                ? "this fit has no groups"
                : $"here {Phrase.List(data.Groupings.Select(group => Phrase.Quote(Name(data, group))), "or")}";
        throw new PanelException(
            $"A refit cannot absorb {Phrase.Quote(name)}. It takes one of the fit's groups by period: {offered}. Put any other effect in the formula."
        );
    }
}
