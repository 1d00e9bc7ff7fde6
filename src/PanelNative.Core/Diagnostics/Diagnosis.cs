namespace PanelNative.Diagnostics;

/// <summary>Many tests on one fit, sharing their work.</summary>
internal sealed record Diagnosis(Verdict? Verdict, EffectsVerdict? Effects, TestResult[] Tests, SkippedTest[] Skipped)
{
    /// <summary>About a second of work on pairs, in the units of <see cref="PairTiles.Cost"/>.</summary>
    private const double LongestUnasked = 5e10;

    private static readonly string[] Usual =
    [
        "combined",
        "cd_filtered",
        "lm_far",
        "max_filtered",
        "lm_split",
        "pet",
        "rlm",
        "lm_bc",
        "cd",
        "cd_w",
        "john",
        "ju",
        "individual_robust",
        "time_robust",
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
        bool judged = settings.Flag("verdict", unasked);
        List<TestResult> unwarned = [];

        foreach (TestDefinition test in judged ? tests.Prepend(Combined.Definition).Distinct() : tests)
        {
            if (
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
                    (TestResult result, bool doubted) = TestRunner.Run(test, evidence, options);
                    results.Add(result);
                    unwarned.AddRange(test.Subject == Subject.Dependence && !doubted ? [result] : []);
                }
                catch (NotApplicableException reason)
                {
                    skipped.Add(new(test.Id, reason.Message));
                }
            }
        }

        Verdict? verdict = judged
            ? DependenceMeasure.AddTo(new DependenceVerdict(evidence, level).Decide(unwarned), evidence, options.Seed)
            : null;
        bool Ran(params TestDefinition[] both) => both.All(test => results.Exists(result => result.Id == test.Id));
        bool compared = Ran(FTests.Individual, FTests.Time) || Ran(RobustEffects.Individual, RobustEffects.Time);
        return new(verdict, compared ? EffectsChoice.Decide(evidence, level) : null, [.. results], [.. skipped]);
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
