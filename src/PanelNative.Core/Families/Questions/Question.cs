using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>A family that a diagnosis answers in one line, from the first of its usual tests that no warning doubts.</summary>
internal abstract class Question : Family
{
    /// <summary>More units would only find departures too small to matter.</summary>
    public override int? UnitsForOneAnswer => 10_000;

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) =>
        Departures.Of(
            test,
            analysis,
            test.Id == Usual[0] ? "Read this result with care." : $"Use {Usual[0]}, unless it is warned too."
        );

    public override Conclusion? Conclude(Findings findings)
    {
        (TestResult Result, bool Doubted)[] runs =
        [
            .. Usual.SelectMany(id => findings.Results.Where(run => run.Result.Id == id)),
        ];
        if (runs.Length == 0 || !findings.Asked)
        {
            return null;
        }

        (TestResult result, bool doubted) = runs.MinBy(run => run.Doubted);
        string evidence = $"{result.Id}, {Phrase.PEquals(result.Pvalue!.Value)}";
        if (doubted)
        {
            PanelWarning doubt = result.Warnings.Last(Doubt.Is);
            return new(
                Id,
                Conclusion.CannotTell,
                null,
                result.Id,
                $"Cannot tell: no test holds here ({evidence}, but see {doubt.Code})."
            );
        }

        (bool found, string answer, string text) = Answer(result.Pvalue < findings.Level, result, findings.Analysis);
        return new(
            Id,
            answer,
            found,
            result.Id,
            $"{text} ({evidence}).{(found || result.Units >= Departures.FewUnits ? "" : $" With only {result.Units} units, much could be missed.")}"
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
