using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>What a test asks.</summary>
/// <param name="Null">In words.</param>
/// <param name="Alternative">In words.</param>
/// <param name="NullDesign">The settings that make the null true in a simulation.</param>
internal sealed record Hypothesis(string Null, string Alternative, Settings NullDesign);

[Flags]
internal enum Needs
{
    Nothing = 0,
    Balance = 1,

    /// <summary>It uses the heterogeneous model's residuals, whatever the fit's model.</summary>
    UnitRegressions = 2,

    /// <summary>On an unbalanced panel it may have to visit every pair.</summary>
    PairSums = 4,

    /// <summary>It fits a model of its own, though the rest of its family reads the residuals.</summary>
    Data = 8,

    /// <summary>It fits the regressors without time effects, so period dummies must be among them.</summary>
    DummyColumns = 16,
}

/// <summary>The departures from independent, identically distributed errors that move a test's size.</summary>
[Flags]
internal enum Weakness
{
    None = 0,

    /// <summary>It adds up squared correlations, so any excess in their variance grows with n.</summary>
    Squares = 1,

    /// <summary>It adds up correlations, so an excess in their variance widens it.</summary>
    Mean = 2,

    /// <summary>It looks at the largest correlations.</summary>
    Extremes = 4,
    TimeEffects = 8,
    Heteroskedasticity = 16,
    HeavyTails = 32,

    /// <summary>It assumes that the other effect is absent.</summary>
    OtherEffect = 64,

    /// <summary>It takes serial correlation for an individual effect.</summary>
    Persistence = 128,

    Dependence = 256,
    SerialCorrelation = 512,

    /// <summary>The variance changes from period to period.</summary>
    Volatility = 1024,

    /// <summary>It estimates its own variance from the units, which takes a few dozen.</summary>
    FewUnits = 2048,

    /// <summary>The regressors must be strictly exogenous.</summary>
    LaggedResponse = 4096,

    /// <summary>Dependent errors harm it only if the regressors share their factor.</summary>
    DependentScores = 8192,
}

/// <summary>A test's entry in the catalogue.</summary>
internal sealed record TestDefinition(
    string Id,
    string Name,
    string Reference,
    Func<FitAnalysis, TestOptions, Outcome> Run
)
{
    public const string Normal = "normal",
        ChiSquared = "chi-squared",
        None = "none";

    /// <summary>The reference of every test that is this project's own.</summary>
    public const string OwnReference = "PanelNative's own; simulation supports it, and there is no published proof";

    /// <summary>Set by the family that lists the test.</summary>
    public Family Family { get; init; } = null!;

    /// <summary>The family's, unless the test has its own.</summary>
    public Hypothesis Hypothesis
    {
        get => field ?? Family.Hypothesis;
        init;
    }

    /// <summary>The family's, unless the test has its own. On any other fit a diagnosis passes it over.</summary>
    public MeasuredFits[] MeasuredOn
    {
        get => field ?? Family.MeasuredOn;
        init;
    }

    /// <summary>
    /// The p-value that it would give with a strong departure in this fit. Without one, it carries no "no evidence".
    /// </summary>
    public Func<FitAnalysis, double>? StrongPValue { get; init; }

    /// <summary>
    /// Where this is false, a diagnosis tries the family's other usual tests first. It must not throw.
    /// </summary>
    public Func<FitAnalysis, bool>? Leads { get; init; }

    public required string Assumptions { get; init; }

    public string Distribution { get; init; } = Normal;

    public Tail Tail { get; init; }

    public Needs Needs { get; init; }

    /// <summary>It cannot run on bare residuals.</summary>
    public bool NeedsData => Family.FitsOwnModels || (Needs & (Needs.UnitRegressions | Needs.Data)) != 0;

    public Weakness Weakness { get; init; }

    public int FewestUnits { get; init; } = 2;

    public int FewestPeriods { get; init; } = 2;

    /// <summary>
    /// For a test of effects: it holds without independence over time, and needs none of their warnings.
    /// </summary>
    public bool AllowsSerialCorrelation { get; init; }

    public string[] OwnOptions { get; init; } = [];

    public string[] Aliases { get; init; } = [];

    /// <summary>Said with every result.</summary>
    public string? Note { get; init; }

    public string[] Options =>
        [
            .. OwnOptions
                .Concat(Distribution == Normal ? ["alternative"] : [])
                .Concat(Family.Options(this))
                .Concat(Needs.HasFlag(Needs.Balance) ? ["balanced"] : [])
                .Distinct(),
        ];
}
