namespace PanelNative.Inference;

/// <summary>One coefficient. All is null where it was left out, and all but the estimate where its variance vanishes.</summary>
internal sealed record Term(
    string Name,
    double? Estimate,
    double? Se,
    double? T,
    double? Pvalue,
    double? Lower,
    double? Upper
);

/// <summary>A model's coefficients with their standard errors.</summary>
/// <param name="Method">The se that was used.</param>
/// <param name="Description">The same, for a table's note.</param>
/// <param name="Reason">Why it was chosen, if it was.</param>
/// <param name="SmallSample">Whether the small-sample factors were applied.</param>
/// <param name="Level">The intervals cover 1 less this.</param>
/// <param name="Df">Of the t distribution; null for the normal.</param>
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
);
