namespace PanelNative.Diagnostics;

internal sealed record SkippedTest(string Id, string Reason);

internal sealed record NamedPair(string First, string Second, double Correlation, int Periods);

/// <summary>How large the dependence is. SampledUnits is null when every pair was visited.</summary>
internal sealed record DependenceSize(
    double MeanCorrelation,
    double ChanceMeanCorrelation,
    double MeanAbsCorrelation,
    double ChanceMeanAbsCorrelation,
    int? SampledUnits,
    NamedPair[] TopPairs
);

/// <summary>Test is null where no test is reliable.</summary>
internal sealed record Verdict(
    string? Test,
    bool Reliable,
    bool? Dependence,
    double? Pvalue,
    double Level,
    string Reason,
    DependenceSize? Size,
    string Text
);

/// <summary>Choice is pooled, individual, time or twoways.</summary>
internal sealed record EffectsVerdict(string Choice, string Text);

internal sealed record FitSummary(
    string Model,
    bool Dynamic,
    string Response,
    string[] Regressors,
    string Unit,
    string Time,
    long Units,
    int Periods,
    long Rows,
    bool Balanced,
    PanelWarning[] Warnings
);

internal sealed record Coefficient(string Name, double? Estimate);

internal sealed record MomentEstimate(
    string Component,
    string Quantity,
    double? Estimate,
    double? StandardError,
    double? Lower,
    double? Upper
);

internal sealed record MomentEstimates(MomentEstimate[] Estimates, PanelWarning[] Warnings);
