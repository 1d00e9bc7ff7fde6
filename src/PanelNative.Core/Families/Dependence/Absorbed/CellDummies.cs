using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>Effects by group and period that a formula wrote out as regressors, as in C(industry):C(year).</summary>
internal static class CellDummies
{
    /// <summary>A group may lack the dummy of its reference period, and one that was collinear.</summary>
    private const int MostUnmarked = 2;

    /// <summary>The groups that had a mean in each period, with the other units as one more; null if there are none.</summary>
    public static Grouping? Groups(Fit fit)
    {
        Layout layout = fit.Panel.Layout;
        if (
            fit is not { Model.FitsEffectsAlone: true, TimeEffectsRemoved: true }
            || layout.Peers.Exist
            || fit.Panel.Regressors < 2 * (layout.Periods - MostUnmarked)
        )
        {
            return null;
        }

        int[] unitsPerPeriod = [.. layout.UnitsPerPeriod().Select(count => (int)count)];
        Cell[] cells =
        [
            .. fit
                .Panel.Regressed.Where(column => column.Role == Role.Regressor)
                .Select(column => CellOf(column.Values.Span, layout))
                .OfType<Cell>()
                .Where(cell => cell.Units.Count < unitsPerPeriod[cell.Period]),
        ];
        var sets = new ConnectedSets(layout.Units);
        foreach (Cell cell in cells)
        {
            cell.Units.ForEach(unit => sets.Join(cell.Units[0], unit));
        }

        ILookup<int, int> members = Enumerable.Range(0, layout.Units).ToLookup(sets.Find);
        HashSet<int> marked =
        [
            .. cells
                .GroupBy(cell => sets.Find(cell.Units[0]), cell => cell.Period)
                .Where(periods => IsMarkedThroughout(members[periods.Key], periods, layout))
                .Select(periods => periods.Key),
        ];

        // One marked group is an event study, whose correlations are slight and whose group's shocks are of interest.
        if (marked.Count < 2)
        {
            return null;
        }

        int[] others = [.. Enumerable.Range(0, layout.Units).Where(unit => !marked.Contains(sets.Find(unit)))];
        Array.ForEach(others, unit => sets.Join(others[0], unit));
        return new("dummies", Grain.Unit, sets.Codes(), sets.Count);
    }

    private static bool IsMarkedThroughout(IEnumerable<int> units, IEnumerable<int> marked, Layout layout)
    {
        HashSet<int> periods = [.. units.SelectMany(unit => layout.PeriodsOf(unit).ToArray())];
        int unmarked = periods.Except(marked).Count();
        return unmarked <= MostUnmarked && 2 * unmarked < periods.Count;
    }

    /// <summary>Null unless the column has one value in some rows of one period, and is 0 elsewhere.</summary>
    private static Cell? CellOf(ReadOnlySpan<double> column, Layout layout)
    {
        Cell? cell = null;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            ReadOnlySpan<double> values = column.Slice(layout.Start(unit), periods.Length);
            for (int k = 0; k < values.Length; k++)
            {
                if (values[k] == 0)
                {
                    continue;
                }

                cell ??= new(periods[k], values[k], []);
                if (periods[k] != cell.Period || values[k] != cell.Value)
                {
                    return null;
                }

                cell.Units.Add(unit);
            }
        }

        return cell;
    }

    private sealed record Cell(int Period, double Value, List<int> Units);
}
