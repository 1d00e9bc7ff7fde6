namespace PanelNative.Diagnostics;

/// <summary>Every test. One added here appears in every binding.</summary>
internal static class Catalogue
{
    public static TestDefinition[] All { get; } =
    [
        Combined.Definition,
        FilteredCd.Definition,
        FarLm.Definition,
        FilteredMax.Definition,
        SplitLm.Definition,
        LagrangeMultiplier.Plain,
        LagrangeMultiplier.Scaled,
        LagrangeMultiplier.BiasCorrected,
        MeanCorrelation.Cd,
        MeanCorrelation.Mean,
        MeanCorrelation.MeanMagnitude,
        TraceTests.Schott,
        TraceTests.Extended,
        TraceTests.RandomMatrix,
        TraceTests.Robust,
        TraceTests.PowerEnhanced,
        AdjustedLm.Definition,
        WeightedCd.Plain,
        WeightedCd.Screened,
        DefactoredCd.Definition,
        SerialCd.Definition,
        RankTests.Friedman,
        RankTests.Frees,
        LargestCorrelation.Definition,
        SphericityTests.John,
        SphericityTests.Unbiased,
        RobustEffects.Individual,
        RobustEffects.Time,
        .. WuLi.All,
        .. FTests.All,
        .. ScoreTests.All,
        ConditionalScoreTests.Individual,
        ConditionalScoreTests.Time,
    ];

    public static TestDefinition Find(string id) =>
        Array.Find(All, test => test.Id == id || test.Aliases.Contains(id))
        ?? throw Phrase.Unknown("test", id, All.Select(test => test.Id));

    /// <summary>An option that none of the tests takes is a mistake, not something to ignore.</summary>
    public static void RequireKnown(
        IEnumerable<string> options,
        IReadOnlyCollection<TestDefinition> tests,
        params string[] alsoKnown
    )
    {
        string[] known = [.. tests.SelectMany(test => test.Options).Concat(alsoKnown).Distinct()];
        if (options.FirstOrDefault(option => !known.Contains(option)) is not { } stray)
        {
            return;
        }

        string[] takers = [.. All.Where(test => test.Options.Contains(stray)).Select(test => test.Id)];
        throw new PanelException(
            $"Unknown option {Phrase.Quote(stray)} for {Phrase.Some(tests.Select(test => test.Id), tests.Count)}. "
                + (known.Length > 0 ? $"Choose from: {string.Join(", ", known)}." : "There are no options.")
                + (takers.Length > 0 ? $" It is an option of {string.Join(", ", takers)}." : "")
        );
    }
}
