namespace PanelNative.Residuals;

/// <summary>
/// Pearson's χ² for equal variances over time. Each unit spreads a length of 1 over its periods, so the observed
/// Σᵢuᵢₜ² behave like counts with the expected means, but with <paramref name="noise"/> times a count's variance.
/// </summary>
/// <param name="observed">Σᵢ uᵢₜ² in each period.</param>
/// <param name="expected">Its mean if the variances are equal.</param>
/// <param name="noise">The mean over units of Σₜ(uᵢₜ² − 1/Tᵢ)².</param>
internal sealed class PeriodVariances(double[] observed, double[] expected, double noise)
{
    private readonly int[] periods = [.. Enumerable.Range(0, expected.Length).Where(t => expected[t] > 1e-9)];

    public int Freedom => periods.Length - 1;

    /// <summary>χ² with <see cref="Freedom"/> degrees of freedom if the variances are equal.</summary>
    public double Statistic => Testable ? Spread / noise : 0;

    /// <summary>The squared coefficient of variation of the periods' variances, less its share of noise.</summary>
    public double Dispersion => Testable ? (Spread - (Freedom * noise)) / expected.Sum() : 0;

    private bool Testable => noise >= 1e-9 && Freedom >= 1;

    private double Spread => periods.Sum(t => Math.Pow(observed[t] - expected[t], 2) / expected[t]);

    /// <summary>Each period's relative variance, drawn toward 1 by as much as it is uncertain.</summary>
    public double[] Shrunk()
    {
        double prior = noise / Dispersion;
        return [.. observed.Zip(expected, (sum, mean) => (sum + prior) / (Math.Max(0, mean) + prior))];
    }
}
