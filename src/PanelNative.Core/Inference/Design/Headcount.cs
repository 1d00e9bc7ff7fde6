using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The size of a regression, without the units whose only row their effect fits.</summary>
/// <param name="Regressors">Kept, without the intercept.</param>
/// <param name="Units">That count.</param>
/// <param name="Periods">That those have.</param>
/// <param name="Rows">Likewise.</param>
internal sealed record Headcount(int Regressors, int Units, int Periods, long Rows)
{
    public static Headcount Of(Sandwich sandwich, int regressors)
    {
        Layout layout = sandwich.Layout;
        double[] alone = new double[layout.Periods];
        if (!layout.Balanced)
        {
            for (int unit = 0; unit < layout.Units; unit++)
            {
                alone[layout.PeriodsOf(unit)[0]] += sandwich.Counts(unit) ? 0 : 1;
            }

            layout.Peers.Total("units with one row", alone);
        }

        int singletons = (int)alone.Sum(),
            periods = layout.UnitsPerPeriod().Where((count, t) => count > alone[t]).Count();
        return new(regressors, layout.Whole.Units - singletons, periods, layout.Whole.Rows - singletons);
    }

    /// <summary>
    /// G/(G − 1)·(N − 1)/(N − K) for G <paramref name="clusters"/> and N rows. K counts the regressors, an intercept, and
    /// the effects that are not nested in the clusters, with so many for the <paramref name="further"/> ones.
    /// </summary>
    public double SmallSampleFactor(int clusters, EffectSet effects, long further, Grouping[] by)
    {
        double parameters = Regressors + 1 + further;
        parameters += effects.HasUnits && !by.Any(grouping => grouping.HoldsUnits) ? Units - 1 : 0;
        parameters += effects.HasPeriods && !by.Any(grouping => grouping.HoldsPeriods) ? Periods - 1 : 0;
        return clusters / (clusters - 1.0) * (Rows - 1) / Math.Max(1, Rows - parameters);
    }
}
