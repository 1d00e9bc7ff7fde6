using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Pooled, one-way or two-way? Each effect is judged by a test that allows for the other, and for persistence.</summary>
internal static class EffectsChoice
{
    public static EffectsVerdict Decide(Family family, FitAnalysis analysis, double level)
    {
        (bool? individual, string first) = Ask(family[RobustEffects.Individual.Id], analysis, level);
        (bool? time, string second) = Ask(family[RobustEffects.Time.Id], analysis, level);
        string doubt = "";
        if (
            individual is not null
            && QuasiDifferencedEffects.Of(analysis) is var effects
            && (individual == true ? Tails.Normal(effects.Cautious) >= level : effects.Persistent)
        )
        {
            (individual, doubt) = (
                null,
                " The errors are too persistent to be told from individual effects; keep the effects, which costs only precision if they are absent."
            );
        }

        static string Say(bool? found, string kind) =>
            found switch
            {
                true => $"there are {kind} effects",
                false => $"there is no evidence of {kind} effects",
                _ => $"{kind} effects may or may not be there",
            };
        (string? choice, string answer) = (individual, time) switch
        {
            (true, true) => ("twoways", "Two-way"),
            (true, false) => ("individual", "One-way"),
            (false, true) => ("time", "One-way"),
            (false, false) => ("pooled", "Pooled"),
            _ => ((string?)null, "Cannot tell"),
        };
        return new(
            choice,
            $"{answer}: {Say(individual, "individual")} ({first}), and {Say(time, "time")} ({second}).{doubt}",
            individual,
            time
        );
    }

    private static (bool? Found, string Basis) Ask(TestDefinition test, FitAnalysis analysis, double level)
    {
        if (Unmeasured.Is(test, analysis))
        {
            return (null, Unmeasured.Reason([test], analysis));
        }

        try
        {
            double p = TestRunner.Run(test, analysis, TestOptions.Default).Result.Pvalue ?? 1;
            return (p < level, $"{test.Id}, {Phrase.PEquals(p)}");
        }
        catch (NotApplicableException)
        {
            return (null, $"{test.Id} does not apply");
        }
    }
}
