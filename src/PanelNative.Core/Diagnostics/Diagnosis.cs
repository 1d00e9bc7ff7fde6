using PanelNative.Numerics;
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
        PanelWarning[] unused = options.UnusedBy(tests);
        IEnumerable<TestResult> results = tests.Select(test => TestRunner.Run(test, analysis, options).Result);
        return new([], [.. results.Select(result => result with { Warnings = [.. result.Warnings, .. unused] })], [])
        {
            Seed = options.Seed,
            Level = Settings.None.Level,
        };
    }

    /// <summary>
    /// With no ids: the verdict and the usual tests. A test that does not apply is listed with the reason, and so is
    /// one that has not been measured on this fit, unless it was named. The setting question keeps only the families
    /// that it names.
    /// </summary>
    public static Diagnosis Diagnose(
        FitAnalysis analysis,
        IReadOnlyList<string> ids,
        Settings settings,
        Neighbours? neighbours
    )
    {
        bool unasked = ids.Count == 0,
            judged = settings.Flag("verdict", unasked);
        IReadOnlyList<Family> families = Questions(settings, unasked);
        IEnumerable<string> usual = families
            .Where(family => family.Concerns(analysis))
            .SelectMany(family => family.Usual);
        TestDefinition[] tests = [.. (unasked ? usual : ids).Select(Catalogue.Find).Distinct()];
        TestOptions options = Prepare(analysis, tests, settings, neighbours, "verdict", "level", "seed", "question");
        double level = settings.Level;
        IEnumerable<TestDefinition> essential = families
            .SelectMany(family => judged ? family.Essential : [])
            .Select(Catalogue.Find);
        TestDefinition[] wanted = [.. essential.Except(tests), .. tests];
        TestDefinition[] unmeasured = Array.FindAll(wanted, test => Unmeasured.Is(test, analysis));
        TestDefinition[] passedOver =
        [
            .. unmeasured.Where(test =>
                (unasked || !tests.Contains(test)) && !Unmeasured.IsShownAnyway(test, analysis)
            ),
        ];
        List<(TestResult Result, bool Doubted)> results = [];
        List<SkippedTest> skipped = [.. passedOver.Select(test => PassOver(test, analysis))];
        ILookup<bool, TestDefinition> alternative = wanted.ToLookup(test =>
            unasked && test.Family.UnitsForOneAnswer is not null && tests.Contains(test)
        );

        // The conclusions and the next step count as one more.
        double steps = alternative[false].Count() + alternative[true].DistinctBy(test => test.Family).Count() + 1;
        int begun = 0;
        foreach (TestDefinition test in alternative[false].Except(passedOver))
        {
            Progress.Announce("diagnosis", begun++ / steps);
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
            Progress.Announce("diagnosis", begun++ / steps);
            TestDefinition listed = family.Except(passedOver).FirstOrDefault() ?? family.First();
            try
            {
                results.AddRange(new Alternatives(family.Key, analysis, options).Shown(level, listed));
            }
            catch (NotApplicableException reason)
            {
                skipped.Add(new(listed.Id, reason.Message));
            }
        }

        Progress.Announce("diagnosis", begun / steps);
        skipped.RemoveAll(test => results.Exists(run => run.Result.Id == test.Id));

        // No answer rests on a test that was run by name on a fit that it has not been measured on.
        var measured = results.FindAll(run => unmeasured.All(test => test.Id != run.Result.Id));
        var findings = new Findings(analysis, measured, level, options.Seed, judged);
        Conclusion[] conclusions =
        [
            .. families.Select(family => Conclude(family, findings, unmeasured)).OfType<Conclusion>(),
        ];
        NextStep? next = unasked && !settings.Has("question") ? ChooseStep(analysis, conclusions) : null;
        TestResult[] shown =
        [
            .. results.Select(run => Reconciliation.Apply(run.Result, conclusions, analysis.Shape.Model)),
        ];
        return new(conclusions, shown, [.. skipped.DistinctBy(test => test.Id)], next)
        {
            Seed = options.Seed,
            Level = level,
        };
    }

    private static IReadOnlyList<Family> Questions(Settings settings, bool unasked)
    {
        if (!settings.Has("question"))
        {
            return Catalogue.Families;
        }

        if (!unasked)
        {
            throw new PanelException("Option 'question' chooses the tests, so give either it or a list of tests.");
        }

        string[] named = settings.All("question"),
            known = [.. Catalogue.Families.Select(family => family.Id)];
        return named.Except(known).FirstOrDefault() is { } stray
            ? throw Phrase.Unknown("question", stray, known)
            : [.. Catalogue.Families.Where(family => named.Contains(family.Id))];
    }

    private static SkippedTest PassOver(TestDefinition test, FitAnalysis analysis) =>
        new(test.Id, $"Test {test.Id} {Unmeasured.Reason(test, analysis)}. Ask for it by name to run it.");

    /// <summary>From the family's own results. If unmeasured tests leave it without an answer, it says so.</summary>
    private static Conclusion? Conclude(Family family, Findings all, TestDefinition[] unmeasured)
    {
        Findings findings = all with { Results = [.. all.Results.Where(run => run.Result.Family == family.Id)] };
        TestDefinition[] missing = Array.FindAll(unmeasured, test => test.Family == family);
        if (missing.Length == 0)
        {
            return family.Conclude(findings);
        }

        Conclusion? conclusion = findings.Results.Count > 0 ? family.Conclude(findings) : null;
        return conclusion is null && findings.Asked
            ? family.Withhold(findings, Unmeasured.Reason(missing, findings.Analysis))
            : conclusion;
    }

    /// <summary>The first family's that names another model, or else the first family's.</summary>
    private static NextStep? ChooseStep(FitAnalysis analysis, Conclusion[] conclusions)
    {
        NextStep[] steps =
        [
            .. conclusions
                .Select(conclusion => Catalogue.FamilyOf(conclusion.Family)!.Next(analysis, conclusion, conclusions))
                .OfType<NextStep>(),
        ];
        return Array.Find(steps, step => step.Model is not null) ?? steps.FirstOrDefault();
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
