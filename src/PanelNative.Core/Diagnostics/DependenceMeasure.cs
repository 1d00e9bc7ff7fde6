using PanelNative.Numerics;
using PanelNative.Panels;
using static MathNet.Numerics.SpecialFunctions;

namespace PanelNative.Diagnostics;

/// <summary>How large the pairwise correlations are, beside what chance gives. A large panel is sampled.</summary>
internal static class DependenceMeasure
{
    private const int MostUnits = 2000,
        PairsNamed = 3;

    /// <summary>The verdict with these figures added.</summary>
    public static Verdict AddTo(Verdict verdict, Evidence evidence, long seed)
    {
        if (!evidence.HasRows || Of(evidence, seed) is not { } size)
        {
            return verdict;
        }

        bool persistent = evidence.Checks.Serial is { PValue: < ResidualWarnings.Significant, Excess: > 0.05 };
        string sampling = size.SampledUnits is { } sampled
            ? $" The figures that follow are estimated from a sample of {Phrase.Whole(sampled)} of the {Phrase.Whole((long)evidence.Outline.Units)} units."
            : "";
        string means =
            $"The mean correlation between units is {Phrase.Fixed(size.MeanCorrelation, 3)} (chance gives about "
            + $"{Phrase.Fixed(size.ChanceMeanCorrelation, 3)}), and the mean absolute correlation is {Phrase.Fixed(size.MeanAbsCorrelation, 3)} "
            + $"(chance gives {Phrase.Fixed(size.ChanceMeanAbsCorrelation, 3)}{(persistent ? ", and more with serial correlation" : "")}).";
        string pairs =
            size.TopPairs.Length == 0 || verdict.Pairs is not null
                ? ""
                : $" The most correlated pairs are {string.Join(", ", size.TopPairs.Take(PairsNamed).Select(pair => pair.Describe()))}.";
        return verdict with { Size = size, Text = $"{verdict.Text}{sampling} {means}{pairs}" };
    }

    private static DependenceSize? Of(Evidence evidence, long seed)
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
