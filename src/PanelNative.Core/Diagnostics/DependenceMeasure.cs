using PanelNative.Numerics;
using PanelNative.Panels;
using static MathNet.Numerics.SpecialFunctions;

namespace PanelNative.Diagnostics;

/// <summary>How large the pairwise correlations are, beside what chance gives. A large panel is sampled.</summary>
internal static class DependenceMeasure
{
    private const int MostUnits = 2000;

    public static DependenceSize? Of(Evidence evidence, long seed)
    {
        (Series series, int[] units) = Sample(evidence, MostUnits, seed);
        PairExtremes extremes = series == evidence.Residuals ? evidence.Extremes : PairExtremes.Of(series);
        PairSums sums = extremes.Sums;
        if (sums.Count == 0)
        {
            return null;
        }

        Outline outline = evidence.Outline;
        return new(
            outline.Balanced ? evidence.Correlations.SumOfCorrelations / outline.Pairs : sums.Correlations / sums.Count,
            outline.TimeEffectsRemoved ? -1 / (outline.Units - 1) : 0,
            sums.Magnitudes / sums.Count,
            extremes.Counts.Select((count, overlap) => count == 0 ? 0 : count * ChanceMagnitude(overlap)).Sum()
                / sums.Count,
            units.Length < outline.Units ? units.Length : null,
            [
                .. extremes.Strongest.Select(pair => new NamedPair(
                    evidence.Label(units[pair.First]),
                    evidence.Label(units[pair.Second]),
                    pair.Rho,
                    pair.Overlap
                )),
            ]
        );
    }

    public static (Series Series, int[] Units) Sample(Evidence evidence, int most, long seed)
    {
        int[] units = RandomSource.Sample(evidence.Residuals.Layout.Units, most, seed);
        return (units.Length == evidence.Outline.Units ? evidence.Residuals : evidence.Residuals.Select(units), units);
    }

    /// <summary>E|ρ| for independent normal series.</summary>
    private static double ChanceMagnitude(int periods) =>
        Math.Exp(GammaLn((periods - 1) / 2.0) - GammaLn(periods / 2.0)) / Math.Sqrt(Math.PI);
}
