using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>Seasons of each unit's own make the autocorrelations jagged, where fading memory makes them smooth.</summary>
internal static class Seasons
{
    private static readonly PanelWarning Warning = new(
        "seasonality",
        "The units' residuals repeat with the seasons, which lm_split takes for dependence.",
        Remedies.UseCombined
    );

    /// <summary>For lm_split, to which a pattern that repeats in both halves looks like dependence.</summary>
    public static PanelWarning[] Warnings(FitAnalysis analysis) => AreIn(FilteredResiduals.Of(analysis)) ? [Warning] : [];

    public static bool AreIn(FilteredResiduals rows)
    {
        double[] scores = Scores(rows);

        // A second difference of normal scores has variance 6; neighbours overlap, which halves the freedom.
        double[] bends =
        [
            .. Enumerable
                .Range(2, Math.Max(0, scores.Length - 3))
                .Select(k => (scores[k - 1] - (2 * scores[k]) + scores[k + 1]) / Math.Sqrt(6)),
        ];
        double energy = Vectors.SumOfSquares(bends);
        return bends.Length > 0
            && (energy - bends.Length) / rows.MeanLength > Tuning.HarmfulShift
            && rows.FactorNoise.PValue(energy / 2, bends.Length / 2.0) < Tuning.SeasonsLevel;
    }

    /// <summary>All the lags, from that at which the rows repeat most to that at which they repeat least.</summary>
    public static IEnumerable<int> Lags(FilteredResiduals rows) =>
        Scores(rows).Index().OrderByDescending(lag => lag.Item).Select(lag => lag.Index + 1);

    private static double[] Scores(FilteredResiduals rows) =>
        [.. rows.Sums.Lags().Select(lag => lag.Variance > 0 ? lag.Excess / Math.Sqrt(lag.Variance) : 0)];
}
