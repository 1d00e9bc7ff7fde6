using PanelNative.Numerics;

namespace PanelNative.Diagnostics;

/// <summary>A departure from errors that are independent and equally variable over time.</summary>
/// <param name="Excess">The share by which it raises the variance of a chance correlation.</param>
/// <param name="PValue">Of the hypothesis that there is none.</param>
internal readonly record struct Departure(double Excess, double PValue)
{
    /// <summary>How many standard deviations it adds to a standardised sum of M squared correlations.</summary>
    public double Shift(double pairs) => Excess * Math.Sqrt(pairs / 2);
}

/// <summary>
/// Compares U'U with its null average. Independent units whose rows share any other covariance have
/// larger chance correlations: the off-diagonals show serial correlation, the diagonal shared volatility.
/// </summary>
internal sealed class AssumptionChecks
{
    public AssumptionChecks(Outline outline, UnitSums sums, NullShape shape)
    {
        double n = outline.Units,
            length = outline.MeanLength;
        double freedom = Math.Max(1, length - 1 - (shape.Slopes is null ? 0 : outline.Regressors));

        // Centring alone gives each lag's sum a mean of −v and a variance of about v.
        int[] lags = [.. Enumerable.Range(0, sums.Products.Lags.Length).Where(lag => shape.Means.Lags[lag] > 0)];
        double[] scores =
        [
            .. lags.Select(lag => (sums.Products.Lags[lag] - shape.Lag(lag)) / Math.Sqrt(shape.Means.Lags[lag])),
        ];
        double squares = Vectors.SumOfSquares(scores);
        Serial =
            scores.Length == 0
                ? new(0, 1)
                : new(
                    2 * Math.Max(squares - scores.Length, (scores[0] * scores[0]) - 1) / (n * freedom),
                    Math.Min(
                        1,
                        2
                            * Math.Min(
                                Tails.ChiSquared(scores[0] * scores[0], 1),
                                Tails.ChiSquared(squares, scores.Length)
                            )
                    )
                );
        if (lags is [0, ..])
        {
            double weight = shape.Means.Lags[0] * freedom,
                raw = sums.Products.Lags[0] / weight;
            Autocorrelation = Math.Clamp(raw - (shape.Lag(0) / weight * (1 + raw)), -1, 1);
        }

        double[] expected = [.. Enumerable.Range(0, outline.Periods).Select(shape.Diagonal)];
        int[] periods = [.. Enumerable.Range(0, outline.Periods).Where(t => expected[t] > 1e-9)];
        double noise = (sums.FourthPowers - shape.Means.Diagonal.Sum() * freedom / length) / n;
        double spread = periods.Sum(t => Math.Pow(sums.Products.Diagonal[t] - expected[t], 2) / expected[t]);
        int df = periods.Length - 1;
        Volatility =
            noise < 1e-9 || df < 1 ? new(0, 1) : new((spread - (df * noise)) / n, Tails.ChiSquared(spread / noise, df));

        if (shape.Slopes?.Gram is { } slopes)
        {
            // Regressors that look alike across units take the same directions out of every unit's residuals.
            double trace = slopes.Trace(),
                p = outline.Regressors,
                own = n * (p - (p * p / (length - 1))) / (freedom * freedom);
            OwnRegressions = Math.Max(
                0,
                (slopes.SumOfSquares() - (trace * trace / (outline.Periods - 1)) - own) * (length - 1) / (n * (n - 1))
            );
        }
    }

    public Departure Serial { get; }

    public Departure Volatility { get; }

    /// <summary>The pooled first-order coefficient, less most of its small-T bias.</summary>
    public double Autocorrelation { get; }

    /// <summary>The excess, as in <see cref="Departure"/>, that a regression for each unit causes by itself.</summary>
    public double OwnRegressions { get; }
}
