namespace PanelNative;

/// <summary>The result of one test.</summary>
/// <param name="Id">The test's id in the catalogue.</param>
/// <param name="Name">Its full name.</param>
/// <param name="Family">dependence, sphericity or effects.</param>
/// <param name="Statistic">Always finite.</param>
/// <param name="Pvalue">Null for a descriptive figure.</param>
/// <param name="Df">The null distribution's degrees of freedom, if it has any.</param>
/// <param name="Distribution">What the statistic was compared with.</param>
/// <param name="Alternative">The tail: greater, less or two-sided.</param>
/// <param name="NullHypothesis">In words.</param>
/// <param name="AlternativeHypothesis">In words.</param>
/// <param name="Reference">Where the test comes from.</param>
/// <param name="Note">What every user of this test should know.</param>
/// <param name="Units">The units used.</param>
/// <param name="Periods">The periods used.</param>
/// <param name="Details">Figures particular to the test.</param>
/// <param name="Pair">For the max test, the two units.</param>
/// <param name="Warnings">What was left out, and the assumptions that the data contradict.</param>
public sealed record TestResult(
    string Id,
    string Name,
    string Family,
    double Statistic,
    double? Pvalue,
    IReadOnlyList<double> Df,
    string Distribution,
    string? Alternative,
    string NullHypothesis,
    string AlternativeHypothesis,
    string Reference,
    string? Note,
    long Units,
    int Periods,
    IReadOnlyDictionary<string, double> Details,
    IReadOnlyList<string>? Pair,
    IReadOnlyList<PanelWarning> Warnings
);
