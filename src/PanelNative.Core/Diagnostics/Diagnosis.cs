using PanelNative.Families;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Diagnostics;

internal sealed record SkippedTest(string Id, string Reason);

/// <summary>Many tests on one fit, sharing their work.</summary>
internal sealed record Diagnosis(
    Conclusion[] Conclusions,
    TestResult[] Tests,
    SkippedTest[] Skipped,
    NextStep? Next = null
)
{
    public long Seed { get; init; }

    public double Level { get; init; }

    /// <summary>About a second of work on pairs, in the units of <see cref="PairTiles.Cost"/>.</summary>
    private const double LongestUnasked = 5e10;

    /// <summary>Every test must apply.</summary>
    public static Diagnosis Test(
        FitAnalysis analysis,
        IReadOnlyList<string> ids,
        Settings settings,
        Neighbours? neighbours
    )
    {
        TestDefinition[] tests =
            ids.Count > 0
                ? [.. ids.Select(Catalogue.Find)]
                : throw Phrase.Unknown("test", "", Catalogue.All.Select(test => test.Id));
        TestOptions options = Prepare(analysis, tests, settings, neighbours);
        return new([], [.. tests.Select(test => TestRunner.Run(test, analysis, options).Result)], [])
        {
            Seed = options.Seed,
            Level = Settings.None.Level,
        };
    }

    /// <summary>A test that does not apply is listed with the reason. With no ids: the verdict and the usual tests.</summary>
    public static Diagnosis Diagnose(
        FitAnalysis analysis,
        IReadOnlyList<string> ids,
        Settings settings,
        Neighbours? neighbours
    )
    {
        bool unasked = ids.Count == 0,
            judged = settings.Flag("verdict", unasked);
        TestDefinition[] tests =
        [
            .. (unasked ? Catalogue.Families.SelectMany(family => family.Usual) : ids)
                .Select(Catalogue.Find)
                .Distinct(),
        ];
        TestOptions options = Prepare(analysis, tests, settings, neighbours, "verdict", "level", "seed");
        (List<(TestResult Result, bool Doubted)> results, List<SkippedTest> skipped, double level) = (
            [],
            [],
            settings.Level
        );
        IEnumerable<TestDefinition> essential = Catalogue
            .Families.SelectMany(family => judged ? family.Essential : [])
            .Select(Catalogue.Find);
        ILookup<bool, TestDefinition> alternative = tests.ToLookup(test =>
            unasked && test.Family.UnitsForOneAnswer is not null
        );
        foreach (TestDefinition test in essential.Except(tests).Concat(alternative[false]))
        {
            try
            {
                if (unasked && neighbours is null)
                {
                    RequireQuick(test, analysis);
                }

                results.Add(TestRunner.Run(test, analysis, options));
            }
            catch (NotApplicableException reason)
            {
                skipped.Add(new(test.Id, reason.Message));
            }
        }

        foreach (IGrouping<Family, TestDefinition> family in alternative[true].GroupBy(test => test.Family))
        {
            try
            {
                results.Add(FirstThatHolds([.. family], analysis, options));
            }
            catch (NotApplicableException reason)
            {
                skipped.Add(new(family.First().Id, reason.Message));
            }
        }

        Conclusion[] conclusions =
        [
            .. Catalogue
                .Families.Select(family =>
                    family.Conclude(
                        new(
                            analysis,
                            results.FindAll(run => run.Result.Family == family.Id),
                            level,
                            options.Seed,
                            judged
                        )
                    )
                )
                .OfType<Conclusion>(),
        ];
        Verdict? verdict = conclusions.Select(conclusion => conclusion.Detail).OfType<Verdict>().SingleOrDefault();
        return new(
            conclusions,
            [.. results.Select(run => run.Result)],
            [.. skipped],
            unasked && verdict is not null ? NextStep.Of(analysis, verdict) : null
        )
        {
            Seed = options.Seed,
            Level = level,
        };
    }

    /// <summary>If none holds, the first that ran; if none ran, the first one's reason.</summary>
    private static (TestResult, bool) FirstThatHolds(TestDefinition[] tests, FitAnalysis analysis, TestOptions options)
    {
        int most = tests[0].Family.UnitsForOneAnswer!.Value;
        FitAnalysis sample = TestRunner.Explain($"Test {tests[0].Id}", () => analysis.Sample(most));
        List<(TestResult Result, bool Doubted)> runs = [];
        NotApplicableException? failure = null;
        foreach (TestDefinition test in tests.TakeWhile(_ => runs.TrueForAll(run => run.Doubted)))
        {
            try
            {
                runs.Add(TestRunner.Run(test, sample, options));
            }
            catch (NotApplicableException reason)
            {
                failure ??= reason;
            }
        }

        (TestResult result, bool doubted) = runs.Count > 0 ? runs.MinBy(run => run.Doubted) : throw failure!;
        string note = $"From {Phrase.Whole(most)} units drawn at random; ask for it by name to use them all.";
        return (sample == analysis ? result : result with { Note = $"{result.Note} {note}".TrimStart() }, doubted);
    }

    private static void RequireQuick(TestDefinition test, FitAnalysis analysis)
    {
        if (test.Needs.HasFlag(Needs.PairSums) && analysis.PairCost > LongestUnasked)
        {
            throw new NotApplicableException(
                $"Test {test.Id} would take long: with these gaps it must visit all {Phrase.Whole((long)analysis.Shape.Pairs)} pairs. Ask for it by name to run it."
            );
        }
    }

    private static TestOptions Prepare(
        FitAnalysis analysis,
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
        analysis.WantsTraces = neighbours is null && tests.Any(test => test.Weakness.HasFlag(Weakness.Squares));
        return new(settings, neighbours);
    }
}
