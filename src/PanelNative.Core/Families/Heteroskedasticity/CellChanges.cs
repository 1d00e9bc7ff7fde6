using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Gives the changes of a fit with weights or further effects one variance, if its weighted errors have one. Each loses
/// the weighted mean of its cell, such as its industry in its period, and is divided by the deviation that this leaves.
/// </summary>
internal static class CellChanges
{
    /// <summary>A change with this much of its cell's weight mirrors the others there, as in a cell of two.</summary>
    private const double Mirroring = 0.5 - 1e-9;

    /// <summary>Of a squared correlation between two changes, about this much is left between their sizes' sums.</summary>
    private const double LeftInSizes = 0.3;

    /// <summary>Residuals with this autocorrelation may come from a root near 1, since the effects hide the errors' level.</summary>
    private const double Persistent = 0.4;

    /// <summary>With a root of 0.95, about twice the ratio of the errors' variance to that of their changes.</summary>
    private const double LevelVariance = 20;

    /// <summary>Where the weights jump, a change holds some of the error's level, which lasts if the errors persist.</summary>
    public static IEnumerable<PanelWarning> Warnings(FitAnalysis analysis, Outcome outcome, double level)
    {
        if (
            !analysis.Fit.Panel.IsWeighted
            || outcome.UpperTail!() >= level
            || analysis.Checks.Autocorrelation < Persistent
        )
        {
            yield break;
        }

        double[] roots = analysis.Fit.Panel.Roots();
        IEnumerable<double> jumps = RowsOf(analysis, new(analysis.Residuals.Layout))
            .Select(row => Math.Pow(Math.Log(roots[row] / roots[row - 1]), 2));
        double ratio = LevelVariance * jumps.DefaultIfEmpty().Average(),
            shift = LeftInSizes * Math.Pow(ratio / (1 + ratio), 2) * Math.Sqrt(analysis.Shape.Units);
        if (FurtherTerms.CanExplain(shift, outcome))
        {
            yield return new(
                "serial_correlation",
                "With weights that jump from period to period, persistent errors can pass for unequal variances.",
                "Cluster the standard errors by unit, which allows for both."
            );
        }
    }

    /// <summary>Rewrites the changes, and the marks of those that are used.</summary>
    public static void Standardise(FitAnalysis analysis, Lag lag, double[] changes, double[] used)
    {
        Panel panel = analysis.Fit.Panel;
        int[] rows = RowsOf(analysis, lag);
        double[] roots = panel.Roots(),
            weights = Array.ConvertAll(rows, row => 2 / (Math.Pow(roots[row], -2) + Math.Pow(roots[row - 1], -2))),
            shares = [.. used];
        int[] present = [.. Enumerable.Range(0, used.Length).Where(change => used[change] > 0)];
        foreach (Grouping grouping in FurtherTerms.Of(analysis).Cells)
        {
            int[] groups = grouping.OfRows(panel.Layout);
            foreach (var cell in present.GroupBy(change => (groups[rows[change]], groups[rows[change] - 1])))
            {
                double weight = cell.Sum(change => weights[change]),
                    mean = cell.Sum(change => weights[change] * changes[change]) / weight;
                foreach (int change in cell)
                {
                    changes[change] -= mean;
                    shares[change] *= 1 - (weights[change] / weight);
                }

                int heaviest = cell.MaxBy(change => weights[change]);
                shares[heaviest] *= weights[heaviest] >= Mirroring * weight ? 0 : 1;
            }
        }

        for (int change = 0; change < changes.Length; change++)
        {
            used[change] = shares[change] > 0 ? 1 : 0;
            changes[change] *= shares[change] > 0 ? Math.Sqrt(weights[change] / shares[change]) : 0;
        }
    }

    /// <summary>For each change, the later of its two rows in the fit's panel.</summary>
    private static int[] RowsOf(FitAnalysis analysis, Lag lag)
    {
        Layout layout = analysis.Fit.Panel.Layout;
        return
        [
            .. lag
                .Units.Select(analysis.PanelUnit)
                .SelectMany(unit =>
                    Enumerable
                        .Range(0, layout.Length(unit))
                        .Where(row => Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(unit), row))
                        .Select(row => layout.Start(unit) + row)
                ),
        ];
    }
}
