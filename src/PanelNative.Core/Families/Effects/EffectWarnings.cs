using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Warns where the data contradict the assumptions of a test for individual or time effects.</summary>
internal static class EffectWarnings
{
    private const double StrongAutocorrelation = 0.3;

    public static IEnumerable<PanelWarning> For(TestDefinition test, EffectFits fits)
    {
        if (LaggedResponse.IsIn(fits.Panel))
        {
            yield return DynamicBias.NotExogenous;
        }

        if (!fits.CanFit(EffectSet.Both))
        {
            yield break;
        }

        (double correlation, double score) = fits.Autocorrelation;
        double shift = Math.Abs(correlation) * Math.Sqrt(2.0 * fits.Panel.Layout.Units);
        if (
            Math.Abs(score) > Tuning.SignificantScore
            && (
                test.Weakness.HasFlag(Weakness.Persistence)
                    ? shift > Tuning.HarmfulShift
                    : Math.Abs(correlation) > StrongAutocorrelation
            )
        )
        {
            yield return fits.SerialWarning(
                "the tests for effects do not allow for",
                PanelWarning.UseInstead(test.Hypothesis == NoEffect.Time ? "time_robust" : "individual_robust")
            );
        }

        if (test.Weakness.HasFlag(Weakness.OtherEffect))
        {
            (EffectSet kept, string other, string robust) =
                test.Hypothesis == NoEffect.Individual
                    ? (EffectSet.Unit, "time", "f_individual")
                    : (EffectSet.Time, "individual", "f_time");
            if (
                fits[EffectSet.Both].Freedom < fits[kept].Freedom
                && FTests.Compare(fits, kept, EffectSet.Both).UpperTail!() < 0.01
            )
            {
                yield return new(
                    "other_effect",
                    $"There are {other} effects, and one-way tests assume none.",
                    PanelWarning.UseInstead(robust)
                );
            }
        }
    }
}
