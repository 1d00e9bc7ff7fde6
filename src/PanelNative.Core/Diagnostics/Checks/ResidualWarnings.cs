using PanelNative.Numerics;

namespace PanelNative.Diagnostics;

/// <summary>
/// Warns where the data contradict a dependence or sphericity test's assumptions by enough to matter for that test.
/// </summary>
internal static class ResidualWarnings
{
    /// <summary>A shift of a quarter of a standard deviation takes a 5% test to 8%.</summary>
    public const double HarmfulShift = 0.25;
    public const double Significant = 0.02;

    private const double HarmfulWidening = 0.2;

    public static IEnumerable<PanelWarning> For(
        TestDefinition test,
        Outcome outcome,
        Evidence evidence,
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

        Outline outline = evidence.Outline;
        AssumptionChecks checks = outcome.Checks?.Invoke() ?? evidence.Checks;
        double pairs = outcome.Pairs?.Used ?? outline.Pairs;
        bool resampled = options.Resamples > 0;
        bool Harms(double excess) =>
            (test.Weakness.HasFlag(Weakness.Squares) && excess * Math.Sqrt(pairs / 2) > HarmfulShift)
            || (test.Weakness.HasFlag(Weakness.Mean) && excess > HarmfulWidening)
            || (test.Weakness.HasFlag(Weakness.Extremes) && excess * Math.Log(2 * pairs) > 2 * HarmfulWidening);

        if (
            checks.Serial.PValue < Significant
            && Harms(checks.Serial.Excess)
            && !(resampled && options.Scheme == "shift")
        )
        {
            yield return new(
                "serial_correlation",
                "The residuals are serially correlated (first-order coefficient "
                    + $"{Phrase.Fixed(checks.Autocorrelation, 2)}), so a true null is rejected too often.",
                Remedies.ForDependence(evidence)
            );
        }

        if (
            checks.Volatility.PValue < Significant / 2
            && Harms(checks.Volatility.Excess)
            && !(resampled && options.Scheme == "wild")
        )
        {
            yield return new(
                "shared_volatility",
                "The residuals of all units are wider in some periods than in others, so a true null is rejected too "
                    + "often.",
                Remedies.ForDependence(evidence)
            );
        }

        bool fewUnits = outline.Periods / (2 * outline.Units) > HarmfulShift;
        if (
            outline.TimeEffectsRemoved
            && (test.Weakness.HasFlag(Weakness.TimeEffects) || (test.Subject == Subject.Sphericity && fewUnits))
        )
        {
            yield return new(
                "time_effects",
                "Time effects or period means were removed, which itself correlates the residuals, so the p-value is not valid.",
                Remedies.ForDependence(evidence)
            );
        }

        // Resampling takes care of the panel's shape and the errors' law.
        if (resampled)
        {
            yield break;
        }

        bool ownRegressions = !test.Needs.HasFlag(Needs.UnitRegressions) && Harms(checks.OwnRegressions);
        double size = Tails.Normal((1.645 - outcome.Drift.Mean) / outcome.Drift.Spread);
        if (ownRegressions || size is > 0.09 or < 0.015)
        {
            yield return new(
                "n_too_large",
                $"{Phrase.Whole((long)outline.Units)} units are too many for {Phrase.Number(outline.MeanLength)} "
                    + "periods a unit"
                    + $"{(ownRegressions ? " when each has its own regression" : "")}, so a true null is rejected too "
                    + $"{(ownRegressions || size > 0.05 ? "often" : "seldom")}.",
                test.Subject == Subject.Dependence
                    ? evidence.HasRows
                        ? "Resample the p-value with the option resamples."
                        : Remedies.ForDependence(evidence)
                    : "Use the within model."
            );
        }

        if (test.Weakness.HasFlag(Weakness.Extremes) && VarianceChecks.HasHeavyTails(evidence))
        {
            yield return new(
                "heavy_tails",
                "The residuals have heavy tails, so outliers that coincide by chance give large correlations and a "
                    + "true null is rejected too often.",
                "Resample the p-value with the option resamples."
            );
        }

        if (test.Subject == Subject.Sphericity && outline.Periods >= VarianceChecks.FewestPeriods)
        {
            foreach (
                PanelWarning warning in OfVariances(
                    test,
                    outline,
                    VarianceChecks.Of(outline, evidence.Covariances.Sums)
                )
            )
            {
                yield return warning;
            }
        }
    }

    private static IEnumerable<PanelWarning> OfVariances(TestDefinition test, Outline outline, VarianceChecks variances)
    {
        double noise = Math.Sqrt(2 / outline.Units) * (1 + (Math.Max(0, variances.ExcessKurtosis) / 2));
        if (
            test.Weakness.HasFlag(Weakness.Heteroskedasticity)
            && outline.Periods * variances.Dispersion / 2 > HarmfulShift + (2.5 * noise)
        )
        {
            yield return new(
                "heteroskedasticity",
                "The units' variances differ, and heteroskedasticity alone makes a sphericity test reject.",
                "To ask about dependence alone, use combined."
            );
        }

        if (
            test.Weakness.HasFlag(Weakness.HeavyTails)
            && variances.ExcessKurtosis > Math.Max(2 * HarmfulShift, 3 * Math.Sqrt(24 / outline.Rows))
        )
        {
            yield return new(
                "heavy_tails",
                $"The residuals have heavy tails (kurtosis {Phrase.Number(variances.ExcessKurtosis + 3)}, where a "
                    + "normal has 3), so a true null is rejected too often.",
                "Use ju, which does not assume normal errors."
            );
        }
    }
}
