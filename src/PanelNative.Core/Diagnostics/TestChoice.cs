namespace PanelNative.Diagnostics;

/// <summary>
/// The dependence test to rely on, chosen from the panel's shape, the model and the assumption
/// checks. No dependence test's statistic or p-value enters the choice.
/// </summary>
/// <param name="Test">Null if none is reliable.</param>
/// <param name="Reason">Why, as a clause.</param>
internal sealed record TestChoice(TestDefinition? Test, string Reason)
{
    private const int FewestUnitsToSplit = 8,
        FewestForTraces = 40,
        FewestPeriods = 5,
        FewestUnitsForMeans = 20;

    /// <summary>Switching to lm_split costs only power, so it takes less evidence than a warning does.</summary>
    private const double Suspicious = 0.04,
        NoticeableShift = 0.15;

    /// <summary>The choices, best first. A test can still turn out not to apply; then the next one stands.</summary>
    public static IEnumerable<TestChoice> Ranked(Evidence evidence)
    {
        Outline outline = evidence.Outline;
        string[] doubts = [.. Obstacles(evidence, Suspicious, NoticeableShift)];
        string[] faults = [.. Obstacles(evidence, ResidualWarnings.Significant, ResidualWarnings.HarmfulShift)];
        const string Clean = "the residuals show no serial correlation or shared volatility";
        bool tracesApply = outline.Balanced && outline.Periods >= FewestPeriods;
        TestChoice trace =
            Math.Min(outline.Units, outline.Periods) >= FewestForTraces
                ? new(
                    TraceTests.PowerEnhanced,
                    $"the panel is balanced and {Clean}, and there this test has the most power"
                )
                : new(
                    TraceTests.Schott,
                    $"{Clean}, and this test's mean and variance are exact in a balanced panel with few units or "
                        + "periods"
                );

        if (tracesApply && doubts.Length == 0)
        {
            yield return trace;
        }

        if (outline.Units >= FewestUnitsToSplit && (doubts.Length > 0 || !outline.Balanced))
        {
            yield return new(
                SplitLm.Definition,
                $"{List(doubts.Length > 0 ? doubts : ["the panel is unbalanced"])}, which this test allows for and the "
                    + "published LM tests do not"
            );
        }

        if (tracesApply && faults.Length == 0)
        {
            yield return trace;
        }

        if (faults.Length == 0 && outline.MeanLength >= 4 * outline.Units)
        {
            yield return new(LagrangeMultiplier.Plain, $"{Clean}, and the periods far outnumber the units");
        }

        if (outline.Balanced && !outline.TimeEffectsRemoved && outline.Units >= FewestUnitsForMeans)
        {
            yield return new(
                SerialCd.Definition,
                "lm_split cannot be used here, and this test keeps its size although "
                    + $"{List(faults.Length > 0 ? faults : ["the panel is very short"])}"
            );
        }

        string obstacle = List(
            faults.Length > 0 ? faults : [outline.Balanced ? "the panel is very short" : "the panel is unbalanced"]
        );
        yield return new(
            null,
            obstacle
                + ", and lm_split, which allows for that, needs "
                + (
                    evidence.HasRows
                        ? $"at least {FewestUnitsToSplit} units and {SplitHalves.FewestPeriods} periods, with enough "
                            + "in each half of the sample to fit the model"
                        : "the rows in one place"
                )
        );
    }

    private static string List(string[] clauses) =>
        clauses.Length == 1 ? clauses[0] : $"{string.Join(", ", clauses[..^1])} and {clauses[^1]}";

    private static IEnumerable<string> Obstacles(Evidence evidence, double significance, double shift)
    {
        AssumptionChecks checks = evidence.Checks;
        double pairs = evidence.Outline.Pairs;
        if (checks.Serial.PValue < significance && checks.Serial.Shift(pairs) > shift)
        {
            yield return "the residuals are serially correlated (first-order coefficient "
                + $"{Phrase.Fixed(checks.Autocorrelation, 2)})";
        }

        if (checks.Volatility.PValue < significance / 2 && checks.Volatility.Shift(pairs) > shift)
        {
            yield return "the units share their volatility over time";
        }

        if (evidence.Outline.TimeEffectsRemoved)
        {
            yield return "time effects were removed";
        }

        if (new Departure(checks.OwnRegressions, 0).Shift(pairs) > shift)
        {
            yield return "there are many units for their periods, each with a regression of its own";
        }
    }
}
