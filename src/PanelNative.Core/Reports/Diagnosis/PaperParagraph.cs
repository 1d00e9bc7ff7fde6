using System.Text.RegularExpressions;
using PanelNative.Diagnostics;
using PanelNative.Inference;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>What was tested and found, in words that an author can paste.</summary>
internal sealed partial class PaperParagraph(Report report, FitSummary fit, Finding[] findings, PanelWarning[] biases)
{
    private const string SmallSamples = "Bell and McCaffrey (2002)";

    private static readonly Dictionary<string, (string Words, string Citation)> StandardErrors = new()
    {
        [Covariances.Unit] = ("clustered by unit", SmallSamples),
        [Covariances.Cluster] = ("clustered by group", SmallSamples),
        [Covariances.Cosine] = (
            "from the equal-weighted cosine (EWC) estimator",
            "Lazarus, Lewis, Stock and Watson (2018)"
        ),
        [Covariances.MeanGroup] = ("from the spread of the units' slopes", "Pesaran and Smith (1995)"),
    };

    public string Text => string.Join(' ', Sentences());

    /// <summary>Beyond those of the tests.</summary>
    public string[] Citations => Errors?.Citation is { } citation ? [citation] : [];

    private (string Words, string Citation)? Errors =>
        report.NextStep is { Model: null, Se: { } se } && StandardErrors.TryGetValue(se, out var known) ? known : null;

    /// <summary>The tests that no answer speaks for. A report of answers leaves its other tests to the tables.</summary>
    private TestResult[] Listed =>
        DiagnosisScreen.Suits(report)
            ? []
            : [.. (report.Tests ?? []).Where(test => findings.All(finding => finding.Test?.Id != test.Id))];

    [GeneratedRegex(@" \(.*?\)")]
    private static partial Regex Aside();

    private static string P(double p) => p < 0.001 ? "p < 0.001" : $"p = {Phrase.Fixed(p, 3)}";

    private static string Evidence(double? pvalue, string? reference)
    {
        string?[] parts =
        [
            pvalue is { } p ? P(p) : null,
            reference is null or TestDefinition.OwnReference ? null : Bibliography.Bare(reference),
        ];
        return parts.Any(part => part is not null) ? $" ({string.Join("; ", parts.OfType<string>())})" : "";
    }

    private string Subject()
    {
        if (fit.Model == "residuals")
        {
            return "the residuals";
        }

        string regressors = fit.Regressors.Length switch
        {
            0 => "",
            > 6 => $" on {Phrase.Count(fit.Regressors.Length, "regressor")}",
            _ => $" on {Phrase.List(fit.Regressors)}",
        };
        return $"the {(fit.Dynamic ? "dynamic " : "")}{DisplayNames.Model(fit.Model)} model of {fit.Response}{regressors}";
    }

    private IEnumerable<string> Sentences()
    {
        string subject = string.Join(", ", fit.Clauses().Prepend(Subject()));
        yield return $"We test {subject} ({Phrase.Count(fit.Units, "unit")}, {Phrase.Count(fit.Periods, "period")}, {Phrase.Count(fit.Rows, "observation")}) with PanelNative{(report.Version is null ? "" : $" {report.Version}")}"
            + $"{(findings.Length == 0 ? "" : $", at the {Phrase.Percent(report.Level ?? Settings.None.Level)} level")}.";

        // An answer with a test but not its p-value was found some other way, which the answer says.
        IEnumerable<string> Those(bool found) =>
            findings
                .Where(finding => finding.Found == found && finding.Explanation is null)
                .Select(finding =>
                    finding.Departure
                    + (
                        finding is { Test: not null, Pvalue: null }
                            ? $" {finding.Answer}"
                            : Evidence(finding.Pvalue, finding.Reference)
                    )
                );
        if (Those(true).Any())
        {
            yield return $"We find evidence of {Phrase.List(Those(true))}.";
        }

        if (Those(false).Any())
        {
            yield return $"We find no evidence of {Phrase.List(Those(false), "or")}{(fit.Units < Families.Departures.FewUnits ? ", although so few units give the tests little power" : "")}.";
        }

        foreach (string explanation in findings.Select(finding => finding.Explanation).OfType<string>())
        {
            yield return $"We find {char.ToLowerInvariant(explanation[0])}{explanation[1..]}";
        }

        foreach (Conclusion answer in report.Answers)
        {
            if (Finding.Support(report, answer) is [_, ..] support)
            {
                IEnumerable<string> cited = support.Select(test =>
                    TestWords.Of(test) + Evidence(test.Pvalue, test.Reference)
                );
                yield return $"On {Catalogue.FamilyOf(answer.Family)!.Departure}, {Phrase.List(cited)} {(support.Length == 1 ? "agrees" : "agree")}.";
            }
        }

        ILookup<bool, Finding> open = findings
            .Where(finding => finding.Found is null)
            .ToLookup(finding => finding.Answer == Conclusion.CannotTell);
        if (open[true].Any())
        {
            yield return $"The tests are inconclusive about {Phrase.List(open[true].Select(finding => finding.Departure))}.";
        }

        foreach (
            Conclusion other in report.Answers.Where(answer =>
                answer is { Found: null, Test: null } && open[false].Any(finding => finding.Answer == answer.Answer)
            )
        )
        {
            // The section has given this sentence with its evidence.
            string finding = Aside().Replace(Phrase.Opening(other.Text), "");
            yield return $"We note that {char.ToLowerInvariant(finding[0])}{finding[1..]}";
        }

        foreach (TestResult test in Listed)
        {
            bool doubted = Finding.IsDoubted(report, test);
            string where = report.PartOf(test.Id) is { } part
                ? $", on a balanced part of {Phrase.Count(part.Units.Length, "unit")} and {Phrase.Count(part.Periods.Length, "period")}"
                : "";
            yield return $"{test.Name}{where}: {Phrase.Figure(test.Statistic)}{Evidence(test.Pvalue, test.Reference)}{(doubted ? ", but its assumptions are in doubt here" : "")}.";
        }

        if (findings.Any(finding => finding.IsOwn) || Listed.Any(DiagnosisPage.IsOwn))
        {
            yield return "The tests with no citation are PanelNative's own and are unpublished; simulation supports them.";
        }

        foreach (string bias in biases.Select(warning => Phrase.Opening(DisplayNames.Message(warning))).Distinct())
        {
            yield return $"We caution that {char.ToLowerInvariant(bias[0])}{bias[1..]}";
        }

        if (Errors is var (words, citation))
        {
            string description = report.NextStep?.Description ?? words;
            bool isCited = Bibliography.CitationsIn(description).Contains(citation);
            yield return $"We use standard errors {description}{(isCited ? "" : $" (after {Bibliography.Bare(citation)})")}.";
        }
    }
}
