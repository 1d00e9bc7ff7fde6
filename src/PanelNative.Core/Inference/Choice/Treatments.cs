using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>What the regressors show of how a treatment was assigned.</summary>
internal static class Treatments
{
    /// <summary>
    /// How many periods pass before a regressor first switches on, if it is 0 or 1 and does so at most once in each unit.
    /// Otherwise all of them. An effect that changes over time looks like a shock to the treated, but only from then on.
    /// </summary>
    public static int[] PeriodsBefore(Panel panel, int[] columns)
    {
        Layout layout = panel.Layout;
        double[][] switches = Array.ConvertAll(columns, column => Switches(panel, column));
        layout.Peers.Total("treatments' starts", [.. switches]);
        return Array.ConvertAll(
            switches,
            counts => counts[^1] == 0 && counts.Sum() > 0 ? Array.FindIndex(counts, count => count > 0) : layout.Periods
        );
    }

    /// <summary>The first regressor that is the same for all units of a group in each period, but not for all groups.</summary>
    public static string? SetBy(Panel panel, Grouping grouping) =>
        Enumerable
            .Range(0, panel.Regressors)
            .Where(column => IsSetBy(panel, column, grouping) && !IsSetBy(panel, column, Grouping.Whole))
            .Select(column => panel.Names[column])
            .FirstOrDefault();

    /// <summary>The units that switch on in each period, and last 1 if the regressor is no such dummy.</summary>
    private static double[] Switches(Panel panel, int column)
    {
        double[] counts = new double[panel.Layout.Periods + 1];
        for (int unit = 0; unit < panel.Layout.Units && counts[^1] == 0; unit++)
        {
            ReadOnlySpan<double> values = panel.Values(column, unit);
            int first = values.IndexOf(1.0),
                last = values.LastIndexOf(1.0);
            bool isSpell = first < 0 || !values[first..last].Contains(0.0);
            counts[^1] = isSpell && !values.ContainsAnyExcept(0.0, 1.0) ? 0 : 1;
            if (first > 0)
            {
                counts[panel.Layout.PeriodsOf(unit)[first]]++;
            }
        }

        return counts;
    }

    private static bool IsSetBy(Panel panel, int column, Grouping grouping)
    {
        var seen = new Matrix(grouping.Count(panel.Layout), panel.Layout.Periods);
        seen.Cells.Fill(double.NaN);
        for (int unit = 0; unit < panel.Layout.Units; unit++)
        {
            ReadOnlySpan<int> periods = panel.Layout.PeriodsOf(unit);
            ReadOnlySpan<double> values = panel.Values(column, unit);
            Span<double> ofGroup = seen.Row(grouping.OfUnit(unit));
            for (int k = 0; k < values.Length; k++)
            {
                if (!double.IsNaN(ofGroup[periods[k]]) && ofGroup[periods[k]] != values[k])
                {
                    return false;
                }

                ofGroup[periods[k]] = values[k];
            }
        }

        return true;
    }
}
