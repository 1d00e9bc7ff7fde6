using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Testing;

namespace PanelNative.Families;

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
            NoEffect.Individual,
            EffectSet.Time,
            EffectSet.Both
        );

    public static TestDefinition Time { get; } =
        Define(
            "f_time",
            "F test for time effects, given individual effects",
            NoEffect.Time,
            EffectSet.Unit,
            EffectSet.Both
        );

    public static TestDefinition[] All { get; } =
    [
        Individual,
        Time,
        Define("f_joint", "F test for individual and time effects", NoEffect.Either, EffectSet.None, EffectSet.Both),
        Define(
            "f_individual_oneway",
            "One-way F test for individual effects",
            NoEffect.Individual,
            EffectSet.None,
            EffectSet.Unit
        ),
        Define("f_time_oneway", "One-way F test for time effects", NoEffect.Time, EffectSet.None, EffectSet.Time),
    ];

    public static Outcome Compare(EffectFits fits, EffectSet restricted, EffectSet full)
    {
        Regression larger = fits[full],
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

    private static TestDefinition Define(
        string id,
        string name,
        Hypothesis hypothesis,
        EffectSet restricted,
        EffectSet full
    ) =>
        new(id, name, "Baltagi (2021)", (analysis, _) => Compare(analysis.Effects, restricted, full))
        {
            Hypothesis = hypothesis,
            Assumptions =
                $"Independent errors of equal variance{(full == EffectSet.Both ? "" : "; the other effect is absent")}.",
            Distribution = "F",
            Weakness =
                (full == EffectSet.Both ? Weakness.None : Weakness.OtherEffect)
                | (hypothesis == NoEffect.Time ? Weakness.None : Weakness.Persistence),
        };
}
