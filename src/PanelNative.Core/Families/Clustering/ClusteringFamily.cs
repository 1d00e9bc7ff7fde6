using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>At what level should one cluster? The answer is the choice that se = auto makes.</summary>
internal sealed class ClusteringFamily : Family
{
    private const string TestId = "cluster_level";

    public override string Id => "clustering";
    public override string Title => "Level of clustering?";
    public override string Departure => "errors that move together within groups";
    public override string[] Usual => [TestId];

    public override Hypothesis Hypothesis { get; } =
        new(
            "the errors of different units in a group are unrelated, beyond time effects",
            "they move together, so the standard errors must be clustered by the group",
            Settings.Of(("dependence", "none"))
        );

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
        new(FurtherTerms.Models, [FitTrait.Weights, FitTrait.FurtherEffects, FitTrait.Instruments]),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            new(TestId, "Test of the level of clustering", TestDefinition.OwnReference, Run)
            {
                Assumptions = "The fit has groups. It allows serial correlation, unequal variances and time effects.",
                Needs = Needs.Data,
                FewestUnits = 4,
                Note = "With several groupings, the p-value is the smallest of theirs, corrected for their number.",
            },
        ];

    public override bool Concerns(FitAnalysis analysis) =>
        analysis is { HasRows: true, Fit: { HasData: true, Panel.Groupings.Length: > 0 } };

    public override Conclusion? Conclude(Findings findings)
    {
        if (!findings.Asked)
        {
            return null;
        }

        if (!Concerns(findings.Analysis))
        {
            return Prompt(findings.Analysis);
        }

        ClusterLevels levels = LevelsOf(findings.Analysis);
        string evidence = string.Join(' ', levels.Tests.Select(AutoWording.Describe));
        if (levels.Tests.All(test => test.PValue is null))
        {
            return new(Id, Conclusion.CannotTell, null, null, $"Cannot tell: {evidence}");
        }

        string? test = findings.Results.Count > 0 ? TestId : null;
        string names = Phrase.List(levels.Chosen.Select(level => Phrase.Clip(level.Name)));
        if (levels.Needed.Length > 0 && !levels.Tests.Any(one => one.Rejects))
        {
            return new(Id, Conclusion.CannotTell, null, test, $"Cannot tell, so cluster by {names}. {evidence}");
        }

        return levels.Needed.Length > 0
            ? new(Id, $"by {names}", true, test, $"By {names}. {evidence}")
            : new(Id, "no evidence against unit", false, test, $"No evidence against clustering by unit. {evidence}");
    }

    private static ClusterLevels LevelsOf(FitAnalysis analysis)
    {
        try
        {
            return FitEstimation.Of(analysis).Levels.Value;
        }
        catch (NotApplicableException)
        {
            // With no coefficient to estimate, the errors can still be tested.
            return ClusterLevels.Of(analysis.Fit, () => Members.OfUnits(analysis.Fit, []));
        }
    }

    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        Panel data = analysis.Given;
        LevelTest[] tests = Array.FindAll(LevelsOf(analysis).Tests, test => test.PValue is not null);
        if (tests.Length == 0)
        {
            throw new NotApplicableException(
                data.Groupings.Length == 0
                    ? "needs groups of units. Name their columns in the option groups when you fit"
                    : "needs a group that puts the units into two or more larger groups, and there is none"
            );
        }

        double p = Math.Clamp(Tails.AnyOf(tests.Min(test => test.PValue!.Value), tests.Length), 1e-300, 1 - 1e-9);
        Dictionary<string, double> details = [];
        foreach (LevelTest test in tests)
        {
            details[$"pvalue {test.Grouping.Name}"] = test.PValue!.Value;
            details[$"errors_pvalue {test.Grouping.Name}"] = test.OfErrors!.Value;
            if (test.OfScores is { } scores)
            {
                details[$"scores_pvalue {test.Grouping.Name}"] = scores;
            }
        }

        return new(Tails.NormalQuantile(p)) { Details = details };
    }

    /// <summary>With no groups given, a regressor that many units share raises the question.</summary>
    private Conclusion? Prompt(FitAnalysis analysis)
    {
        try
        {
            if (FitEstimation.Of(analysis).Shared.Value is not { Length: > 0 } shared)
            {
                return null;
            }

            PanelWarning question = AutoWording.AskForGroups(shared);
            return new(Id, Conclusion.CannotTell, null, null, $"Cannot tell without groups. {question.Message}")
            {
                Advice =
                    $"If {Phrase.Quote(shared[0])} was set for groups of units, fit with the option groups set to that column.",
            };
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }
}
