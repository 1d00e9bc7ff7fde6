using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// The residuals of a fit with weights, further effects or instruments, as those of a plain one. They are not multiplied
/// by the weights' roots, so each effect's error is still the same for all of its rows, and the filtered rows estimate
/// it again with weights of their own.
/// </summary>
/// <param name="Analysis">Its regressors are the units' own slopes if there are any, and else the exogenous ones.</param>
/// <param name="Groups">As in <see cref="EffectStructure.Groups"/>, with no unit in two.</param>
/// <param name="RowsMoved">Left out because their unit was not in its usual group.</param>
internal sealed record UnweightedRows(FitAnalysis Analysis, Grouping[] Groups, int RowsMoved = 0)
{
    /// <summary><paramref name="residuals"/> has one for each of the fit's rows, and need not be its own.</summary>
    public static UnweightedRows Of(FitAnalysis analysis, ReadOnlyMemory<double> residuals)
    {
        Panel given = analysis.Fit.Panel;
        if (given.Layout.Peers.Exist)
        {
            throw new NotApplicableException($"needs all units on one machine to allow for {Extensions.Words(given)}");
        }

        EffectStructure structure = EffectStructure.Of(analysis);
        IEnumerable<PanelColumn> regressors =
            structure.OwnSlopes.Length > 0
                ? structure.OwnSlopes.Select(name => new PanelColumn(name, Role.Regressor, given.SlopeValues(name)))
                : given.Regressed.Where(column => column.Role == Role.Regressor);
        Panel all = given with
        {
            Variables = [.. regressors, given.Response with { Values = residuals }],
            Absorbed = [],
            Groupings = structure.Groups,
        };
        bool[] moved = MovedRows(all.Layout, structure.Groups);
        int rowsMoved = moved.AsSpan().Count(true);
        if (2L * rowsMoved > all.Layout.Rows)
        {
            throw new NotApplicableException(
                "needs units that stay in one group of the effects by period, and most rows lie outside their unit's usual group"
            );
        }

        Panel panel =
            rowsMoved == 0 && analysis.Fit.Excluded.IsEmpty
                ? all
                : all.Select(analysis.Fit.UsableUnits(), (unit, k) => !moved[all.Layout.Start(unit) + k]);
        Model model = structure.OwnSlopes.Length > 0 ? ModelCatalogue.Heterogeneous : ModelCatalogue.Within;
        if (given.IsWeighted && analysis.Shape.TimeEffectsRemoved)
        {
            panel = panel.WithResponse(WithEqualMeans(panel));
        }

        var series = new Series(panel.Layout, panel.Response.Values);
        Fit fit = Estimator.Inspect(panel, model, Estimate.None with { Rank = panel.Regressors }, series, new()).Fit;
        if (panel.Layout.Units - fit.Excluded.Length < 2)
        {
            throw new NotApplicableException("needs at least 2 units whose residuals vary, and there are not so many");
        }

        return new(
            new(fit with { TimeEffectsRemoved = analysis.Shape.TimeEffectsRemoved }),
            Array.ConvertAll(panel.Groupings, grouping => grouping.ByUnit(panel.Layout)),
            rowsMoved
        );
    }

    /// <summary>
    /// A weighted mean is close to its heaviest unit, whose residuals then look too small. The contrasts would trust that
    /// unit and keep its errors in the others' rows, so they start from means in which all units count alike.
    /// </summary>
    private static double[] WithEqualMeans(Panel panel)
    {
        Layout layout = panel.Layout;
        double[] values = panel.Response.Values.ToArray();
        foreach (Grouping grouping in panel.Groupings.DefaultIfEmpty(Grouping.Whole))
        {
            Grouping cells = grouping.Within(Grouping.Period, layout);
            int[] cellOfRow = cells.OfRows(layout);
            double[] totals = new double[cells.Count(layout)],
                counts = new double[totals.Length];
            for (int row = 0; row < values.Length; row++)
            {
                totals[cellOfRow[row]] += values[row];
                counts[cellOfRow[row]]++;
            }

            for (int row = 0; row < values.Length; row++)
            {
                values[row] -= totals[cellOfRow[row]] / counts[cellOfRow[row]];
            }
        }

        return values;
    }

    /// <summary>A unit's usual group has most of its rows, or is the earliest of those that do.</summary>
    private static bool[] MovedRows(Layout layout, Grouping[] groupings)
    {
        bool[] moved = new bool[layout.Rows];
        int[] scratch = new int[layout.Longest];
        foreach (Grouping grouping in groupings.Where(grouping => !grouping.HoldsUnits))
        {
            for (int unit = 0; unit < layout.Units; unit++)
            {
                int[] groups = [.. grouping.OfRows(layout, unit, scratch)];
                int usual = groups.CountBy(group => group).MaxBy(count => count.Value).Key;
                for (int k = 0; k < groups.Length; k++)
                {
                    moved[layout.Start(unit) + k] |= groups[k] != usual;
                }
            }
        }

        return moved;
    }
}
