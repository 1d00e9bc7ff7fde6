using PanelNative.Numerics;

namespace PanelNative.Diagnostics;

/// <summary>What a test's null hypothesis denies.</summary>
internal enum Subject
{
    Dependence,
    Sphericity,
    IndividualEffects,
    TimeEffects,
    BothEffects,
}

[Flags]
internal enum Needs
{
    Nothing = 0,
    Balance = 1,

    /// <summary>It uses the heterogeneous model's residuals, whatever the fit's model.</summary>
    UnitRegressions = 2,

    /// <summary>On an unbalanced panel it may have to visit every pair.</summary>
    PairSums = 4,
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
}

/// <summary>A test's entry in the catalogue.</summary>
internal sealed record TestDefinition(
    string Id,
    string Name,
    string Reference,
    Func<Evidence, TestOptions, Outcome> Run
)
{
    public const string Normal = "normal",
        ChiSquared = "chi-squared",
        None = "none";

    /// <summary>The reference of every test that is this project's own.</summary>
    public const string OwnReference = "PanelNative's own; simulation supports it, and there is no published proof";

    public Subject Subject { get; init; }

    public required string Assumptions { get; init; }

    public string Distribution { get; init; } = Normal;

    public Tail Tail { get; init; }

    public Needs Needs { get; init; }

    public Weakness Weakness { get; init; }

    public int FewestUnits { get; init; } = 2;

    public int FewestPeriods { get; init; } = 2;

    /// <summary>For a test of effects: it holds without independence over time, and needs none of their warnings.</summary>
    public bool AllowsSerialCorrelation { get; init; }

    public string[] OwnOptions { get; init; } = [];

    public string[] Aliases { get; init; } = [];

    /// <summary>Said with every result.</summary>
    public string? Note { get; init; }

    public bool IsEffects => Subject >= Subject.IndividualEffects;

    public string Family =>
        IsEffects ? "effects"
        : Subject == Subject.Sphericity ? "sphericity"
        : "dependence";

    public string[] Options =>
        [
            .. OwnOptions
                .Concat(Distribution == Normal ? ["alternative"] : [])
                .Concat(Subject == Subject.Dependence && Distribution != None ? ["resamples", "scheme", "seed"] : [])
                .Distinct(),
        ];

    public (string Null, string Alternative) Hypotheses =>
        Subject switch
        {
            Subject.Dependence => ("no cross-sectional dependence", "cross-sectional dependence"),
            Subject.Sphericity => (
                "uncorrelated units with equal variances",
                "cross-sectional dependence or heteroskedasticity"
            ),
            Subject.IndividualEffects => ("no individual effects", "individual effects"),
            Subject.TimeEffects => ("no time effects", "time effects"),
            _ => ("no individual or time effects", "individual or time effects"),
        };
}

/// <summary>A statistic, and what is needed to judge it.</summary>
internal sealed record Outcome(double Statistic)
{
    public double[] DegreesOfFreedom { get; init; } = [];

    /// <summary>
    /// The p-value, unless the statistic is normal or descriptive. It is computed only when asked for.
    /// </summary>
    public Func<double>? UpperTail { get; init; }

    /// <summary>Larger is further from the null.</summary>
    public double Score { get; init; } = Statistic;

    /// <summary>
    /// Where the panel's shape alone puts the null, in standard deviations of the law it is compared with.
    /// </summary>
    public (double Mean, double Spread) Drift { get; init; } = (0, 1);

    /// <summary>The pairs used, and how many more there were.</summary>
    public (double Used, double Candidates)? Pairs { get; init; }

    public string[]? Pair { get; init; }

    public Dictionary<string, double> Details { get; init; } = [];

    public PanelWarning[] Warnings { get; init; } = [];

    /// <summary>The assumption checks, if they are not those of the fit's own residuals.</summary>
    public Func<AssumptionChecks>? Checks { get; init; }

    public static Outcome ChiSquared(double statistic, double df) =>
        new(statistic) { DegreesOfFreedom = [df], UpperTail = () => Tails.ChiSquared(statistic, df) };

    public Outcome Warned(IEnumerable<PanelWarning> more) => this with { Warnings = [.. Warnings, .. more] };

    public Outcome Over(PairSums sums) => this with { Pairs = (sums.Count, sums.Candidates) };
}
