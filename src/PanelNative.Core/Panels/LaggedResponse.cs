namespace PanelNative.Panels;

/// <summary>Recognises, from its values, a lag of the response that the user made.</summary>
internal static class LaggedResponse
{
    private const int MostOrder = 4,
        EnoughRows = 200,
        FewestChanges = 4,
        MostUnits = 2000;

    public static bool IsIn(Panel panel) => panel.Dynamic || Among(panel) is not null;

    /// <summary>The first such regressor's name.</summary>
    public static string? Among(Panel panel) =>
        Enumerable
            .Range(0, panel.Columns.Length == 0 ? 0 : panel.Regressors)
            .Where(column => Enumerable.Range(1, MostOrder).Any(order => Matches(panel, column, order)))
            .Select(column => panel.Names[column])
            .FirstOrDefault();

    private static bool Matches(Panel panel, int column, int order)
    {
        int changes = 0;
        for (int unit = 0; unit < Math.Min(panel.Layout.Units, MostUnits) && changes < EnoughRows; unit++)
        {
            ReadOnlySpan<double> x = panel.Values(column, unit),
                y = panel.Values(panel.Regressors, unit);
            for (int k = order; k < y.Length; k++)
            {
                if (Lag.Reaches(panel.Layout.Positions.Span, panel.Layout.PeriodsOf(unit), k, order))
                {
                    if (Math.Abs(x[k] - y[k - order]) > 1e-9 * Math.Abs(x[k]))
                    {
                        return false;
                    }

                    changes += y[k] != y[k - order] ? 1 : 0;
                }
            }
        }

        return changes >= FewestChanges;
    }
}
