using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

internal static class TimeAdjustment
{
    /// <summary>Null unless the regressors that only vary by period are enough to span the time effects.</summary>
    public static Panel? WithoutDummies(EffectFits fits)
    {
        (Panel panel, IReadOnlyList<int> dummies) = (fits.Panel, fits.Unchecked(EffectSet.Time).Solution.Absorbed);
        return dummies.Count < panel.Layout.Periods - 1
            ? null
            : panel.Keep([.. Enumerable.Range(0, panel.Regressors).Except(dummies)]);
    }

    /// <summary>
    /// Each column less its time effects in the two-way fit, so that a method with unit effects alone allows for both.
    /// Regressors that only vary by period are left out.
    /// </summary>
    public static Panel Of(EffectFits fits)
    {
        (Panel panel, Regression both) = (fits.Panel, fits.Unchecked(EffectSet.Both));
        int[] kept = [.. Enumerable.Range(0, panel.Regressors).Except(fits.Unchecked(EffectSet.Time).Solution.Absorbed)];
        ReadOnlyMemory<double> Adjusted(int column)
        {
            double[] values = panel.Columns[column].ToArray(),
                effects = [.. both.Sweep.Offsets(column)],
                scratch = new double[panel.Layout.Longest];
            for (int unit = 0; unit < panel.Layout.Units; unit++)
            {
                Vectors.AddScaled(panel.Layout.Slice(values, unit), panel.Layout.Gather(unit, effects, scratch), -1);
            }

            return values;
        }

        return panel.Keep(kept).WithValues(k => Adjusted(k < kept.Length ? kept[k] : panel.Regressors));
    }
}
