namespace PanelNative.Diagnostics;

/// <summary>Tests for effects that keep their size when the errors are serially correlated.</summary>
internal static class RobustEffects
{
    public static TestDefinition Individual { get; } =
        new(
            "individual_robust",
            "Test for individual effects under serial correlation",
            TestDefinition.OwnReference,
            (evidence, _) => QuasiDifferencedEffects.Of(evidence).Outcome
        )
        {
            Subject = Subject.IndividualEffects,
            Assumptions = "Errors that are about AR(1), of any variances. Allows time effects and gaps.",
            AllowsSerialCorrelation = true,
            FewestUnits = 3,
            FewestPeriods = 3,
        };

    /// <summary>A time effect is a shock common to all units, and clustering by unit is what cd_filtered's variance does.</summary>
    public static TestDefinition Time { get; } =
        new(
            "time_robust",
            "Test for time effects under serial correlation",
            TestDefinition.OwnReference,
            (evidence, _) => FilteredCd.Of(evidence.Within).Outcome
        )
        {
            Subject = Subject.TimeEffects,
            Assumptions =
                "Units independent but for the time effects. Allows individual effects, serial correlation, any variances and gaps.",
            AllowsSerialCorrelation = true,
            FewestPeriods = SerialFilter.FewestRows,
        };
}
