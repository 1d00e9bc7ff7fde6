using System.Text.Json.Serialization;

namespace PanelNative.Inference;

/// <summary>One of the two intervals that auto compared. Null where it has none.</summary>
internal sealed record Candidate(double Se, double? Df, double Lower, double Upper);

/// <summary>One coefficient. All is null where it was left out, and all but the estimate where its variance vanishes.</summary>
internal sealed record Term(
    string Name,
    double? Estimate,
    double? Se,
    double? T,
    double? Pvalue,
    double? Lower,
    double? Upper
)
{
    /// <summary>Of the t distribution that it was compared with; null for the normal.</summary>
    public double? Df { get; init; }

    /// <summary>The mean of its variance's estimate over the truth, if the errors are white.</summary>
    public double? Bias { get; init; }

    /// <summary>That estimate's degrees of freedom, by Satterthwaite's rule.</summary>
    public double? EffectiveDf { get; init; }

    /// <summary>For auto, how many clusters really carry it.</summary>
    public double? Clusters { get; init; }

    /// <summary>Its interval by clustering, if auto compared two for any term.</summary>
    public Candidate? Clustered { get; init; }

    /// <summary>Its interval from cosines, if auto compared that.</summary>
    public Candidate? Cosine { get; init; }

    /// <summary>Whether auto took that one. It then has its degrees of freedom, and where both have the same, the wider wins.</summary>
    [JsonIgnore]
    public bool IsFromCosines =>
        Se is not null
        && Cosine is not null
        && Df == Cosine.Df
        && (Clustered is null || Df != Clustered.Df || Cosine.Se > Clustered.Se);
}

/// <summary>A model's coefficients with their standard errors.</summary>
/// <param name="Method">The se that was used.</param>
/// <param name="Description">The same, for a table's note.</param>
/// <param name="Reason">Why it was chosen, if it was.</param>
/// <param name="SmallSample">Whether the small-sample factors were applied.</param>
/// <param name="Level">The intervals cover 1 less this.</param>
/// <param name="Df">Of the t distribution, or the least of the terms'; null for the normal.</param>
/// <param name="Terms">In the order of the coefficients.</param>
/// <param name="Covariance">In that order too.</param>
/// <param name="Warnings">Of the fit and of the method.</param>
internal sealed record Estimates(
    string Method,
    string Description,
    string? Reason,
    bool SmallSample,
    double Level,
    double? Df,
    Term[] Terms,
    double?[][] Covariance,
    PanelWarning[] Warnings
)
{
    /// <summary>The names of what it clusters by.</summary>
    public string[]? Cluster { get; init; }

    /// <summary>How many clusters each of those has. Null for means of the units' own slopes.</summary>
    public int[]? ClusterCounts { get; init; }

    /// <summary>The rows and the units that count: a unit whose only row its effect fits does not.</summary>
    public long? Rows { get; init; }

    public long? Units { get; init; }

    /// <summary>Why the covariance must not go into another program's joint test, if it must not.</summary>
    public PanelWarning? Joint { get; init; }

    /// <summary>Each of the two covariances that auto compared, if it did, for joint tests.</summary>
    public double?[][]? ClusteredCovariance { get; init; }

    public double?[][]? CosineCovariance { get; init; }

    /// <summary>With instruments, one for each endogenous regressor that was kept.</summary>
    public InstrumentTest[]? FirstStage { get; init; }

    /// <summary>With more instruments than endogenous regressors: the test that all of them are valid.</summary>
    public InstrumentTest? Overidentification { get; init; }

    /// <summary>A table stored without the terms' own degrees of freedom has one number for all.</summary>
    public double? FreedomOf(Term term) => Rows is null ? Df : term.Df;
}
