using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>A family that a diagnosis answers in one line, from the first of its usual tests that holds.</summary>
internal abstract class Question : Family
{
    /// <summary>More units would only find departures too small to matter.</summary>
    public const int MostUnits = 10_000;

    public override int? UnitsForOneAnswer => MostUnits;

    public override string[] AlwaysShown => [Sturdiest];

    /// <summary>The id of the test that assumes least, to which the others' warnings point.</summary>
    protected virtual string Sturdiest => Usual[0];

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) =>
        Departures.Of(
            test,
            analysis,
            test.Id == Sturdiest ? "Read this result with care." : $"Use {Sturdiest}, unless it is warned too."
        );

    public override Conclusion? Conclude(Findings findings)
    {
        if (!findings.Asked)
        {
            return null;
        }

        IEnumerable<TestDefinition> ran = Usual
            .Where(id => findings.Results.Any(run => run.Result.Id == id))
            .Select(id => this[id]);
        IEnumerable<(TestResult, bool)> runs = TestChoice
            .InOrder(ran, findings.Analysis)
            .Select(test => findings.Results.First(run => run.Result.Id == test.Id));
        if (TestChoice.Among(runs, this, findings.Analysis, findings.Level) is not { } choice)
        {
            return findings.Results.Any(run => AlwaysShown.Contains(run.Result.Id))
                ? Withhold(findings, "no test that an answer could rest on applies to this panel")
                : null;
        }

        TestResult? published = Published
            .SelectMany(id => findings.Results.Where(run => run.Result.Id == id && !run.Doubted))
            .Select(run => run.Result)
            .FirstOrDefault();
        TestResult result = choice.Or(published, this, findings.Analysis, findings.Level).Result;
        string evidence = TestWords.Evidence(result);
        if (choice.Standing == Standing.Doubted)
        {
            PanelWarning doubt = result.Warnings.Last(Doubt.Is);
            return new(
                Id,
                Conclusion.CannotTell,
                null,
                result.Id,
                $"Cannot tell: no test holds here; {TestWords.Of(result)} ({Phrase.PEquals(result.Pvalue!.Value)}) is in doubt because of {WarningWords.Subject(doubt)}."
            );
        }

        (bool found, string answer, string text) = Answer(result.Pvalue < findings.Level, result, findings.Analysis);
        if (!found && choice.Standing == Standing.Blind)
        {
            return new(
                Id,
                Conclusion.CannotTell,
                null,
                result.Id,
                $"Cannot tell: no test that holds here would find even a strong departure ({evidence})."
            );
        }

        return new(
            Id,
            answer,
            found,
            result.Id,
            $"{text} ({evidence}).{(found || result.Units >= Departures.FewUnits ? "" : $" With only {result.Units} units, {Departure} could easily be missed.")}"
        )
        {
            Advice = found ? Advise(findings.Analysis.Shape.Model) : null,
        };
    }

    /// <summary>What to do if the null is rejected, where the standard errors do not see to it.</summary>
    protected virtual string? Advise(Model model) => null;

    /// <summary>The answer in a few words, and as a sentence without its full stop.</summary>
    protected abstract (bool Found, string Answer, string Text) Answer(
        bool rejected,
        TestResult result,
        FitAnalysis analysis
    );
}
