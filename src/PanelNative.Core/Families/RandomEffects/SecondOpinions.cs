using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Warns where a test of random effects is contradicted by a version of it that assumes less.</summary>
internal sealed class SecondOpinions(FitAnalysis analysis, Outcome outcome, double level)
{
    /// <summary>Time effects that the fit leaves out are allowed for on this much of a sign of them.</summary>
    private const double HintOfTimeEffects = 0.1;

    private bool Rejects => outcome.UpperTail!() < level;

    public IEnumerable<PanelWarning> On(TestDefinition test, TestDefinition twoWays)
    {
        if (test.Id == twoWays.Id)
        {
            yield break;
        }

        if (Rejects && test.Id == Hausman.Definition.Id && !(PValue(Mundlak.Definition) < level))
        {
            yield return new(
                "unconfirmed",
                "Mundlak's test, which allows for unequal variances and few units, does not confirm this.",
                PanelWarning.UseInstead(Mundlak.Definition.Id)
            );
        }

        bool keepsAllUnits = test.Id != TrimmedMundlak.Definition.Id;
        if (Rejects && keepsAllUnits && TrimmedMundlak.Trims(analysis) && !(PValue(TrimmedMundlak.Definition) < level))
        {
            yield return new(
                "unconfirmed",
                $"The rejection rests on a few units ({TrimmedMundlak.Names(analysis)}), and would be chance if their errors are larger than the others'.",
                PanelWarning.UseInstead(TrimmedMundlak.Definition.Id)
            );
        }

        if (LacksTimeEffects() && PValue(twoWays) is { } added && (added < level) != Rejects)
        {
            yield return new(
                "other_effect",
                $"The fit leaves out time effects, and with them the answer changes ({Phrase.PEquals(added)}).",
                PanelWarning.UseInstead(twoWays.Id)
            );
        }
    }

    private bool LacksTimeEffects()
    {
        try
        {
            return !analysis.Shape.TimeEffectsRemoved
                && FTests.Compare(analysis.Effects, EffectSet.Unit, EffectSet.Both).UpperTail!() < HintOfTimeEffects;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }

    /// <summary>Null if it does not apply.</summary>
    private double? PValue(TestDefinition test)
    {
        try
        {
            return TestRunner.PValue(test, analysis);
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }
}
