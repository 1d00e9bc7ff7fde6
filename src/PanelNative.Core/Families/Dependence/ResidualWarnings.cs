using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Warns where the data contradict a dependence or sphericity test's assumptions by enough to matter for that test.
/// Each check gives its warning, or null.
/// </summary>
internal sealed class ResidualWarnings
{
    /// <summary>A size is predicted for a one-sided test at this level, which has this critical value.</summary>
    private const double NominalSize = 0.05,
        CriticalValue = 1.645;

    private const string Resample = "Resample the p-value with the option resamples.";

    private readonly TestDefinition test;
    private readonly Outcome outcome;
    private readonly FitAnalysis analysis;
    private readonly TestOptions options;
    private readonly AssumptionChecks checks;

    private ResidualWarnings(TestDefinition test, Outcome outcome, FitAnalysis analysis, TestOptions options)
    {
        this.test = test;
        this.outcome = outcome;
        this.analysis = analysis;
        this.options = options;
        checks = outcome.Checks?.Invoke() ?? analysis.Checks;
    }

    private bool Resampled => options.Resamples > 0;

    public static IEnumerable<PanelWarning> For(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        List<PanelWarning?> found = [PairsLeftOut(outcome)];
        if (test.Weakness != Weakness.None)
        {
            found.AddRange(new ResidualWarnings(test, outcome, analysis, options).CheckAssumptions());
        }

        // The search takes time, so a test makes it only where it nears a rejection and the totals hint at effects.
        if (
            analysis.Shape is { Model.HasData: false, TimeEffectsRemoved: true }
            && test.Distribution != TestDefinition.None
            && (outcome.UpperTail?.Invoke() ?? Tails.Normal(outcome.Statistic)) < 2 * NominalSize
        )
        {
            found.AddRange(UndescribedEffects.Warnings(analysis));
        }

        return found.OfType<PanelWarning>();
    }

    /// <summary>The heavy units then make up most of each period's mean, and leave their errors in all the others.</summary>
    public static bool HasWeightedMeans(FitAnalysis analysis) =>
        analysis is { HasRows: true, Fit.Panel.IsWeighted: true, Shape.TimeEffectsRemoved: true };

    private static PanelWarning? PairsLeftOut(Outcome outcome)
    {
        if (outcome.Pairs is not { } pairs || pairs.Used >= pairs.Candidates)
        {
            return null;
        }

        string leftOut = Phrase.Whole((long)(pairs.Candidates - pairs.Used));
        return new(
            "pairs_left_out",
            $"Left out {leftOut} of {Phrase.Count((long)pairs.Candidates, "pair")} with too few periods in common, or "
                + "no variation in them.",
            "Nothing; the test uses the other pairs."
        );
    }

    /// <summary>Resampling takes care of the panel's shape and the errors' law.</summary>
    private PanelWarning?[] CheckAssumptions() =>
        [
            SerialCorrelation(),
            SharedVolatility(),
            TimeEffects(),
            FurtherEffects(),
            Weights(),
            Resampled ? null : TooManyUnits(),
            Resampled ? null : HeavyTails(),
        ];

    private PanelWarning? FurtherEffects()
    {
        // A slope for each unit costs it a period, which only squared and extreme correlations feel.
        EffectStructure structure = EffectStructure.Of(analysis);
        bool bySlopes =
            structure.OwnSlopes.Length > 0 && Harms(structure.OwnSlopes.Length / VerdictFits.SparePeriods(analysis));
        if (!structure.LinksUnits && !bySlopes)
        {
            return null;
        }

        return new(
            "absorbed_effects",
            "Further effects were removed, which itself correlates the residuals, so the p-value is not valid.",
            Remedies.ForDependence(analysis)
        );
    }

    private PanelWarning? Weights()
    {
        if (HasWeightedMeans(analysis))
        {
            return new(
                "weights",
                "Weighted time effects leave the heavily weighted units' errors in every residual, so the p-value is not valid.",
                Remedies.ForDependence(analysis)
            );
        }

        return WeakTo(Weakness.Heteroskedasticity) && analysis is { HasRows: true, Fit.Panel.IsWeighted: true }
            ? new(
                "weights",
                "The test reads the residuals times the roots of their weights, so it rejects unless the errors' variances are in inverse proportion to the weights.",
                "To ask about dependence alone, use combined."
            )
            : null;
    }

    private PanelWarning? SerialCorrelation()
    {
        if (!Matters(checks.Serial, Tuning.WarningLevel) || ResampledBy("shift"))
        {
            return null;
        }

        return new(
            "serial_correlation",
            "The residuals are serially correlated (first-order coefficient "
                + $"{Phrase.Fixed(checks.Autocorrelation, 2)}), so a true null is rejected too often.",
            Remedies.ForDependence(analysis)
        );
    }

    private PanelWarning? SharedVolatility()
    {
        if (!Matters(checks.Volatility, Tuning.WarningLevel / 2) || ResampledBy("wild"))
        {
            return null;
        }

        return new(
            "shared_volatility",
            "The residuals of all units have a larger variance in some periods than in others, so a true null is rejected too often.",
            Remedies.ForDependence(analysis)
        );
    }

    private PanelWarning? TimeEffects()
    {
        // They give each pair a correlation of about −1/n, which moves a sum of squares by T/2n standard deviations.
        PanelShape shape = analysis.Shape;
        bool fewUnits = shape.Periods / (2 * shape.Units) > Tuning.HarmfulShift;
        bool harmed = WeakTo(Weakness.TimeEffects) || (WeakTo(Weakness.Heteroskedasticity) && fewUnits);
        if (!shape.TimeEffectsRemoved || !harmed)
        {
            return null;
        }

        return new(
            "time_effects",
            "Time effects or period means were removed, which itself correlates the residuals, so the p-value is not valid.",
            Remedies.ForDependence(analysis)
        );
    }

    private PanelWarning? TooManyUnits()
    {
        bool byOwnRegressions = !test.Needs.HasFlag(Needs.UnitRegressions) && Harms(checks.OwnRegressions);
        double size = Tails.Normal((CriticalValue - outcome.NullMoments.Mean) / outcome.NullMoments.Spread);
        bool byShape = size is > Tuning.LargestToleratedSize or < Tuning.SmallestToleratedSize;
        if (!byOwnRegressions && !byShape)
        {
            return null;
        }

        PanelShape shape = analysis.Shape;
        string when = byOwnRegressions ? " when each has its own regression" : "",
            how = byOwnRegressions || size > NominalSize ? "often" : "seldom";
        return new(
            "n_too_large",
            $"{Phrase.Whole((long)shape.Units)} units are too many for {Phrase.Number(shape.MeanLength)} periods a "
                + $"unit{when}, so a true null is rejected too {how}.",
            RemedyForTooManyUnits()
        );
    }

    private string RemedyForTooManyUnits()
    {
        if (WeakTo(Weakness.Heteroskedasticity))
        {
            return "Use the within model.";
        }

        return analysis.HasRows ? Resample : Remedies.ForDependence(analysis);
    }

    private PanelWarning? HeavyTails()
    {
        if (!WeakTo(Weakness.Extremes) || !VarianceChecks.HasHeavyTails(analysis))
        {
            return null;
        }

        return new(
            "heavy_tails",
            "The residuals have heavy tails, so outliers that coincide by chance give large correlations and a true "
                + "null is rejected too often.",
            Resample
        );
    }

    private bool WeakTo(Weakness weakness) => test.Weakness.HasFlag(weakness);

    private bool ResampledBy(string scheme) => Resampled && options.Scheme == scheme;

    private bool Matters(Departure departure, double level) => departure.PValue < level && Harms(departure.Excess);

    /// <summary>Whether the test suffers when the variance of a chance correlation is too large by this share.</summary>
    private bool Harms(double excess)
    {
        double pairs = outcome.Pairs?.Used ?? analysis.Shape.Pairs;
        return (WeakTo(Weakness.Squares) && excess * Math.Sqrt(pairs / 2) > Tuning.HarmfulShift)
            || (WeakTo(Weakness.Mean) && excess > Tuning.HarmfulWidening)
            || (WeakTo(Weakness.Extremes) && excess * Math.Log(2 * pairs) > 2 * Tuning.HarmfulWidening);
    }
}
