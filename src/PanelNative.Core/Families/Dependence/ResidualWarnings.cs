using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Warns where the data contradict a dependence or sphericity test's assumptions by enough to matter for that test.
/// </summary>
internal static class ResidualWarnings
{
    public static IEnumerable<PanelWarning> For(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        if (outcome.Pairs is var (used, candidates) && used < candidates)
        {
            yield return new(
                "pairs_left_out",
                $"Left out {Phrase.Whole((long)(candidates - used))} of {Phrase.Count((long)candidates, "pair")} with "
                    + "too few periods in common, or no variation in them.",
                "Nothing; the test uses the other pairs."
            );
        }

        if (test.Weakness == Weakness.None)
        {
            yield break;
        }

        PanelShape panelShape = analysis.Shape;
        AssumptionChecks checks = outcome.Checks?.Invoke() ?? analysis.Checks;
        double pairs = outcome.Pairs?.Used ?? panelShape.Pairs;
        bool resampled = options.Resamples > 0;
        bool Harms(double excess) =>
            (test.Weakness.HasFlag(Weakness.Squares) && excess * Math.Sqrt(pairs / 2) > Tuning.HarmfulShift)
            || (test.Weakness.HasFlag(Weakness.Mean) && excess > Tuning.HarmfulWidening)
            || (test.Weakness.HasFlag(Weakness.Extremes) && excess * Math.Log(2 * pairs) > 2 * Tuning.HarmfulWidening);

        if (
            checks.Serial.PValue < Tuning.WarningLevel
            && Harms(checks.Serial.Excess)
            && !(resampled && options.Scheme == "shift")
        )
        {
            yield return new(
                "serial_correlation",
                "The residuals are serially correlated (first-order coefficient "
                    + $"{Phrase.Fixed(checks.Autocorrelation, 2)}), so a true null is rejected too often.",
                Remedies.ForDependence(analysis)
            );
        }

        if (
            checks.Volatility.PValue < Tuning.WarningLevel / 2
            && Harms(checks.Volatility.Excess)
            && !(resampled && options.Scheme == "wild")
        )
        {
            yield return new(
                "shared_volatility",
                "The residuals of all units are wider in some periods than in others, so a true null is rejected too "
                    + "often.",
                Remedies.ForDependence(analysis)
            );
        }

        bool fewUnits = panelShape.Periods / (2 * panelShape.Units) > Tuning.HarmfulShift;
        if (
            panelShape.TimeEffectsRemoved
            && (
                test.Weakness.HasFlag(Weakness.TimeEffects)
                || (test.Weakness.HasFlag(Weakness.Heteroskedasticity) && fewUnits)
            )
        )
        {
            yield return new(
                "time_effects",
                "Time effects or period means were removed, which itself correlates the residuals, so the p-value is not valid.",
                Remedies.ForDependence(analysis)
            );
        }

        // Resampling takes care of the panel's shape and the errors' law.
        if (resampled)
        {
            yield break;
        }

        bool ownRegressions = !test.Needs.HasFlag(Needs.UnitRegressions) && Harms(checks.OwnRegressions);
        double size = Tails.Normal((1.645 - outcome.NullMoments.Mean) / outcome.NullMoments.Spread);
        if (ownRegressions || size is > Tuning.LargestToleratedSize or < Tuning.SmallestToleratedSize)
        {
            yield return new(
                "n_too_large",
                $"{Phrase.Whole((long)panelShape.Units)} units are too many for {Phrase.Number(panelShape.MeanLength)} "
                    + "periods a unit"
                    + $"{(ownRegressions ? " when each has its own regression" : "")}, so a true null is rejected too "
                    + $"{(ownRegressions || size > 0.05 ? "often" : "seldom")}.",
                !test.Weakness.HasFlag(Weakness.Heteroskedasticity)
                    ? analysis.HasRows
                        ? "Resample the p-value with the option resamples."
                        : Remedies.ForDependence(analysis)
                    : "Use the within model."
            );
        }

        if (test.Weakness.HasFlag(Weakness.Extremes) && VarianceChecks.HasHeavyTails(analysis))
        {
            yield return new(
                "heavy_tails",
                "The residuals have heavy tails, so outliers that coincide by chance give large correlations and a "
                    + "true null is rejected too often.",
                "Resample the p-value with the option resamples."
            );
        }
    }
}
