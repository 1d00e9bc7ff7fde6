namespace PanelNative.Panels;

/// <summary>
/// An effect beyond the model's own, such as industry^year or firm[year]: for each combination of its factors an
/// intercept, some slopes, or both.
/// </summary>
/// <param name="name">As the formula has it.</param>
/// <param name="factors">The unit and the time among them are <see cref="Grouping.Unit"/> and <see cref="Grouping.Period"/>.</param>
/// <param name="slopes">The names of columns with <see cref="Role.Slope"/>.</param>
/// <param name="hasIntercepts">False for slopes alone.</param>
/// <param name="layout">That the factors are of.</param>
internal sealed class AbsorbedEffect(
    string name,
    Grouping[] factors,
    string[] slopes,
    bool hasIntercepts,
    Layout layout
)
{
    public string Name => name;

    public Grouping[] Factors => factors;

    public string[] Slopes => slopes;

    public bool HasIntercepts => hasIntercepts;

    /// <summary>It is more than an intercept for each unit, or for each period.</summary>
    public bool IsFurther => slopes.Length > 0 || factors is not [{ Codes.IsEmpty: true }];

    /// <summary>A group for each combination of the factors that some row has.</summary>
    public Grouping Grouping => field ??= factors.Aggregate((a, b) => a.Within(b, layout));

    /// <summary>Its intercepts and slopes, before any is found to be redundant.</summary>
    public long Parameters => (long)Grouping.Count(layout) * (slopes.Length + (hasIntercepts ? 1 : 0));

    /// <summary>It takes out every period's mean, as industry^year does.</summary>
    public bool SpansPeriods =>
        hasIntercepts && (factors.Contains(Grouping.Period) || Grouping.Period.Holds(Grouping, layout));

    /// <summary>Of a layout made of these units, periods and rows.</summary>
    public AbsorbedEffect Select(
        Layout kept,
        IReadOnlyList<int> units,
        IReadOnlyList<int> periods,
        IReadOnlyList<int> rows
    ) =>
        new(
            name,
            Array.ConvertAll(factors, factor => factor.Select(units, periods, rows)),
            slopes,
            hasIntercepts,
            kept
        );
}
