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
    public bool Rejects => PValue < ClusterLevels.Level;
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
            LevelTest test = Test(over == Grouping.Unit ? units : units.Summed(over), grouping, over, layout);
            tests.Add(test);
            if (test.Rejects)
            {
                needed = [.. needed.Except(finer), test];
            }
        }

        return new([.. tests], [.. needed.OrderBy(test => test.PValue).Select(test => test.Grouping)]);
    }

    private static LevelTest Test(Members members, Grouping grouping, Grouping over, Layout layout)
    {
        (int[] starts, int[] sorted) = Ranks.Sort(grouping.OfGroups(over, layout)!, grouping.Groups);
        double? errors = grouping.Groups < 2 ? null : GroupErrors.PValue(members.Residuals, starts, sorted);
        double? scores = errors is null ? null : members.ScoresPValue(starts, sorted);
        double? both =
            errors is { } first && scores is { } second
                ? Math.Min(1, Math.Min(first / ErrorsShare, second / (1 - ErrorsShare)))
                : errors;
        return new(grouping, over, both, errors, scores);
    }
}
