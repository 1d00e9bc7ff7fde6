using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>A family's answer to its question.</summary>
/// <param name="Family">Its id.</param>
/// <param name="Answer">In a few words.</param>
/// <param name="Found">Whether the null is rejected; null for "cannot tell".</param>
/// <param name="Test">The id of the test behind it, if any.</param>
/// <param name="Text">The answer in full.</param>
internal sealed record Conclusion(string Family, string Answer, bool? Found, string? Test, string Text)
{
    /// <summary>What to do about it, in one sentence, if the model as it stands calls for anything.</summary>
    public string? Advice { get; init; }

    /// <summary>What the report keeps in a field of its own.</summary>
    [System.Text.Json.Serialization.JsonIgnore]
    public object? Detail { get; init; }
}

/// <summary>What a family concludes from.</summary>
/// <param name="Analysis">The fit.</param>
/// <param name="Results">Of the family's tests that ran, each with whether a warning doubts it.</param>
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
/// Tests of one question. The family owns its title, hypothesis, data, warnings, conclusion and null design; reports
/// and simulations loop over the families, so a new one is a folder in Families and a line in the catalogue.
/// </summary>
internal abstract class Family
{
    public abstract string Id { get; }

    /// <summary>Heads its part of a report.</summary>
    public abstract string Title { get; }

    public abstract Hypothesis Hypothesis { get; }

    /// <summary>What a rejection is evidence of.</summary>
    public virtual string Departure => Hypothesis.Alternative;

    /// <summary>The ids of the tests that a diagnosis runs unasked.</summary>
    public abstract string[] Usual { get; }

    /// <summary>
    /// The usual tests are alternatives: a diagnosis shows the first that no warning doubts, on at most this many units.
    /// Null if it runs them all, on every unit.
    /// </summary>
    public virtual int? UnitsForOneAnswer => null;

    /// <summary>The ids of those that run whenever the verdict is asked for.</summary>
    public virtual string[] Essential => [];

    /// <summary>Its tests fit models of their own to the data, in place of reading the fit's residuals.</summary>
    public virtual bool FitsOwnModels => false;

    public TestDefinition[] Tests => field ??= [.. Definitions.Select(test => test with { Family = this })];

    protected abstract IEnumerable<TestDefinition> Definitions { get; }

    public TestDefinition this[string id] => Tests.First(test => test.Id == id);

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
}
