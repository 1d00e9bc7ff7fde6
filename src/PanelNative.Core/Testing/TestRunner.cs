using PanelNative.Numerics;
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
    ) =>
        Explain(
            $"Test {test.Id}",
            () => Evaluate(test, Subject(test, analysis), options.For(test), DoubtsAboutFit(test, analysis))
        );

    /// <summary>With the default options, and without the cost of the warnings.</summary>
    public static double PValue(TestDefinition test, FitAnalysis analysis) =>
        test.Run(Subject(test, analysis), TestOptions.Default) is var outcome && double.IsFinite(outcome.Statistic)
            ? FromLaw(outcome, test.Tail)
            : 1;

    private static double FromLaw(Outcome outcome, Tail tail) =>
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
            $"{test.Id} fits a regression for each unit, without the time effects or period means that this fit "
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
        (double units, int periods, double rows) = test.Family.FitsOwnModels
            ? (analysis.Given.Layout.Units, analysis.Given.Layout.Periods, analysis.Given.Layout.Rows)
            : (analysis.Shape.Units, analysis.Shape.Periods, analysis.Shape.Rows);
        RequireShape(test, units, periods, rows);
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
            (long)units,
            periods,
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

    private static void RequireShape(TestDefinition test, double units, int periods, double rows)
    {
        if (test.Needs.HasFlag(Needs.Balance) && rows != units * periods)
        {
            string[] others =
            [
                .. test.Family.Tests.Where(other => !other.Needs.HasFlag(Needs.Balance)).Select(other => other.Id),
            ];
            throw new NotApplicableException(
                $"needs a balanced panel, and this one is unbalanced ({Phrase.Whole((long)rows)} of "
                    + $"{Phrase.Whole((long)units * periods)} rows)"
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
}
