using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>Checks that a test applies, runs it, and attaches its p-value and warnings.</summary>
internal static class TestRunner
{
    public const string OwnNote =
        "This test is PanelNative's own: simulation supports it, and there is no published proof.";

    /// <summary>
    /// Throws <see cref="NotApplicableException"/>, with a whole sentence, if the test does not apply. Contradicted: a
    /// warning doubts an assumption.
    /// </summary>
    public static (TestResult Result, bool Contradicted) Run(
        TestDefinition test,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        try
        {
            return Explain($"Test {test.Id}", () => RunWhereItApplies(test, analysis, options.For(test)));
        }
        catch (NotApplicableException reason)
        {
            throw new NotApplicableException(reason.Message + Spacing.Hint(reason.Message, analysis.Warnings));
        }
    }

    /// <summary>With the default options, and without the cost of the warnings.</summary>
    public static double PValue(TestDefinition test, FitAnalysis analysis) =>
        test.Run(Subject(test, analysis), TestOptions.Default) is var outcome && double.IsFinite(outcome.Statistic)
            ? FromLaw(outcome, test.Tail)
            : 1;

    public static double FromLaw(Outcome outcome, Tail tail) =>
        outcome.UpperTail?.Invoke()
        ?? tail switch
        {
            Tail.Greater => Tails.Normal(outcome.Statistic),
            Tail.Less => Tails.Normal(-outcome.Statistic),
            _ => 2 * Tails.Normal(Math.Abs(outcome.Statistic)),
        };

    /// <summary>Reasons are written as what the subject "needs"; this puts the subject in front.</summary>
    public static T Explain<T>(string subject, Func<T> compute)
    {
        try
        {
            return compute();
        }
        catch (NotApplicableException reason)
        {
            throw new NotApplicableException($"{subject} {reason.Message}.");
        }
    }

    private static (TestResult, bool) RunWhereItApplies(TestDefinition test, FitAnalysis analysis, TestOptions options)
    {
        (TestResult, bool) RunOn(FitAnalysis fit) =>
            Evaluate(test, Subject(test, fit), options, DoubtsAboutFit(test, fit));

        if (!options.Balanced || !LacksBalance(test, SizeFor(test, Subject(test, analysis))))
        {
            return RunOn(analysis);
        }

        BalancedRefit refit = BalancedRefit.For(test, analysis);
        try
        {
            (TestResult result, bool doubted) = RunOn(refit.Analysis);
            return (result with { Note = $"{refit.Note} {result.Note}".TrimEnd() }, doubted);
        }
        catch (NotApplicableException reason)
        {
            throw new NotApplicableException($"{reason.Message}. {refit.Note.TrimEnd('.')}");
        }
    }

    private static Size SizeFor(TestDefinition test, FitAnalysis analysis) =>
        test.Family.FitsOwnModels
            ? new(analysis.Given.Layout.Units, analysis.Given.Layout.Periods, analysis.Given.Layout.Rows)
            : new(analysis.Shape.Units, analysis.Shape.Periods, analysis.Shape.Rows);

    private static bool LacksBalance(TestDefinition test, Size size) =>
        test.Needs.HasFlag(Needs.Balance) && size.Rows != size.Units * size.Periods;

    /// <summary>The fit that the test reads, which need not be the user's.</summary>
    private static FitAnalysis Subject(TestDefinition test, FitAnalysis analysis)
    {
        if (test.Needs.HasFlag(Needs.UnitRegressions))
        {
            return analysis.WithDummyColumns.UnitRegressions;
        }

        return test.Needs.HasFlag(Needs.DummyColumns) ? analysis.WithDummyColumns : analysis;
    }

    /// <summary>From the user's own fit, which a test with another <see cref="Subject"/> does not see.</summary>
    private static PanelWarning[] DoubtsAboutFit(TestDefinition test, FitAnalysis analysis)
    {
        PanelWarning[] unmeasured = Unmeasured.Warnings(test, analysis);
        if (!test.Needs.HasFlag(Needs.UnitRegressions) || !analysis.Shape.TimeEffectsRemoved)
        {
            return unmeasured;
        }

        var lostEffects = new PanelWarning(
            "time_effects",
            $"This test fits a regression for each unit, without the time effects or period means that this fit "
                + "removes, so it takes those for dependence.",
            PanelWarning.UseInstead("combined")
        );
        return [.. unmeasured, lostEffects];
    }

    private static (TestResult, bool) Evaluate(
        TestDefinition test,
        FitAnalysis analysis,
        TestOptions options,
        PanelWarning[] aboutFit
    )
    {
        Size size = SizeFor(test, analysis);
        RequireShape(test, size, WayToBalance(analysis, options));
        Outcome outcome = test.Run(analysis, options);
        if (!double.IsFinite(outcome.Statistic))
        {
            throw new NotApplicableException(
                "has no finite value here: the residuals are degenerate, or a matrix changed after it was fitted"
            );
        }

        Tail tail = options.Tail ?? test.Tail;
        bool tests = test.Distribution != TestDefinition.None;
        double? pvalue = null;
        if (tests)
        {
            pvalue =
                options.Resamples > 0
                    ? Resampling.PValue(test, outcome, analysis, options, tail)
                    : FromLaw(outcome, tail);
        }

        PanelWarning[] own =
        [
            .. aboutFit,
            .. outcome.Warnings,
            .. test.Family.Warnings(test, outcome, analysis, options),
        ];
        Dictionary<string, double> details = new(outcome.Details);
        if (outcome.Pairs is { } pairs)
        {
            details["pairs"] = pairs.Used;
        }

        if (options.Resamples > 0)
        {
            details["resamples"] = options.Resamples;
        }

        string?[] notes =
        [
            test.Note,
            test.Reference == TestDefinition.OwnReference ? OwnNote : null,
            options.Resamples > 0 ? Resampling.Assumes(options.Scheme) : null,
        ];
        var result = new TestResult(
            test.Id,
            options.Neighbours is null ? test.Name : $"{test.Name}, among neighbours",
            test.Family.Id,
            outcome.Statistic,
            pvalue,
            outcome.DegreesOfFreedom,
            options.Resamples > 0 ? "resampled" : test.Distribution,
            tests ? TestOptions.Name(tail) : null,
            test.Hypothesis.Null,
            test.Hypothesis.Alternative,
            test.Reference,
            notes.Any(note => note is not null) ? string.Join(' ', notes.OfType<string>()) : null,
            (long)size.Units,
            size.Periods,
            details,
            outcome.Pair,
            [
                .. (test.Family.FitsOwnModels ? analysis.Fit.Omissions.OfData() : analysis.Warnings)
                    .Concat(own)
                    .Distinct(),
            ]
        );
        return (result, own.Any(Doubt.Is));
    }

    /// <summary>A part is unbalanced only if its fit left out further rows, and then the option is no advice.</summary>
    private static string WayToBalance(FitAnalysis analysis, TestOptions options) =>
        (options.Balanced, analysis.HasRows) switch
        {
            (true, _) => "",
            (_, true) => ". With the option balanced, it runs on the largest balanced part",
            _ => ". On one machine, the option balanced runs it on the largest balanced part",
        };

    private static void RequireShape(TestDefinition test, Size size, string wayToBalance)
    {
        (double units, int periods, double rows) = size;
        if (LacksBalance(test, size))
        {
            string[] others =
            [
                .. test.Family.Tests.Where(other => !other.Needs.HasFlag(Needs.Balance)).Select(other => other.Id),
            ];
            throw new NotApplicableException(
                $"needs a balanced panel, and this one is unbalanced ({Phrase.Whole((long)rows)} of "
                    + $"{Phrase.Whole((long)units * periods)} rows)"
                    + wayToBalance
                    + (others.Length > 0 ? $". These do apply: {string.Join(", ", others)}" : "")
            );
        }

        if (units < test.FewestUnits || periods < test.FewestPeriods)
        {
            (int needed, double found, string noun) =
                units < test.FewestUnits
                    ? (test.FewestUnits, units, "units")
                    : (test.FewestPeriods, periods, "periods");
            throw new NotApplicableException($"needs at least {needed} {noun}, and the panel has {found}");
        }
    }

    private readonly record struct Size(double Units, int Periods, double Rows);
}
