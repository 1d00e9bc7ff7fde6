using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// True dependence shows in both halves of the sample, and chance correlation does not. The statistic is
/// Σw/√Σw² with wᵢⱼ = ρᵢⱼ(first half)·ρᵢⱼ(second half), less the part of that product which serial
/// correlation across the cut could explain. docs/definitions.md has the steps and their reasons.
/// </summary>
internal static class SplitLm
{
    /// <summary>Up to this many units every pair is visited; beyond, Σw² comes from this many.</summary>
    public const int SampledUnits = 8 * Products.Tile;

    private const int FewestUnits = 4;

    public static TestDefinition Definition { get; } =
        new("lm_split", "Split-sample LM test", TestDefinition.OwnReference, Run)
        {
            Assumptions =
                "Serial correlation that fades with the lag; dependence that lasts through the sample. Allows shared "
                + "volatility, time effects, gaps and any n.",
            FewestUnits = FewestUnits,
            FewestPeriods = SplitHalves.FewestPeriods,
        };

    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        int gap = analysis.Shape.Periods >= Tuning.FewestPeriodsForSplitGap ? 1 : 0;
        Split split = Measure(analysis, gap);
        bool Explains(double bias) => bias > 2 * Tuning.HarmfulShift && bias > split.Ratio / Tuning.SplitStatisticOverLeak;
        bool biased = split.Ratio > 1 && (Explains(split.SerialBias) || (gap == 0 && Explains(LostToGap(analysis, split))));
        return new(Tails.Deskew(split.Ratio, split.Skewness))
        {
            Details = new()
            {
                ["autoregression"] = Autoregression(analysis),
                ["ratio"] = split.Ratio,
                ["units_used"] = split.Units,
            },
            Warnings =
            [
                .. Warnings(analysis.Residuals.Layout.Units - split.Units, biased, analysis.RegressedOnMeans),
                .. split.Ratio > 1 ? Seasons.Warnings(analysis) : [],
            ],
        };
    }

    private static double Autoregression(FitAnalysis analysis) =>
        Math.Max(Tuning.LowestRoot, analysis.Checks.Autocorrelation);

    /// <summary>
    /// What the ratio loses when a period is left out between the halves. Dependence does not need that period, and a
    /// short memory, such as a moving average, crosses the cut by it alone.
    /// </summary>
    private static double LostToGap(FitAnalysis analysis, Split split)
    {
        if (analysis.Shape.Periods == SplitHalves.FewestPeriods || !(analysis.Checks.Serial.PValue < Tuning.WarningLevel))
        {
            return 0;
        }

        try
        {
            return split.Ratio - Measure(analysis, gap: 1).Ratio;
        }
        catch (NotApplicableException)
        {
            return 0;
        }
    }

    private static Split Measure(FitAnalysis analysis, int gap)
    {
        Series residuals = analysis.Residuals;
        Panel? ownRegressors = analysis.Fit.Model.OwnRegressors(analysis.Fit.Panel);
        var halves = new SplitHalves(residuals.Layout, Autoregression(analysis), ownRegressors, gap);
        int[] spanning =
        [
            .. Enumerable.Range(0, residuals.Layout.Units).Where(unit => halves.Spans(residuals.Layout, unit)),
        ];
        RequireUnits(spanning.Length);

        // Estimated time effects correlate the units that share them, so two groups estimate their own and only pairs
        // across groups count.
        int groups = analysis.Shape.TimeEffectsRemoved ? 2 : 1;
        bool sampled = spanning.Length > SampledUnits;
        SplitGroup[] sides =
        [
            .. Enumerable
                .Range(0, groups)
                .Select(group =>
                    SplitGroup.Of(
                        analysis,
                        halves,
                        [.. spanning.Where((_, k) => k % groups == group)],
                        groups == 2,
                        sampled ? SampledUnits / groups : int.MaxValue
                    )
                ),
        ];
        SplitGroup left = sides[0],
            right = sides[^1];
        RequireUnits(sides.Sum(side => side.Units));

        (double products, double serial, double squares) = SumOverSample(left, right);
        double pairs = PairCount(left.Units, right.Units, groups),
            samplePairs = PairCount(left.SampleUnits, right.SampleUnits, groups);
        if (sampled)
        {
            (products, serial) = (
                left.SumWith(right, halves.Segments[0], halves.Segments[1], left.Units),
                left.SumWith(right, halves.Segments[2], halves.Segments[3], left.OwnSerial)
            );
            squares *= pairs / samplePairs;
        }

        if (!(squares > 1e-20 * pairs))
        {
            throw new NotApplicableException(
                "needs pairs of units with periods in common in both halves of the sample, and there are none"
            );
        }

        // A quadratic form in d dimensions is skewed like χ²(d), and mean w² is 1/d. Products across two groups are
        // symmetric.
        double deviation = Math.Sqrt(squares * left.Inflation * right.Inflation),
            ratio = (products - serial) / deviation,
            n = left.Units;
        double skewness = groups == 2 ? 0 : Math.Sqrt(8 * squares / pairs) * (n - 2) / n;
        return new(ratio, skewness, SerialBias(analysis, halves, serial / deviation), sides.Sum(side => side.Units));
    }

    /// <summary>
    /// A bound on what serial correlation can still add to the statistic. It is a
    /// share of what the projection removed, and more if shared volatility bends the correlation out of the
    /// projection's reach.
    /// </summary>
    private static double SerialBias(FitAnalysis analysis, SplitHalves halves, double removed)
    {
        AssumptionChecks checks = analysis.Checks;
        double bending =
            checks.Volatility.PValue < Tuning.WarningLevel
                ? checks.Volatility.Excess * Math.Pow(checks.Autocorrelation, 2)
                : 0;
        double uncaught =
            halves.FewestDirections < 2 ? Tuning.SplitLeakPastOneDecay : Tuning.SplitLeakPastSeveralDecays;
        double perUnit =
            Tuning.SplitBendingWhenLong + (Tuning.SplitBendingWhenShort / Math.Pow(analysis.Shape.Periods, 4));
        return (uncaught * removed) + (bending * analysis.Shape.Units * perUnit);
    }

    private static IEnumerable<PanelWarning> Warnings(int leftOut, bool biased, bool regressedOnMeans)
    {
        if (leftOut > 0)
        {
            yield return new(
                "units_not_split",
                $"lm_split left out {Phrase.Count(leftOut, "unit")} with too few rows, or no variation, in one half of "
                    + "the sample.",
                "Nothing; it uses the other units."
            );
        }

        if (biased)
        {
            yield return new(
                "serial_correlation",
                "With this many units, the serial correlation left after filtering could by itself explain lm_split's "
                    + "statistic.",
                Remedies.UseCombined
            );
        }

        if (regressedOnMeans)
        {
            yield return new(
                "time_effects",
                "Each unit was regressed on period means, which lm_split does not allow for.",
                "Use combined, which does."
            );
        }
    }

    private static void RequireUnits(int count)
    {
        if (count < FewestUnits)
        {
            throw new NotApplicableException(
                $"needs at least {FewestUnits} units with enough periods to fit the model in each half of the sample, "
                    + $"and {count} have them"
            );
        }
    }

    private static double PairCount(double left, double right, int groups) =>
        groups == 2 ? left * right : left * (left - 1) / 2;

    private static (double Products, double Serial, double Squares) SumOverSample(SplitGroup left, SplitGroup right)
    {
        int width = left.Tiles[0][0].Columns;
        return Work.Reduce(
            left.Tiles.Length,
            left.Tiles.Length,
            (row, _) =>
            {
                Matrix[] c = [.. Enumerable.Range(0, 4).Select(_ => new Matrix(width, right.Tiles[0][0].Columns))];
                Span<Vector<double>> a = Vectors.Lanes(c[0].Cells),
                    b = Vectors.Lanes(c[1].Cells),
                    p = Vectors.Lanes(c[2].Cells),
                    q = Vectors.Lanes(c[3].Cells);
                Vector<double> products = default,
                    serial = default,
                    squares = default;
                for (int column = 0; column < (left == right ? row + 1 : right.Tiles.Length); column++)
                {
                    for (int k = 0; k < c.Length; k++)
                    {
                        Products.Cross(left.Tiles[row][k], right.Tiles[column][k], c[k]);
                        for (int i = 0; i < width && left == right && column == row; i++)
                        {
                            c[k].Row(i)[i..].Clear();
                        }
                    }

                    for (int k = 0; k < a.Length; k++)
                    {
                        Vector<double> whole = a[k] * b[k],
                            explained = p[k] * q[k];
                        (products, serial, squares) = (
                            products + whole,
                            serial + explained,
                            Vectors.MultiplyAdd(whole - explained, whole - explained, squares)
                        );
                    }
                }

                return (Vector.Sum(products), Vector.Sum(serial), Vector.Sum(squares));
            },
            (x, y) => (x.Item1 + y.Item1, x.Item2 + y.Item2, x.Item3 + y.Item3)
        );
    }

    /// <summary>Σw/√Σw² for one cut, with its skewness, the bound on its bias, and the units behind it.</summary>
    private sealed record Split(double Ratio, double Skewness, double SerialBias, int Units);
}
