namespace PanelNative.Testing;

/// <summary>The units and periods of an unbalanced panel that some tests ran on. Users keep these: rename no field.</summary>
/// <param name="Units">Their labels, in order.</param>
/// <param name="Periods">Likewise.</param>
/// <param name="UnitType">What the labels stand for: int64, float64, date or text.</param>
/// <param name="PeriodType">Likewise.</param>
/// <param name="Exact">No part that was allowed has more rows. Otherwise a search found none.</param>
internal sealed record BalancedPart(string[] Units, string[] Periods, string UnitType, string PeriodType, bool Exact)
{
    /// <summary>The ids of those tests.</summary>
    public string[] Tests { get; init; } = [];
}
