namespace PanelNative.Families;

/// <summary>The published tests that bear the verdict out. They never change it.</summary>
internal static class PublishedSupport
{
    private static readonly string[] OfMean = ["cd"],
        OfSquares = ["pet", "rlm", "lm_bc"];

    public static string[] Ids => [.. OfMean, .. OfSquares];

    /// <summary>
    /// The tests that look for the kind of dependence that was found, or for both kinds if none was. One dissent among
    /// them leaves none, so that a paper does not cite the agreeable ones alone.
    /// </summary>
    public static TestResult[] Of(Verdict verdict, TestResult[] undoubted)
    {
        TestResult[] ofMean = Array.FindAll(undoubted, test => OfMean.Contains(test.Id)),
            ofSquares = Array.FindAll(undoubted, test => OfSquares.Contains(test.Id));
        TestResult[] relevant = verdict switch
        {
            // CD is two-sided, and a common shock makes it positive.
            { Dependence: true, Kind: Combined.CommonShock } => Array.FindAll(ofMean, test => test.Statistic > 0),
            { Dependence: true, Kind: Combined.ManyCorrelations } => ofSquares,
            { Dependence: false } when ofMean.Length > 0 && ofSquares.Length > 0 => [.. ofMean, .. ofSquares],
            _ => [],
        };
        return relevant.All(test => (test.Pvalue < verdict.Level) == verdict.Dependence) ? relevant : [];
    }
}
