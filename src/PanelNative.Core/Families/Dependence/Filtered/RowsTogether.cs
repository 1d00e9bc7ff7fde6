using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>The <see cref="FilteredResiduals"/> of a panel of at most <see cref="FilteredMax.MostUnits"/> units, in one place.</summary>
/// <param name="Rows">Filtered.</param>
/// <param name="Units">As in <see cref="FilteredResiduals.Units"/>.</param>
/// <param name="Pivots">As in <see cref="FilteredResiduals.Pivots"/>.</param>
/// <param name="Keys">Each row's unit's.</param>
/// <param name="Label">Of a row's unit.</param>
/// <param name="HasFewTies">Of a row's unit, before filtering.</param>
internal sealed record RowsTogether(
    Series Rows,
    int[] Units,
    int[] Pivots,
    long[] Keys,
    Func<int, string> Label,
    Func<int, bool> HasFewTies
)
{
    public ReadOnlySpan<double> this[int unit] => Rows.Open()[unit];

    public static RowsTogether Of(FilteredResiduals rows, FitAnalysis analysis)
    {
        Layout layout = rows.Layout;

        // The period means break the ties of a sparse count, and in the same order for every unit.
        Panel? data = analysis.Fit.HasData && analysis.Shape.TimeEffectsRemoved ? analysis.Fit.Panel : null;
        bool HasFewTies(int unit) =>
            FewTies(analysis.Residuals.Open()[rows.Source(unit)])
            && (data is null || FewTies(data.Values(data.Regressors, analysis.PanelUnit(rows.Source(unit)))));
        if (!layout.Peers.Exist)
        {
            return new(
                rows.Series,
                rows.Units,
                rows.Pivots,
                [.. Enumerable.Range(0, layout.Units).Select(layout.Peers.Key)],
                unit => analysis.Label(rows.Source(unit)),
                HasFewTies
            );
        }

        // A column has the unit's values with NaN in the gaps, whether it is a pivot, and whether it has few ties.
        int[] own = [.. rows.Units.Concat(rows.Pivots).Where(unit => unit >= 0)];
        int periods = layout.Periods;
        var columns = new Matrix(periods + 2, own.Length);
        foreach ((int k, int unit) in own.Index())
        {
            double[] column =
            [
                .. Enumerable.Repeat(double.NaN, periods),
                rows.Pivots.Contains(unit) ? 1 : 0,
                HasFewTies(unit) ? 1 : 0,
            ];
            for (int row = 0; row < layout.Length(unit); row++)
            {
                column[layout.PeriodsOf(unit)[row]] = rows[unit][row];
            }

            columns.SetColumn(k, column);
        }

        (Matrix all, long[] keys, string[] labels) = layout.Peers.Gather(
            "rows together",
            own,
            columns,
            FilteredMax.MostUnits
        );
        List<int> starts = [0],
            present = [];
        List<double> values = [];
        for (int unit = 0; unit < keys.Length; unit++)
        {
            present.AddRange(Enumerable.Range(0, periods).Where(t => !double.IsNaN(all[t, unit])));
            values.AddRange(present[starts[^1]..].Select(t => all[t, unit]));
            starts.Add(present.Count);
        }

        ILookup<bool, int> pivotal = Enumerable.Range(0, keys.Length).ToLookup(unit => all[periods, unit] > 0);
        return new(
            new(Layout.Compact([.. starts], [.. present], layout.Positions.Span).Layout, values.ToArray()),
            [.. pivotal[false]],
            [.. pivotal[true]],
            keys,
            unit => labels[unit],
            unit => all[periods + 1, unit] > 0
        );
    }

    /// <summary>Two series that are mostly one value match by chance far too often.</summary>
    private static bool FewTies(ReadOnlySpan<double> values)
    {
        Progress.Poll();
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return sorted.Where((value, k) => k > 0 && value == sorted[k - 1]).Count()
            <= Tuning.LargestTiedShare * sorted.Length;
    }
}
