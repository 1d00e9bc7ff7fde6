using PanelNative.Models;
using PanelNative.Numerics;

namespace PanelNative.Diagnostics;

/// <summary>
/// F tests between nested fits. The degrees of freedom come from ranks, so absorbed regressors and disconnected panels
/// count rightly.
/// </summary>
internal static class FTests
{
    public static TestDefinition Individual { get; } =
        Define(
            "f_individual",
            "F test for individual effects, given time effects",
            Subject.IndividualEffects,
            Effect.Time,
            Effect.Both
        );

    public static TestDefinition Time { get; } =
        Define(
            "f_time",
            "F test for time effects, given individual effects",
            Subject.TimeEffects,
            Effect.Unit,
            Effect.Both
        );

    public static TestDefinition[] All { get; } =
    [
        Individual,
        Time,
        Define("f_joint", "F test for individual and time effects", Subject.BothEffects, Effect.None, Effect.Both),
        Define(
            "f_individual_oneway",
            "One-way F test for individual effects",
            Subject.IndividualEffects,
            Effect.None,
            Effect.Unit
        ),
        Define("f_time_oneway", "One-way F test for time effects", Subject.TimeEffects, Effect.None, Effect.Time),
    ];

    public static Outcome Compare(EffectFits fits, Effect restricted, Effect full)
    {
        EffectFit larger = fits[full],
            smaller = fits.Unchecked(restricted);
        double restrictions = smaller.Freedom - larger.Freedom;
        if (restrictions < 1)
        {
            throw new NotApplicableException("has nothing to test: the regressors already span these effects");
        }

        double statistic =
            Math.Max(0, smaller.SumOfSquares - larger.SumOfSquares)
            / restrictions
            / (larger.SumOfSquares / larger.Freedom);
        return new(statistic)
        {
            DegreesOfFreedom = [restrictions, larger.Freedom],
            UpperTail = () => Tails.F(statistic, restrictions, larger.Freedom),
            Warnings = fits.Dropped(full),
        };
    }

    private static TestDefinition Define(string id, string name, Subject subject, Effect restricted, Effect full) =>
        new(id, name, "Analysis of variance, as in Wu and Li (2014)", (evidence, _) =>
            Compare(evidence.Effects, restricted, full)
        )
        {
            Subject = subject,
            Assumptions =
                $"Independent errors of equal variance{(full == Effect.Both ? "" : "; the other effect is absent")}.",
            Distribution = "F",
            Weakness =
                (full == Effect.Both ? Weakness.None : Weakness.OtherEffect)
                | (subject == Subject.TimeEffects ? Weakness.None : Weakness.Persistence),
        };
}
