using MathNet.Numerics.RootFinding;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Joins a test of whether the <see cref="ChangeSizes"/> differ between units to one of whether they follow the regressors.</summary>
internal static class VarianceParts
{
    /// <summary>The level of each part, in a test at 5%.</summary>
    private const double PartLevel = 0.025;

    /// <summary>A p-value over this share of the level is close to it.</summary>
    private const double Close = 0.2;

    /// <summary>With fewer periods for each unit, a half is a single change.</summary>
    private const int FewestForLongerHalves = 6;

    /// <summary>Biased slopes leave regressors in the residuals, which hides unequal variances from halves so short.</summary>
    public static bool AreDiluted(FitAnalysis analysis) =>
        analysis.Shape.MeanLength < FewestForLongerHalves && analysis.Warnings.Any(DynamicBias.IsWarning);

    public static Outcome Combine(FitAnalysis analysis, ChangeSizes sizes, double acrossUnits)
    {
        Dictionary<string, double> parts = new() { ["p_units"] = acrossUnits };
        if (SizesOnRegressors.PValue(analysis, sizes) is { } pvalue)
        {
            parts["p_regressors"] = pvalue;
        }

        double least = Tails.AnyOf(parts.Values.Min(), parts.Count);

        // Halves two differences apart still share a little, which many units add up.
        bool near =
            Math.Sqrt(sizes.Lag.Units.Length) / Math.Pow(analysis.Shape.MeanLength / 2, 2) > 5
            && analysis.Shape.MeanLength < 9
            && Departures.IsSerial(analysis);
        return new(Tails.ScoreOf(least))
        {
            UpperTail = () => least,
            Details = parts,
            Warnings =
                near && least > 1e-8
                    ?
                    [
                        new(
                            "serial_correlation",
                            "With so many units and so few periods, serial correlation can pass for unequal variances.",
                            "Test a few hundred of the units."
                        ),
                    ]
                    : [],
        };
    }

    /// <summary>Halves with one change between them share enough to tip a close result, even with few units.</summary>
    public static IEnumerable<PanelWarning> OfCloseResult(FitAnalysis analysis, Outcome outcome, double level)
    {
        double pvalue = outcome.UpperTail!();
        if (pvalue < level && pvalue > Close * level && analysis.Shape.MeanLength < 5 && Departures.IsSerial(analysis))
        {
            yield return new(
                "serial_correlation",
                "In so few periods, serial correlation can tip a result that is this close.",
                "Cluster the standard errors by unit, which allows for both."
            );
        }
    }

    /// <summary>
    /// For a ratio of mean squares that a strong departure multiplies by this much: the p-value that a normal test of the
    /// same power would give. Few units may happen to have like variances, which the F law allows for.
    /// </summary>
    public static double StrongPValue(double multiple, double df1, double df2)
    {
        const double Edge = 1e-12;
        double Excess(double share) => Tails.F(share / (1 - share), df1, df2) - PartLevel;
        if (Excess(1 - Edge) >= 0)
        {
            return 1;
        }

        double critical = Brent.FindRoot(Excess, Edge, 1 - Edge),
            power = Tails.F(critical / (1 - critical) / multiple, df1, df2);
        return Tails.Normal(Tails.ScoreOf(2 * PartLevel) - Tails.ScoreOf(power));
    }
}
