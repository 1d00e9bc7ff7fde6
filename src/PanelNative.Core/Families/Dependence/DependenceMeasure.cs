using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using static MathNet.Numerics.SpecialFunctions;

namespace PanelNative.Families;

/// <summary>How large the pairwise correlations are, beside what chance gives. A large panel is sampled.</summary>
internal static class DependenceMeasure
{
    private const int MostUnits = 2000;

    /// <summary>The verdict with these figures added.</summary>
    public static Verdict AddTo(Verdict verdict, FitAnalysis analysis, long seed)
    {
        if (!analysis.HasRows || Of(analysis, seed) is not { } size)
        {
            return verdict;
        }

        bool persistent = analysis.Checks.Serial is { PValue: < Tuning.WarningLevel, Excess: > 0.05 };
        string sampling = size.SampledUnits is { } sampled
            ? $" The figures that follow are estimated from a sample of {Phrase.Whole(sampled)} of the {Phrase.Whole((long)analysis.Shape.Units)} units."
            : "";
        string means =
            $"The mean correlation between units is {Phrase.Fixed(size.MeanCorrelation, 3)} (chance gives about "
            + $"{Phrase.Fixed(size.ChanceMeanCorrelation, 3)}), and the mean absolute correlation is {Phrase.Fixed(size.MeanAbsCorrelation, 3)} "
            + $"(chance gives {Phrase.Fixed(size.ChanceMeanAbsCorrelation, 3)}{(persistent ? ", and more with serial correlation" : "")}).";
        string pairs =
            size.TopPairs.Length == 0 || verdict.Pairs is not null
                ? ""
                : $" The most correlated pair{(analysis.Shape.Balanced ? "" : ", for its number of periods,")} is {size.TopPairs[0].Describe()}.";
        return verdict with { Size = size, Text = $"{verdict.Text}{sampling} {means}{pairs}" };
    }

    private static DependenceSize? Of(FitAnalysis analysis, long seed)
    {
        (Series series, int[] units) = Sample(analysis, MostUnits, seed);
        PairExtremes extremes = series == analysis.Residuals ? analysis.Extremes : PairExtremes.Of(series);
        PairSums sums = extremes.Sums;
        if (sums.Count == 0)
        {
            return null;
        }

        PanelShape panelShape = analysis.Shape;
        return new(
            panelShape.Balanced
                ? analysis.Correlations.SumOfCorrelations / panelShape.Pairs
                : sums.Correlations / sums.Count,
            panelShape.TimeEffectsRemoved ? -1 / (panelShape.Units - 1) : 0,
            sums.Magnitudes / sums.Count,
            extremes.Counts.Select((count, overlap) => count == 0 ? 0 : count * ChanceMagnitude(overlap)).Sum()
                / sums.Count,
            units.Length < panelShape.Units ? units.Length : null,
            [
                .. extremes.Strongest.Select(pair => new NamedPair(
                    analysis.Label(units[pair.First]),
                    analysis.Label(units[pair.Second]),
                    pair.Rho,
                    pair.Overlap
                )),
            ]
        );
    }

    public static (Series Series, int[] Units) Sample(FitAnalysis analysis, int most, long seed)
    {
        int[] units = RandomSource.Sample(analysis.Residuals.Layout.Units, most, seed);
        return (units.Length == analysis.Shape.Units ? analysis.Residuals : analysis.Residuals.Select(units), units);
    }

    /// <summary>E|ρ| for independent normal series.</summary>
    private static double ChanceMagnitude(int periods) =>
        Math.Exp(GammaLn((periods - 1) / 2.0) - GammaLn(periods / 2.0)) / Math.Sqrt(Math.PI);
}
