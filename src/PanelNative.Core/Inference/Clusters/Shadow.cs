namespace PanelNative.Inference;

/// <summary>What an estimator of one coefficient's variance does if the errors are white.</summary>
/// <param name="Share">Its mean over the true variance.</param>
/// <param name="Freedom">Satterthwaite's degrees of freedom.</param>
internal sealed record Reach(double Share, double Freedom)
{
    /// <summary>From the mean and half the variance of an estimator of a variance of <paramref name="whole"/>.</summary>
    public static Reach Of(double mean, double squares, double whole) =>
        mean > 1e-12 * whole ? new(mean / whole, Math.Max(1, mean * mean / squares)) : new(0, 1);
}

/// <summary>
/// What the residuals show of one coefficient's weights a. With a_g those of cluster g and M the fit's residual maker,
/// white errors give the totals a_g'e the covariances a_g'Ma_h. Every estimator here is a quadratic form in those totals,
/// so this one matrix gives its bias and its degrees of freedom.
/// </summary>
/// <param name="Whole">Σa² over all rows.</param>
/// <param name="Carriers">The places among all the terms' carriers of those that carry this one.</param>
/// <param name="Wholes">Their Σa².</param>
/// <param name="Shown">Their a_g'Ma_h, row by row.</param>
/// <param name="OthersFourths">Σ(Σa²)² over the other clusters.</param>
/// <param name="OthersShare">Of their Σa², what the fit is taken to leave: as much as of an average cluster.</param>
internal sealed record Shadow(
    double Whole,
    int[] Carriers,
    double[] Wholes,
    double[] Shown,
    double OthersFourths,
    double OthersShare
)
{
    public double OthersWhole => Math.Max(0, Whole - Wholes.Sum());

    public double Between(int g, int h) => Shown[(g * Carriers.Length) + h];

    /// <summary>Of Σ(scale·a_g'e)², with a scale for each carrier and one for the others: its mean, and half its variance.</summary>
    public (double Mean, double Squares) Moments(double[] scales, double othersScale)
    {
        double others = othersScale * othersScale * OthersShare,
            mean = others * OthersWhole,
            squares = others * others * OthersFourths;
        for (int g = 0; g < scales.Length; g++)
        {
            mean += scales[g] * scales[g] * Between(g, g);
            for (int h = 0; h < scales.Length; h++)
            {
                double covariance = scales[g] * scales[h] * Between(g, h);
                squares += covariance * covariance;
            }
        }

        return (mean, squares);
    }

    /// <summary>Of the plain sum of the totals' squares.</summary>
    public Reach PlainReach()
    {
        (double mean, double squares) = Moments(Array.ConvertAll(Wholes, _ => 1.0), 1);
        return Reach.Of(mean, squares, Whole);
    }
}
