using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>The statistics of cd_filtered and lm_far without one unit of each leading pair; null where there is none.</summary>
internal sealed record Remainder(double? Common, double? Many)
{
    /// <summary>Without the first few <paramref name="pairs"/>. Shards provide those that a verdict may ask for, in order.</summary>
    public static Remainder Of(FitAnalysis analysis, int pairs)
    {
        if (!analysis.HasRows)
        {
            return analysis.Shared<Remainder[]>(() => []).ElementAtOrDefault(pairs - 1) ?? new(null, null);
        }

        FilteredResiduals rows = FilteredResiduals.Of(analysis);
        long[] keys = [.. FilteredMax.Of(analysis).Leaders.Take(pairs).Select(leader => leader.Key)];
        int[] others = [.. rows.Units.Where(unit => !keys.Contains(rows.Layout.Peers.Key(unit)))];
        int count = rows.Together.Units.Count(unit => !keys.Contains(rows.Together.Keys[unit]));
        Peers peers = rows.Layout.Peers.Apart($"without {pairs}");
        double? IfAny(Func<double> statistic)
        {
            try
            {
                return count < 3 ? null : statistic();
            }
            catch (NotApplicableException)
            {
                return null;
            }
        }

        return new(
            analysis.Shape.TimeEffectsRemoved
                ? null
                : IfAny(() => FilteredCd.Of(rows, others, count, peers).Sum.Statistic),
            IfAny(() => FarLm.Of(rows, others, count, peers).Sum.Statistic)
        );
    }
}
