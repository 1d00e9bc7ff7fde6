using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Are the residuals cross-sectionally dependent? The answer rests on <see cref="Combined"/>.</summary>
internal sealed class DependenceVerdict(FitAnalysis analysis, double level)
{
    private const string Allows =
        "it allows for serial correlation, variances that change over time, time effects and gaps";

    /// <summary><paramref name="unwarned"/> are the other tests of dependence that ran with no doubt about them.</summary>
    public Verdict Decide(IEnumerable<TestResult> unwarned)
    {
        Combined combined;
        TestResult[] dissenters =
        [
            .. unwarned
                .Where(test => test.Id != Combined.Definition.Id && test.Pvalue < Tuning.NotableDissent * level)
                .OrderBy(test => test.Pvalue),
        ];
        try
        {
            DependenceFamily.RequireMeasured(analysis);
            combined = Combined.Of(analysis);
        }
        catch (NotApplicableException reason)
        {
            string cause = $"the test that allows for serial correlation {reason.Message}";
            return new(
                null,
                false,
                null,
                null,
                level,
                cause,
                null,
                $"Cannot tell whether the residuals are cross-sectionally dependent: {cause}.{Mention(dissenters)}"
            );
        }

        double? mixed = combined.Find(Combined.ManyCorrelations) is { Sum: { } squares } many
            ? Detectable.OfSquares(
                squares,
                combined.LevelOf(many, level),
                analysis.Shape.Units,
                analysis.Shape.MeanLength
            )
            : null;
        double? mean = combined.Find(Combined.CommonShock) is { Sum: { } sum } common
            ? Detectable.OfMean(sum, combined.LevelOf(common, level))
            : mixed;
        var verdict = new Verdict(Combined.Definition.Id, false, null, combined.PValue, level, Allows, null, "")
        {
            DetectableCorrelation = mean,
            DetectableMixedCorrelation = mixed,
        };
        string basis =
            $"This rests on our own combined test ({Phrase.PEquals(combined.PValue)}, judged at the {Phrase.Percent(level)} level); {Allows}.";
        string subject =
            $"cross-sectionally dependent{(analysis.Shape.TimeEffectsRemoved ? " beyond what the model removed" : "")}";
        Combined.Part[] rejecting = [.. combined.Parts.Where(part => combined.Adjusted(part) < level)];
        if (rejecting.Any(part => combined.DoubtsOf(part).Length == 0))
        {
            (string kind, NamedPair[]? pairs) = Classify(
                combined,
                [.. rejecting.Where(part => combined.DoubtsOf(part).Length == 0).Select(part => part.Question)]
            );
            return verdict with
            {
                Reliable = true,
                Dependence = true,
                Kind = kind,
                Pairs = pairs,
                Text = $"The residuals are {subject}: {Describe(kind, pairs)}. {basis}{Caveat(kind)}",
            };
        }

        string? obstacle = Obstacle(combined, rejecting, dissenters, mean);
        string rest = $"{Hidden(combined, mean, mixed)} {basis}{Mention(dissenters)}";
        return obstacle is null
            ? verdict with
            {
                Reliable = true,
                Dependence = false,
                Text = $"There is no evidence that the residuals are {subject}. {rest}",
            }
            : verdict with
            {
                Text = $"Cannot tell whether the residuals are {subject}. {obstacle} {rest}",
            };
    }

    private static string Mention(TestResult[] dissenters)
    {
        if (dissenters.Length == 0)
        {
            return "";
        }

        IEnumerable<string> named = dissenters
            .Take(2)
            .Select(test => $"{TestWords.Of(test)} ({Phrase.PEquals(test.Pvalue ?? 0)})");
        string verb = dissenters.Length == 1 ? "rejects" : "reject";
        return $" Yet {string.Join(" and ", named)} {verb}, with no sign of a broken assumption.";
    }

    private static string Hidden(Combined combined, double? mean, double? mixed)
    {
        List<string> found = [];
        if (combined.Find(Combined.CommonShock) is not null && mean is { } shared)
        {
            found.Add($"a mean correlation of {Phrase.Number(shared, 2)}");
        }

        if (mixed is { } size)
        {
            found.Add($"correlations of {Phrase.Number(size, 2)} with mixed signs");
        }

        string reach =
            found.Count == 0
                ? "No size of correlation would be found reliably."
                : $"The test would have found {string.Join(", or ", found)}, 80% of the time; weaker dependence may be hidden.";
        return reach
            + (mixed is null && found.Count > 0 ? " Correlations of mixed sign could be hidden at any size." : "")
            + (combined.Unasked.ContainsKey(Combined.FewPairs) ? " It did not look for a few dependent pairs." : "");
    }

    private static bool MeanExplainsSquares(Combined combined)
    {
        PairedSum sum = combined.Find(Combined.CommonShock)!.Sum!,
            squares = combined.Find(Combined.ManyCorrelations)!.Sum!;
        return Math.Pow(sum.Sum / sum.Full, 2) >= Tuning.CommonShockShare * squares.Sum / squares.Full;
    }

    private static string Describe(string kind, NamedPair[]? pairs) =>
        kind switch
        {
            Combined.CommonShock => "a shock is common to the units",
            Combined.ManyCorrelations => "many pairs of units are correlated",
            _ => $"it lies in a few pairs, {Phrase.Some(pairs!.Select(pair => pair.Describe()), pairs!.Length)}",
        };

    /// <summary>Effects by group leave no sure sign in bare residuals if the weights vary by row.</summary>
    private string Caveat(string kind) =>
        kind != Combined.CommonShock && analysis is { HasRows: true, Fit: { HasData: false, Panel.IsPlain: true } }
            ? " If their fit had weights, or effects such as industry-by-year, describe it: those alone can give this result."
            : "";

    /// <summary>Why "no evidence" cannot be said, when every part that rejects is in doubt; null if it can.</summary>
    private string? Obstacle(Combined combined, Combined.Part[] doubted, TestResult[] dissenters, double? detectable)
    {
        if (doubted.Length > 0)
        {
            PanelWarning doubt = combined.DoubtsOf(doubted[0])[0];
            return $"{doubt.Message} {doubt.Remedy}";
        }

        if (analysis.Warnings.Any(warning => warning.Code == "misaligned_periods"))
        {
            return "The units' dates do not line up, so most pairs cannot be compared.";
        }

        if (SkewMayHideShock(combined))
        {
            return "The units move together, but on so few periods skewed errors alone could make them seem to.";
        }

        if (dissenters.Length > 0 && dissenters[0].Pvalue < Tuning.StrongDissent * level)
        {
            return "The tests disagree.";
        }

        return detectable < Tuning.LargeCorrelation ? null : "The panel is too small to rule out sizeable dependence.";
    }

    /// <summary>On few periods the correction for skewness takes a true shock away too.</summary>
    private bool SkewMayHideShock(Combined combined) =>
        combined.Find(Combined.CommonShock) is { } common
        && VerdictFits.SparePeriods(analysis) <= FarLm.FewestPeriods
        && Tails.Normal(FilteredCd.Of(analysis).Uncorrected.Statistic) < combined.LevelOf(common, level);

    /// <summary>A few pairs, if without them nothing is left; else a common shock, if the mean explains enough.</summary>
    private (string Kind, NamedPair[]? Pairs) Classify(Combined combined, string[] questions)
    {
        if (questions.Contains(Combined.FewPairs))
        {
            double pairLevel = combined.LevelOf(combined.Find(Combined.FewPairs)!, level);
            NamedPair[] strong =
            [
                .. FilteredMax
                    .Of(analysis)
                    .Leaders.Where((leader, k) => k == 0 || leader.PValue < pairLevel)
                    .Select(leader => leader.Pair),
            ];
            if (
                questions.Length == 1
                || (strong.Length < PairExtremes.Kept && !RejectsWithout(combined, strong.Length))
            )
            {
                return (Combined.FewPairs, strong);
            }
        }

        bool common =
            questions.Contains(Combined.CommonShock)
            && (!questions.Contains(Combined.ManyCorrelations) || MeanExplainsSquares(combined));
        return (common ? Combined.CommonShock : Combined.ManyCorrelations, null);
    }

    private bool RejectsWithout(Combined combined, int pairs)
    {
        Remainder rest = Remainder.Of(analysis, pairs);
        bool Rejects(string question, double? statistic) =>
            combined.Find(question) is { } part
            && statistic is { } z
            && Tails.Normal(z) < combined.LevelOf(part, level);
        return Rejects(Combined.CommonShock, rest.Common) || Rejects(Combined.ManyCorrelations, rest.Many);
    }
}
