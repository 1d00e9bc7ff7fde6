using PanelNative.Diagnostics;
using PanelNative.Families;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>One question of a report's first screen.</summary>
/// <param name="Question">In a few words.</param>
/// <param name="Departure">What a rejection is evidence of.</param>
/// <param name="Answer">In a few words.</param>
/// <param name="Found">Null for "cannot tell".</param>
/// <param name="Test">Behind it, if that is in the report.</param>
/// <param name="Pvalue">The test's, unless the answer rests on something else.</param>
internal sealed record Finding(
    string Question,
    string Departure,
    string Answer,
    bool? Found,
    TestResult? Test,
    double? Pvalue
)
{
    public static Finding[] Of(Report report)
    {
        double level = report.Level ?? report.Verdict?.Level ?? Settings.None.Level;
        Finding Make(string question, string departure, string answer, bool? found, string? id)
        {
            TestResult? test = Array.Find(report.Tests ?? [], test => test.Id == id);
            return new(
                question.TrimEnd('?') + "?",
                departure,
                answer,
                found,
                test,
                found is null || found == test?.Pvalue < level ? test?.Pvalue : null
            );
        }

        Finding OfEffect(string kind, bool? found, TestDefinition test) =>
            Make(
                $"{kind} effects",
                $"{kind.ToLowerInvariant()} effects",
                found switch
                {
                    true => "yes",
                    false => "no evidence",
                    _ => "cannot tell",
                },
                found,
                test.Id
            );

        IEnumerable<Finding> OfFamily(Conclusion answer) =>
            Catalogue.Families.FirstOrDefault(family => family.Id == answer.Family) switch
            {
                EffectsFamily when report.Effects is { } effects =>
                [
                    OfEffect(
                        "Individual",
                        effects.Choice is null ? effects.Individual : effects.Choice is "individual" or "twoways",
                        RobustEffects.Individual
                    ),
                    OfEffect(
                        "Time",
                        effects.Choice is null ? effects.Time : effects.Choice is "time" or "twoways",
                        RobustEffects.Time
                    ),
                ],
                var family =>
                [
                    Make(
                        family?.Title ?? answer.Family,
                        family?.Departure ?? answer.Family,
                        answer.Answer,
                        answer.Found,
                        answer.Test
                    ),
                ],
            };

        return [.. report.Answers.SelectMany(OfFamily)];
    }
}
