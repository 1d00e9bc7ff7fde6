using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>How many parameters a fit's further effects count for, beside some clusters.</summary>
internal sealed class EffectCount(Absorber absorber)
{
    private readonly Dictionary<(Grouping Cluster, Grouping Effect), bool> nested = [];

    /// <summary>
    /// What they add to the K of the small-sample factor, by fixest's rule: every slope, and all but one of each set of
    /// intercepts that is not nested in the clusters. K has one intercept already, and the unit's and the period's.
    /// </summary>
    public long ForFactor(Grouping[] by)
    {
        long count = absorber.HasIntercepts ? 0 : -1;
        foreach (GroupTerms terms in absorber.Terms)
        {
            long groups = terms.Grouping.Count(absorber.Layout);
            bool isFurther = terms.HasIntercepts && !terms.Grouping.Codes.IsEmpty;
            count += (groups * terms.Slopes.Length) + (isFurther && !IsNested(terms.Grouping, by) ? groups - 1 : 0);
        }

        return count;
    }

    /// <summary>
    /// Of an average cluster's Σa², the share that the effects leave. One that is nested in the clusters hides nothing,
    /// and the others hide no more than their rank allows.
    /// </summary>
    public double ShareLeft(Grouping by, long rank, int regressors)
    {
        Layout layout = absorber.Layout;
        long count = absorber
            .Terms.Where(terms => !IsNested(terms.Grouping, [by]))
            .Sum(terms => (long)terms.Grouping.Count(layout) * (terms.Slopes.Length + (terms.HasIntercepts ? 1 : 0)));
        long hiding = Math.Min(count, rank - (by.HoldsUnits ? absorber.Units.Rank : 0)) + regressors;
        return Math.Max(1.0, layout.Whole.Rows - hiding) / layout.Whole.Rows;
    }

    private bool IsNested(Grouping effect, Grouping[] by) =>
        by.Any(cluster =>
        {
            if (!nested.TryGetValue((cluster, effect), out bool holds))
            {
                holds = effect != Grouping.Whole && cluster.Holds(effect, absorber.Layout);
                nested[(cluster, effect)] = holds;
            }

            return holds;
        });
}
