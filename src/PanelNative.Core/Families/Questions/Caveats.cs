using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>What an answer must add, from the other results and warnings in its report.</summary>
internal static class Caveats
{
    /// <summary>A dissent under this share of the level is too rare by chance to pass over.</summary>
    private const double Overruling = 0.25;

    public static Conclusion? Add(Conclusion? conclusion, Findings findings) =>
        conclusion?.Found switch
        {
            false => WithDissent(conclusion, findings),
            null when conclusion is not null => WithReason(conclusion, findings),
            _ => conclusion,
        };

    /// <summary>The test that an answer rests on can miss what a weaker one beside it finds.</summary>
    private static Conclusion WithDissent(Conclusion conclusion, Findings findings)
    {
        TestResult? dissent = findings
            .Results.Where(run => !run.Doubted && run.Result.Pvalue < findings.Level)
            .Select(run => run.Result)
            .MinBy(result => result.Pvalue);
        if (dissent is null)
        {
            return conclusion;
        }

        string words = $"{TestWords.Of(dissent)} rejects ({Phrase.PEquals(dissent.Pvalue!.Value)})";
        TestResult? basis = findings
            .Results.Select(run => run.Result)
            .FirstOrDefault(test => test.Id == conclusion.Test);
        return dissent.Pvalue < Overruling * findings.Level
            ? conclusion with
            {
                Answer = Conclusion.CannotTell,
                Found = null,
                Text =
                    $"Cannot tell: {(basis is null ? "one test" : TestWords.Of(basis))} finds no evidence, but {words}.",
            }
            : conclusion with
            {
                Text = $"{conclusion.Text} However, {words}.",
            };
    }

    private static Conclusion WithReason(Conclusion conclusion, Findings findings)
    {
        PanelWarning? reason = findings
            .Results.Where(run => run.Doubted && run.Result.Id == conclusion.Test)
            .SelectMany(run => run.Result.Warnings)
            .LastOrDefault(warning =>
                warning.Code is FurtherTerms.EffectsCode or FurtherTerms.InstrumentsCode or FurtherTerms.WeightsCode
            );
        return reason is null ? conclusion : conclusion with { Text = $"{conclusion.Text} {reason.Message}" };
    }
}
