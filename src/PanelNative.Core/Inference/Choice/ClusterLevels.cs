using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Whether one of a fit's groups needs clustering by.</summary>
/// <param name="Grouping">With each unit in one group.</param>
/// <param name="Over">The clustering that it was tested against.</param>
/// <param name="PValue">Of the errors and the scores together; null if it cannot be tested.</param>
/// <param name="OfErrors">That part's.</param>
/// <param name="OfScores">That part's.</param>
internal sealed record LevelTest(Grouping Grouping, Grouping Over, double? PValue, double? OfErrors, double? OfScores)
{
    /// <summary>A regressor that the group sets, if the test finds nothing but is too weak for that to count.</summary>
    public string? Sets { get; init; }

    /// <summary>Effects by group and period push a group's residuals apart, which hides errors that move together.</summary>
    public bool IsMasked { get; init; }

    public bool Rejects => PValue < ClusterLevels.Level;

    public bool IsNeeded => Rejects || Sets is not null;
}

/// <summary>
/// At what level should one cluster? The groups are tested from the finest to the coarsest, each against the clustering
/// chosen so far, as in MacKinnon, Nielsen and Webb (2023).
/// </summary>
/// <param name="Tests">One for each group.</param>
/// <param name="Needed">The groupings that the tests call for, the strongest first. None is nested in another.</param>
internal sealed record ClusterLevels(LevelTest[] Tests, Grouping[] Needed)
{
    public const double Level = 0.05;

    /// <summary>The errors' share of the level. They have more periods to go on; the scores see shocks that last.</summary>
    private const double ErrorsShare = 0.6;

    /// <summary>With more noise, the test often misses errors that add a third to a variance, which takes a 5% test to 9%.</summary>
    private const double LargestNoise = 0.12;

    /// <summary>Small shocks that last can harm as much, and often leave a p-value under this.</summary>
    private const double NearMiss = 0.15;

    public static ClusterLevels None { get; } = new([], []);

    /// <summary>What auto clusters by: at most two ways.</summary>
    public Grouping[] Chosen => Needed.Length == 0 ? [Grouping.Unit] : [.. Needed.Take(2)];

    public static ClusterLevels Of(Fit fit, Func<Members> ofUnits)
    {
        if (fit.Panel.Groupings.Length == 0)
        {
            return None;
        }

        Layout layout = fit.Panel.Layout;
        Members units = ofUnits();
        List<LevelTest> tests = [],
            needed = [];
        foreach (
            Grouping grouping in fit
                .Panel.Groupings.Select(one => one.ByUnit(layout))
                .OrderByDescending(one => one.Groups)
        )
        {
            LevelTest[] finer = [.. needed.Where(test => grouping.OfGroups(test.Grouping, layout) is not null)];
            Grouping over = finer.LastOrDefault()?.Grouping ?? Grouping.Unit;
            LevelTest test = Test(over == Grouping.Unit ? units : units.Summed(over), grouping, over, fit.Panel);
            tests.Add(test);
            if (test.IsNeeded)
            {
                needed = [.. needed.Except(finer), test];
            }
        }

        return new([.. tests], [.. needed.OrderBy(test => test.PValue).Select(test => test.Grouping)]);
    }

    private static LevelTest Test(Members members, Grouping grouping, Grouping over, Panel panel)
    {
        (int[] starts, int[] sorted) = Ranks.Sort(grouping.OfGroups(over, panel.Layout)!, grouping.Groups);
        PairTest? errors = grouping.Groups < 2 ? null : GroupErrors.Test(members.Residuals, starts, sorted);
        if (errors is null)
        {
            return new(grouping, over, null, null, null);
        }

        double? scores = members.ScoresPValue(starts, sorted);
        double both = scores is null
            ? errors.PValue
            : Math.Min(1, Math.Min(errors.PValue / ErrorsShare, scores.Value / (1 - ErrorsShare)));

        bool isMasked = panel.Absorbed.Any(effect => effect is { IsFurther: true, SpansPeriods: true }),
            isWeak = both >= Level && (errors.Noise > LargestNoise || both < NearMiss || isMasked);
        return new(grouping, over, both, errors.PValue, scores)
        {
            Sets = isWeak ? Treatments.SetBy(panel.WithInstrumentsAsRegressors, grouping) : null,
            IsMasked = isMasked,
        };
    }
}
