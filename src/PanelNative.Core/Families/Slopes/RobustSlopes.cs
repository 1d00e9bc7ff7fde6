using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// A unit whose slope is above the common one has residuals that follow its regressor in both its halves.
/// </summary>
internal static class RobustSlopes
{
    /// <summary>
    /// The share of the mean noise that every unit is taken to have. In a unit with all but none, the error in the
    /// common slopes would look like a slope of its own.
    /// </summary>
    public const double NoiseFloor = 0.2;

    private const int FewestUnits = 5;

    /// <summary>In shorter units the halves lie one change apart, and this many units add up what they still share.</summary>
    private const int PeriodsForDistantHalves = 9,
        ManyUnits = 500;

    public static TestDefinition Definition { get; } =
        new(
            "slopes_robust",
            "Robust slope homogeneity test",
            TestDefinition.OwnReference,
            (analysis, _) => Run(AdjustedData.OfAnyFit(analysis))
        )
        {
            Assumptions =
                "Strictly exogenous regressors that share no factor with the errors. Allows serial correlation, unequal variances, heavy tails and gaps.",
            Weakness = Weakness.DependentScores | Weakness.LaggedResponse,
            FewestUnits = FewestUnits,
            MeasuredOn = [.. SlopesFamily.PlainFits, SlopesFamily.ExtendedFits],
            FewestPeriods = 6,
            StrongPValue = analysis => StrongSlopes.PValue(analysis, planted => Tails.Normal(Run(planted).Statistic)),
        };

    public static IEnumerable<PanelWarning> WarningsOfRejection(FitAnalysis analysis)
    {
        FitAnalysis within = AdjustedData.OfAnyFit(analysis).FixedEffects;
        if (
            within.Shape is { MeanLength: < PeriodsForDistantHalves, Units: > ManyUnits }
            && Departures.IsSerial(within)
        )
        {
            yield return new(
                "serial_correlation",
                "With so many units and so few periods, serial correlation can pass for slopes that differ.",
                $"Use {PairedSlopes.Definition.Id}, unless it is warned too."
            );
        }
    }

    private static Outcome Run(AdjustedData data)
    {
        Panel panel = data.Varying;
        Lag lag = Halves.LagOf(panel.Layout, 5, FewestUnits);
        int units = lag.Units.Length;

        double floor = NoiseFloor * data.SumOfSquares / panel.Layout.Rows;
        (double[] Early, double[] Late)[] traits =
        [
            .. Enumerable.Range(0, panel.Regressors).Select(_ => (new double[units], new double[units])),
        ];
        Work.Ranges(
            units,
            (long)lag.Layout.Rows * panel.Regressors,
            (first, end) =>
            {
                double[] levels = new double[panel.Layout.Longest],
                    e = new double[levels.Length],
                    x = new double[levels.Length];
                for (int unit = first; unit < end; unit++)
                {
                    Progress.Poll(unit);
                    (Range early, Range late, _) = Halves.Of(lag.Layout.Length(unit));
                    lag.Difference(unit, data.Residuals(lag.Units[unit], levels), 1, e);
                    Normalise(e.AsSpan(early), floor);
                    Normalise(e.AsSpan(late), floor);
                    for (int column = 0; column < traits.Length; column++)
                    {
                        lag.Difference(unit, panel.Values(column, lag.Units[unit]), 1, x);
                        traits[column].Early[unit] = Vectors.Dot(Normalise(x.AsSpan(early)), e.AsSpan(early));
                        traits[column].Late[unit] = Vectors.Dot(Normalise(x.AsSpan(late)), e.AsSpan(late));
                    }
                }
            }
        );
        return Halves.Agreement(traits, units) is var statistic && double.IsFinite(statistic)
            ? new(statistic)
            : throw new NotApplicableException("needs a regressor that changes in both halves of some units' periods");
    }

    /// <summary>Scales to length 1, after taking out any drift if there are periods to spare.</summary>
    private static Span<double> Normalise(Span<double> differences, double floor = 0)
    {
        double before = Vectors.SumOfSquares(differences);
        if (differences.Length > 2)
        {
            Vectors.Centre(differences, differences);
        }

        double after = Vectors.SumOfSquares(differences);
        Vectors.Scale(
            differences,
            LeastSquares.IsNegligible(after, before, before) ? 0 : 1 / Math.Sqrt(after + (floor * differences.Length))
        );
        return differences;
    }
}
