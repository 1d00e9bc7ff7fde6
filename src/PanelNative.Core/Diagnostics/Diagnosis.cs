namespace PanelNative.Diagnostics;

/// <summary>Many tests on one fit, sharing their work.</summary>
internal sealed record Diagnosis(Verdict? Verdict, EffectsVerdict? Effects, TestResult[] Tests, SkippedTest[] Skipped)
{
    /// <summary>About a second of work on pairs, in the units of <see cref="PairTiles.Cost"/>.</summary>
    private const double LongestUnasked = 5e10;

    private static readonly string[] Usual =
    [
        "lm_split",
        "pet",
        "rlm",
        "lm_bc",
        "cd",
        "cd_w",
        "john",
        "ju",
        "f_individual",
        "f_time",
    ];

    /// <summary>Every test must apply.</summary>
    public static Diagnosis Test(
        Evidence evidence,
        IReadOnlyList<string> ids,
        Settings settings,
        Neighbours? neighbours
    )
    {
        TestDefinition[] tests =
            ids.Count > 0
                ? [.. ids.Select(Catalogue.Find)]
                : throw Phrase.Unknown("test", "", Catalogue.All.Select(test => test.Id));
        TestOptions options = Options(tests, settings, neighbours);
        return new(null, null, [.. tests.Select(test => TestRunner.Run(test, evidence, options).Result)], []);
    }

    /// <summary>
    /// A test that does not apply is listed with the reason. With no ids: the verdict and the usual tests.
    /// </summary>
    public static Diagnosis Diagnose(
        Evidence evidence,
        IReadOnlyList<string> ids,
        Settings settings,
        Neighbours? neighbours
    )
    {
        bool unasked = ids.Count == 0;
        TestDefinition[] tests = [.. (unasked ? Usual : ids).Select(Catalogue.Find).Distinct()];
        TestOptions options = Options(tests, settings, neighbours, "verdict", "level", "seed");
        (List<TestResult> results, List<SkippedTest> skipped, double level) = ([], [], settings.Level);
        Verdict? verdict = null;
        TestResult? chosen = null;
        if (settings.Flag("verdict", unasked))
        {
            (TestChoice choice, chosen, bool contradicted) = Verdicts.Choose(evidence);
            verdict = Verdicts.OfDependence(evidence, choice, chosen, contradicted, level, options.Seed);
        }

        foreach (TestDefinition test in tests)
        {
            if (chosen?.Id == test.Id && options.For(test) is { Tail: null, Resamples: 0, Neighbours: null })
            {
                results.Add(chosen);
            }
            else if (
                unasked
                && neighbours is null
                && test.Needs.HasFlag(Needs.PairSums)
                && evidence.PairCost > LongestUnasked
            )
            {
                skipped.Add(
                    new(
                        test.Id,
                        $"Test {test.Id} would take long: with these gaps it must visit all "
                            + $"{Phrase.Whole((long)evidence.Outline.Pairs)} pairs. Ask for it by name to run it."
                    )
                );
            }
            else
            {
                try
                {
                    results.Add(TestRunner.Run(test, evidence, options).Result);
                }
                catch (NotApplicableException reason)
                {
                    skipped.Add(new(test.Id, reason.Message));
                }
            }
        }

        if (chosen is not null && results.All(result => result.Id != chosen.Id))
        {
            results.Insert(0, chosen);
        }

        return new(verdict, Verdicts.OfEffects(results, level), [.. results], [.. skipped]);
    }

    private static TestOptions Options(
        TestDefinition[] tests,
        Settings settings,
        Neighbours? neighbours,
        params string[] alsoKnown
    )
    {
        if (settings.Has("neighbours"))
        {
            throw new PanelException("The neighbours are given as pairs of units, not as a text option.");
        }

        Catalogue.RequireKnown(
            neighbours is null ? settings.Names : settings.Names.Append("neighbours"),
            tests,
            alsoKnown
        );
        return new(settings, neighbours);
    }
}
