using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// The F test for common slopes adds up over the units departures that are too mild for the usual warnings.
/// </summary>
internal static class PlainErrors
{
    /// <summary>Normal scores of the residuals' autocorrelation: to put the test last, and to warn of it.</summary>
    private const double HintOfMemory = 1,
        SignOfMemory = 1.645;

    private const double HintOfUnequalVariances = 0.1;

    /// <summary>With 3 periods memory does little harm, and from 10 on it can be seen before it does much.</summary>
    private const int HarmlessPeriods = 3,
        TellingPeriods = 10;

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

    public static IEnumerable<PanelWarning> Warnings(FitAnalysis analysis)
    {
        if (IsTooShort(analysis.FixedEffects))
        {
            yield return new(
                "short_panel",
                "With so few periods, serial correlation that is too mild to detect makes this test reject too often.",
                $"Use {PairedSlopes.Definition.Id}, unless it is warned too."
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

    private static bool IsTooShort(FitAnalysis within) =>
        within.Residuals.Layout.Longest > HarmlessPeriods && within.Shape.MeanLength < TellingPeriods;
}
