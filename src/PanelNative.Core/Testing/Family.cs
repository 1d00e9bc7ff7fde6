using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>What a family concludes from.</summary>
/// <param name="Analysis">The fit.</param>
/// <param name="Results">Of the family's measured tests that ran, each with whether a warning doubts it.</param>
/// <param name="Level">Of significance.</param>
/// <param name="Seed">For any sample.</param>
/// <param name="Asked">The user asked for the verdict, and not only for tests.</param>
internal sealed record Findings(
    FitAnalysis Analysis,
    IReadOnlyList<(TestResult Result, bool Doubted)> Results,
    double Level,
    long Seed,
    bool Asked
);

/// <summary>
/// Tests of one question. The family owns its title, hypothesis, data, warnings, conclusion, part of a report and null
/// design; reports and simulations loop over the families, so a new one is a folder in Families and a line in the
/// catalogue.
/// </summary>
internal abstract class Family
{
    public abstract string Id { get; }

    /// <summary>Heads its part of a report.</summary>
    public abstract string Title { get; }

    public abstract Hypothesis Hypothesis { get; }

    /// <summary>What a rejection is evidence of.</summary>
    public virtual string Departure => Hypothesis.Alternative;

    /// <summary>The fits on which its tests have been measured, unless a test lists its own.</summary>
    public abstract MeasuredFits[] MeasuredOn { get; }

    /// <summary>The ids of the tests that a diagnosis runs unasked.</summary>
    public abstract string[] Usual { get; }

    /// <summary>
    /// The usual tests are alternatives: a diagnosis shows the one that <see cref="TestChoice"/> picks, on at most this
    /// many units. Null if it runs them all, on every unit.
    /// </summary>
    public virtual int? UnitsForOneAnswer => null;

    /// <summary>
    /// The ids of tests that programs look up in a report, even if the answer rests on another. Of alternatives, a
    /// diagnosis shows them in this order, as far as the first that no warning doubts.
    /// </summary>
    public virtual string[] AlwaysShown => [];

    /// <summary>
    /// The ids of its published tests that an answer can be cited from. Of alternatives, the first that holds is shown,
    /// and may take the place of an unpublished test.
    /// </summary>
    public virtual string[] Published => [];

    /// <summary>
    /// With more regressors than this, its tests would take far longer than the fit, and run only by name.
    /// </summary>
    public virtual int MostRegressorsUnasked => int.MaxValue;

    /// <summary>
    /// The ids of those that run whenever the verdict is asked for. If there are any, a table of tests marks the one
    /// behind the conclusion.
    /// </summary>
    public virtual string[] Essential => [];

    /// <summary>Its tests fit models of their own to the data, in place of reading the fit's residuals.</summary>
    public virtual bool FitsOwnModels => false;

    /// <summary>Where a report keeps the detail of its conclusion, if that has any.</summary>
    public virtual ReportField? Field => null;

    /// <summary>Its advice names a model that was not tried, so a next step that names one overrules it.</summary>
    public virtual bool AdviceYields => false;

    public TestDefinition[] Tests => field ??= [.. Definitions.Select(test => test with { Family = this })];

    protected abstract IEnumerable<TestDefinition> Definitions { get; }

    public TestDefinition this[string id] => Tests.First(test => test.Id == id);

    /// <summary>Whether a diagnosis of this fit runs its usual tests unasked.</summary>
    public virtual bool Concerns(FitAnalysis analysis) => true;

    /// <summary>The options that a test has by belonging here.</summary>
    public virtual string[] Options(TestDefinition test) => [];

    /// <summary>Where the data contradict the test's assumptions by enough to matter.</summary>
    public virtual IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) => [];

    /// <summary>Null if these results answer nothing.</summary>
    public virtual Conclusion? Conclude(Findings findings) => null;

    /// <summary>In place of a conclusion, for want of measured tests. Null for a family that never concludes.</summary>
    public virtual Conclusion? Withhold(Findings findings, string reason) =>
        new(Id, Conclusion.CannotTell, null, null, $"Cannot tell: {reason}.");

    /// <summary>Those of its <see cref="Published"/> tests, all undoubted, that a report may cite beside this conclusion.</summary>
    public virtual TestResult[] Support(Conclusion conclusion, TestResult[] undoubted) => [];

    /// <summary>What its conclusion puts on a report's first screen.</summary>
    public virtual AnswerLine[] Lines(Conclusion conclusion) =>
        [new(Title, Departure, conclusion.Answer, conclusion.Found, conclusion.Test)];

    /// <summary>What to do after a whole diagnosis, if it has a view. <paramref name="all"/> are every family's conclusions.</summary>
    public virtual NextStep? Next(FitAnalysis analysis, Conclusion conclusion, IReadOnlyList<Conclusion> all) => null;
}
