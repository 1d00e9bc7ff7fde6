using PanelNative.Numerics;

namespace PanelNative.Residuals;

/// <summary>
/// A common factor f adds a multiple of ff' to Σuu'. Its diagonal then looks like shared volatility, and its
/// off-diagonals' sums like serial correlation. But neither of those leaves anything after <see cref="FarProjection"/>,
/// and the factor fills those dimensions as fully as any others. So their mean square is the noise that a check must
/// stand out from, as in an analysis of variance.
/// </summary>
/// <param name="Ratio">That mean square, over what independent units give; 1 unless it is significantly more.</param>
/// <param name="Dimensions">How many it was measured on.</param>
internal readonly record struct FactorNoise(double Ratio, int Dimensions)
{
    public static FactorNoise None { get; } = new(1, 0);

    /// <param name="excess">Σuu' less its null mean, off the diagonal at least.</param>
    /// <param name="positions">Its periods' places on the time line.</param>
    /// <param name="cellVariance">Of one of its cells, for independent units.</param>
    public static FactorNoise Of(Matrix excess, ReadOnlySpan<long> positions, double cellVariance)
    {
        var projection = new FarProjection(excess.Rows, band: 0);
        projection.Prepare([.. Enumerable.Range(0, excess.Rows)], positions, [.. Enumerable.Repeat(1.0, excess.Rows)]);
        double[] cells = new double[FarProjection.Cells(excess.Rows)];
        FarProjection.Pack(excess, cells);
        projection.Apply(cells);
        double energy = Vectors.SumOfSquares(cells) / cellVariance;
        bool significant =
            projection.Dimensions > 0
            && cellVariance > 0
            && Tails.ChiSquared(energy, projection.Dimensions) < Tuning.FactorNoiseLevel;
        return significant ? new(energy / projection.Dimensions, projection.Dimensions) : None;
    }

    /// <summary>
    /// The squares of a unit's products uₜuₛ sum to 1 − Σu⁴ off the diagonal, and centring hides 2 of its T dimensions.
    /// </summary>
    public static double CellVariance(double units, double fourthPowers, int periods, double length) =>
        (units - fourthPowers) / (periods * (periods - 1.0)) * length / Math.Max(1, length - 2);

    /// <summary>The p-value of a statistic that would be χ² without a factor.</summary>
    public double PValue(double statistic, double freedom) =>
        Ratio == 1 ? Tails.ChiSquared(statistic, freedom) : Tails.F(statistic / freedom / Ratio, freedom, Dimensions);

    /// <summary>The same for the diagonal. The (f² − 1)² vary 7 times as much as squared normals, which costs freedom.</summary>
    public double PValue(PeriodVariances variances)
    {
        double share = 1 / (1 + (6 * Math.Pow(1 - (1 / Ratio), 2)));
        return variances.Statistic > 0 ? PValue(variances.Statistic * share, variances.Freedom * share) : 1;
    }
}
