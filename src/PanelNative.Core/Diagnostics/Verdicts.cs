namespace PanelNative.Diagnostics;

/// <summary>The two answers of a diagnosis, in plain words.</summary>
internal static class Verdicts
{
    private const int PairsNamed = 3;

    /// <summary>The best test that applies, and its result.</summary>
    public static (TestChoice Choice, TestResult? Result, bool Contradicted) Choose(Evidence evidence)
    {
        foreach (TestChoice choice in TestChoice.Ranked(evidence))
        {
            try
            {
                return choice.Test is not null && TestRunner.Run(choice.Test, evidence, TestOptions.Default) is var run
                    ? (choice, run.Result, run.Contradicted)
                    : (choice, null, false);
            }
            catch (NotApplicableException)
            {
                // The ranking ends with a choice that always stands.
            }
        }

        throw new InvalidOperationException("The ranking of tests has no last resort.");
    }

    public static Verdict OfDependence(
        Evidence evidence,
        TestChoice choice,
        TestResult? result,
        bool contradicted,
        double level,
        long seed
    )
    {
        DependenceSize? size = evidence.HasRows ? DependenceMeasure.Of(evidence, seed) : null;
        bool? found = result?.Pvalue is { } p ? p < level : null;
        List<string> sentences = result is null
            ? [$"No test of cross-sectional dependence is reliable for this panel, because {choice.Reason}."]
            :
            [
                found == true
                    ? "The residuals are cross-sectionally dependent."
                    : "There is no evidence of cross-sectional dependence.",
                $"This rests on {result.Id} (statistic {Phrase.Fixed(result.Statistic, 2)}, "
                    + $"{Phrase.PEquals(result.Pvalue ?? 1)}, judged at the {Phrase.Percent(level)} level), "
                    + $"chosen because {choice.Reason}.",
            ];
        if (result?.Id == SerialCd.Definition.Id && found == false)
        {
            sentences.Add("Correlations of opposite sign cancel in this statistic, so it can miss strong dependence.");
        }

        if (contradicted)
        {
            sentences.Add($"Treat this with caution. {result!.Warnings[^1].Message}");
        }

        if (size is not null)
        {
            sentences.AddRange(Describe(size, evidence));
        }

        return new(
            result?.Id,
            result is not null && !contradicted,
            found,
            result?.Pvalue,
            level,
            choice.Reason,
            size,
            string.Join(' ', sentences)
        );
    }

    /// <summary>Null unless both tests ran.</summary>
    public static EffectsVerdict? OfEffects(IReadOnlyList<TestResult> results, double level)
    {
        if (
            results.FirstOrDefault(r => r.Id == FTests.Individual.Id) is not { Pvalue: { } individual } first
            || results.FirstOrDefault(r => r.Id == FTests.Time.Id) is not { Pvalue: { } time }
        )
        {
            return null;
        }

        (string choice, string answer) = (individual < level, time < level) switch
        {
            (true, true) => ("twoways", "Two-way: there are individual and time effects"),
            (true, false) => ("individual", "One-way: there are individual effects, and no evidence of time effects"),
            (false, true) => ("time", "One-way: there are time effects, and no evidence of individual effects"),
            _ => ("pooled", "Pooled: there is no evidence of individual or time effects"),
        };
        string caution = first.Warnings.Any(warning => warning.Code is "serial_correlation" or "dynamic_model")
            ? " The errors are not independent over time, so these p-values are rough: persistence can pass for "
                + "individual effects."
            : "";
        return new(
            choice,
            $"{answer} (f_individual, {Phrase.PEquals(individual)}; f_time, {Phrase.PEquals(time)}). Each test allows "
                + $"for the other effect.{caution}"
        );
    }

    private static IEnumerable<string> Describe(DependenceSize size, Evidence evidence)
    {
        if (size.SampledUnits is { } sampled)
        {
            yield return $"The figures that follow are estimated from a sample of {Phrase.Whole(sampled)} of the "
                + $"{Phrase.Whole((long)evidence.Outline.Units)} units.";
        }

        bool persistent = evidence.Checks.Serial is { PValue: < ResidualWarnings.Significant, Excess: > 0.05 };
        yield return $"The mean correlation between units is {Phrase.Fixed(size.MeanCorrelation, 3)} (chance gives "
            + $"about {Phrase.Fixed(size.ChanceMeanCorrelation, 3)}), "
            + $"and the mean absolute correlation is {Phrase.Fixed(size.MeanAbsCorrelation, 3)} "
            + "(chance gives "
            + $"{Phrase.Fixed(size.ChanceMeanAbsCorrelation, 3)}{(persistent ? ", and more with serial correlation" : "")}).";
        if (size.TopPairs.Length > 0)
        {
            yield return "The most correlated pairs are "
                + string.Join(
                    ", ",
                    size.TopPairs.Take(PairsNamed)
                        .Select(pair =>
                            $"{Phrase.Quote(pair.First)} and {Phrase.Quote(pair.Second)} "
                                + $"({Phrase.Fixed(pair.Correlation, 2)})"
                        )
                )
                + ".";
        }
    }
}
