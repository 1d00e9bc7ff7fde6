using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// The published tests for common slopes add up over the units departures that are too mild for the usual warnings.
/// </summary>
internal static class PlainErrors
{
    /// <summary>Normal scores of the residuals' autocorrelation: to put the test last, and to warn of it.</summary>
    private const double HintOfMemory = 1,
        SignOfMemory = 1.645;

    private const double HintOfUnequalVariances = 0.1;

    /// <summary>From this many periods on, a departure can be seen before it does much harm.</summary>
    private const int TellingPeriods = 10;

    /// <summary>There is not even a hint of a departure in the units that the test would use.</summary>
    public static bool AreLikely(FitAnalysis analysis, int mostUnits)
    {
        try
        {
            FitAnalysis within = analysis.Sample(mostUnits).FixedEffects;
            return !IsTooShort(within)
                && Departures.Memory(within) < HintOfMemory
                && TestRunner.PValue(RobustVariance.Definition, within) > HintOfUnequalVariances;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }

    /// <summary>These departures raise the statistic, so they cast doubt only on a rejection.</summary>
    public static IEnumerable<PanelWarning> WarningsOfRejection(FitAnalysis analysis, Outcome outcome)
    {
        if (outcome.Statistic < 0)
        {
            yield return new(
                "slopes_too_alike",
                "The units' slopes are more alike than chance allows, which points to a broken assumption and not to slopes that differ.",
                $"Use {RobustSlopes.Definition.Id}, unless it is warned too."
            );
        }
        else if (IsTooShort(analysis.FixedEffects))
        {
            yield return new(
                "short_panel",
                "With so few periods, serial correlation or unequal variances that are too mild to detect make this test reject too often.",
                analysis.Shape.Periods < PairedSlopes.Definition.FewestPeriods
                    ? "Read this result with care."
                    : $"Use {PairedSlopes.Definition.Id}, unless it is warned too."
            );
        }
        else if (Departures.Memory(analysis.FixedEffects) > SignOfMemory)
        {
            yield return new(
                "serial_correlation",
                "The residuals show some sign of serial correlation, and even a little makes this test reject too often.",
                $"Use {RobustSlopes.Definition.Id}, unless it is warned too."
            );
        }
    }

    private static bool IsTooShort(FitAnalysis within) => within.Shape.MeanLength < TellingPeriods;
}
