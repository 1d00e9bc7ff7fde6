namespace PanelNative.Families;

internal sealed record NamedPair(string First, string Second, double Correlation, int Periods)
{
    public string Describe() => $"{Phrase.Quote(First)} and {Phrase.Quote(Second)} ({Phrase.Fixed(Correlation, 2)})";
}

/// <summary>How large the dependence is. SampledUnits is null when every pair was visited.</summary>
internal sealed record DependenceSize(
    double MeanCorrelation,
    double ChanceMeanCorrelation,
    double MeanAbsCorrelation,
    double ChanceMeanAbsCorrelation,
    int? SampledUnits,
    NamedPair[] TopPairs
);

/// <summary>Dependence is null where the answer is "cannot tell", and Test too where no test applies.</summary>
internal sealed record Verdict(
    string? Test,
    bool Reliable,
    bool? Dependence,
    double? Pvalue,
    double Level,
    string Reason,
    DependenceSize? Size,
    string Text
)
{
    /// <summary>If there is dependence: common_shock, many_correlations or few_pairs.</summary>
    public string? Kind { get; init; }

    /// <summary>For few_pairs, those pairs, with the correlations of their filtered normal scores.</summary>
    public NamedPair[]? Pairs { get; init; }

    /// <summary>The mean correlation that would be found 80% of the time; after time effects, its size in either sign.</summary>
    public double? DetectableCorrelation { get; init; }

    /// <summary>The same for correlations of mixed sign.</summary>
    public double? DetectableMixedCorrelation { get; init; }
}
