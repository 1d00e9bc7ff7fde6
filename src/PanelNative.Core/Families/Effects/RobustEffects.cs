using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Tests for effects that keep their size when the errors are serially correlated.</summary>
internal static class RobustEffects
{
    public static TestDefinition Individual { get; } =
        new(
            "individual_robust",
            "Robust test for individual effects",
            TestDefinition.OwnReference,
            (analysis, _) => QuasiDifferencedEffects.Of(analysis).Outcome
        )
        {
            Hypothesis = NoEffect.Individual,
            Assumptions = "Errors that are about AR(1), of any variances. Allows time effects and gaps.",
            AllowsSerialCorrelation = true,
            MeasuredOn = [.. EffectsFamily.PlainFits, ExtendedFits.Measured],
            FewestUnits = 3,
            FewestPeriods = 3,
        };

    /// <summary>A time effect is a shock common to all units, and clustering by unit is what cd_filtered's variance does.</summary>
    public static TestDefinition Time { get; } =
        new(
            "time_robust",
            "Robust test for time effects",
            TestDefinition.OwnReference,
            (analysis, _) => FilteredCd.Of(analysis.Within).Outcome
        )
        {
            Hypothesis = NoEffect.Time,
            Assumptions =
                "Units independent but for the time effects. Allows individual effects, serial correlation, any variances and gaps.",
            AllowsSerialCorrelation = true,
            FewestPeriods = SerialFilter.FewestRows,
        };
}
