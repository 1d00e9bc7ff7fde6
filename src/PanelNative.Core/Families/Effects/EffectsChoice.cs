using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Pooled, one-way or two-way? Each effect is judged by the F test where that holds, and otherwise by a test that
/// allows for persistence. Both allow for the other effect.
/// </summary>
internal sealed class EffectsChoice(Family family, Findings findings)
{
    /// <summary>
    /// A departure too small to be warned about still moves an F test. So the robust test overrules it if its own
    /// p-value is on the other side of the level by this factor.
    /// </summary>
    private const double Leeway = 2;

    /// <summary>
    /// An F test holds while unequal variances raise its statistic's variance by no more than this factor.
    /// </summary>
    private const double MostUnevenness = 1.5;

    /// <summary>At which an assumption counts as broken, and an F test's rejection as too plain to pass over.</summary>
    public const double Plain = 0.01;

    /// <summary>
    /// A factor is allowed for on this slight a sign of one, which costs little power if there is none.
    /// </summary>
    private const double Slight = 0.25;

    /// <summary>The F test is questioned only on at least this much of a sign of memory.</summary>
    private const double HintOfMemory = 0.1;

    /// <summary>The absence of that sign counts only if this root would give the autocorrelation this normal score.</summary>
    private const double MildRoot = 0.3,
        ClearScore = 3;

    /// <summary>Memory also links the far pairs to one another, so their test gets only this share of the level.</summary>
    private const double FarShare = 0.1;

    /// <summary>In this many periods or fewer, time_robust can miss strong time effects.</summary>
    private const int ShortPanel = 7;

    private const string TooPersistent = "The errors are too persistent to be told from individual effects.",
        TooSmall = "The panel is too small to tell individual effects from persistent errors.";

    private readonly FitAnalysis analysis = findings.Analysis;
    private readonly double level = findings.Level;

    public EffectsVerdict Decide()
    {
        EffectAnswer time = IfFitted(analysis.Given.IsPlain ? PlainTime : ExtendedTime, RobustEffects.Time),
            individual = IfFitted(Individual, RobustEffects.Individual);
        if (findings.Asked && individual.Found != true)
        {
            individual = WithRelatedEffects(individual, time.Found != false);
        }

        return EffectsVerdict.Of(individual, time);
    }

    /// <summary>Instruments may not identify a model with other effects than the fit's.</summary>
    private static EffectAnswer IfFitted(Func<EffectAnswer> answer, TestDefinition test)
    {
        try
        {
            return answer();
        }
        catch (NotApplicableException reason)
        {
            return new(null, test.Id, $"the test {reason.Message}");
        }
    }

    private EffectAnswer Individual()
    {
        if (ExtendedFits.HidingIndividual(analysis.Given) is { } reason)
        {
            return Untestable(RobustEffects.Individual, reason);
        }

        if (Run(RobustEffects.Individual) is not { } robust)
        {
            return Unanswered(RobustEffects.Individual);
        }

        QuasiDifferencedEffects effects = QuasiDifferencedEffects.Of(analysis);
        var factor = new Lazy<PeriodPairs>(() => PeriodPairs.Of(analysis, effects.Root));
        TestResult? classical = Run(FTests.Individual, undoubted: true);
        bool holds = classical is not null && effects.Unevenness <= MostUnevenness && factor.Value.Scatter >= Plain;
        bool stands = holds && (Stands(classical!, robust) || (classical!.Pvalue >= level && LooksWhite()));
        TestResult basis = stands ? classical! : robust;
        EffectAnswer answer = AnswerOf(basis);
        if (answer.Found == true)
        {
            bool mayRemember = basis == robust || !LooksWhite();
            if (mayRemember && Tails.Normal(effects.Least) >= (basis == robust ? level : Leeway * level))
            {
                return answer.Doubted(effects.Root > 0 ? TooPersistent : TooSmall);
            }

            return LookAlike(factor.Value, mayRemember) is { } other ? answer.Doubted(other) : answer;
        }

        if (effects.Persistent)
        {
            return answer.Doubted(TooPersistent);
        }

        if (holds && classical!.Pvalue < Math.Min(Plain, level))
        {
            return answer.Doubted("The F test finds individual effects, but so it would under mild persistence.");
        }

        if (robust.Pvalue < level)
        {
            answer = answer with
            {
                Doubt = $"However, {TestWords.Of(robust)} rejects ({Phrase.PEquals(robust.Pvalue.Value)}).",
            };
        }

        return EffectBounds.ExcludeIndividual(ExtendedFits.Of(analysis), LevelErrors.Of(analysis))
            ? answer
            : answer.Doubted("The units' means differ as much as strong individual effects could make them.");
    }

    /// <summary>The two-way residuals show no memory, in a panel that is large enough to show it.</summary>
    private bool LooksWhite()
    {
        try
        {
            FitAnalysis twoWays = analysis.Sample(Question.MostUnits).With(ModelCatalogue.TwoWays, "the two-way fit");
            double periods = twoWays.Shape.MeanLength,
                scoreOfMildRoot = MildRoot * Math.Sqrt(twoWays.Shape.Units * Math.Pow(periods - 2, 3)) / periods;
            return scoreOfMildRoot >= ClearScore && twoWays.Checks.Serial.PValue >= HintOfMemory;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }

    /// <summary>A sentence on what else could pass for the individual effects that were found; null if nothing could.</summary>
    private string? LookAlike(PeriodPairs filtered, bool mayRemember)
    {
        const string Factor =
            "The mean of a common factor over so few periods could pass for these individual effects.";
        if (filtered.Scatter < Slight && filtered.Mean >= level)
        {
            return Factor;
        }

        bool isShort = analysis.Given.Layout.Periods <= ShortPanel;
        if (mayRemember && (!isShort || filtered.Scatter < Slight) && filtered.Far >= FarShare * level)
        {
            return "Errors that lie far apart in time are only weakly correlated, so seasonality or serial correlation could pass for these individual effects.";
        }

        // In a short panel a factor also moves the filter's root. The rest of the level is left for Mundlak's test.
        PeriodPairs? plain = isShort ? PeriodPairs.Of(analysis, root: null) : null;
        return plain?.Scatter < Slight && plain.MeanOfFew >= level / Leeway ? Factor : null;
    }

    private EffectAnswer ExtendedTime()
    {
        TestDefinition test = ClusteredTimeEffects.Definition;
        EffectFits fits = ExtendedFits.Of(analysis);
        if (ExtendedFits.HidingTime(fits) is { } reason)
        {
            return Untestable(test, reason);
        }

        return Run(test) is { } result ? WithinBounds(AnswerOf(result), fits) : Unanswered(test);
    }

    private EffectAnswer PlainTime()
    {
        TestResult? robust = Run(RobustEffects.Time),
            classical = Run(FTests.Time, undoubted: true);
        TestResult? basis = ShortPanelTest() ?? robust;
        if (classical is not null && (basis is null || (Stands(classical, basis) && IsSteady())))
        {
            basis = classical;
        }
        else if (basis is null)
        {
            return Unanswered(RobustEffects.Time);
        }
        else if (robust is not null && (robust.Pvalue < level) == (basis.Pvalue < level))
        {
            // The report has this one in its tables.
            basis = robust;
        }

        return WithinBounds(AnswerOf(basis), analysis.WithoutPeriodDummies.Effects);
    }

    private static EffectAnswer WithinBounds(EffectAnswer time, EffectFits fits) =>
        time.Found == true || EffectBounds.ExcludeTime(fits)
            ? time
            : time.Doubted("The periods' means differ as much as strong time effects could make them.");

    private static EffectAnswer Untestable(TestDefinition test, string reason) =>
        new(null, test.Id, $"they cannot be tested, since {reason}");

    /// <summary>
    /// Effects that are related to the regressors are effects, and that test allows any persistence. Against a test
    /// that found none it must reject plainly, since the two sizes would add up. If it only just rejects, it is the one to
    /// give way: see <see cref="RelatedEffects.Unless"/>.
    /// </summary>
    private EffectAnswer WithRelatedEffects(EffectAnswer answer, bool keepsTime)
    {
        if (RelatedEffects.Find(findings, keepsTime) is not { } related)
        {
            return answer;
        }

        EffectAnswer found = AnswerOf(related.Result) with
        {
            Doubt =
                "The evidence of individual effects comes from the test of fixed against random effects: it finds effects that are related to the regressors, which the tests for effects can miss.",
        };
        bool holds = related.Standing != Standing.Doubted;
        if (answer.Found is null)
        {
            return holds ? found : answer;
        }

        if (!holds)
        {
            return answer.Doubted(
                $"The units' mean errors are correlated with the regressors ({found.Evidence}), as effects would."
            );
        }

        return related.Result.Pvalue < Math.Min(Plain, level) ? found : answer;
    }

    private TestResult? ShortPanelTest() =>
        analysis.Data.Layout.Periods <= ShortPanel ? Run(ClusteredTimeEffects.Definition) : null;

    private bool Stands(TestResult classical, TestResult robust) =>
        classical.Pvalue < level ? robust.Pvalue < Leeway * level : robust.Pvalue >= level / Leeway;

    private bool IsSteady() => analysis.WithoutPeriodDummies.Within.Checks.Volatility.PValue >= Plain;

    private EffectAnswer AnswerOf(TestResult result) =>
        new(result.Pvalue < level, result.Id, TestWords.Evidence(result)) { Pvalue = result.Pvalue };

    private EffectAnswer Unanswered(TestDefinition test) =>
        Unmeasured.Is(family[test.Id], analysis)
            ? new(null, test.Id, Unmeasured.Reason([family[test.Id]], analysis))
            : new(null, test.Id, $"{TestWords.Of(test)} does not apply");

    /// <summary>Null if it does not apply, has not been measured here, or is doubted and must not be.</summary>
    private TestResult? Run(TestDefinition test, bool undoubted = false)
    {
        if (Unmeasured.Is(family[test.Id], analysis))
        {
            return null;
        }

        try
        {
            (TestResult result, bool doubted) = TestRunner.Run(family[test.Id], analysis, TestOptions.Default);
            return undoubted && doubted ? null : result;
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }
}
