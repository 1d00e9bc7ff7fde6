using PanelNative.Numerics;

namespace PanelNative.Families;

/// <summary>
/// Bartlett's formula: serial correlations γ multiply the variance of two independent series' correlation by
/// 1 + 2Σₖγᵢₖγⱼₖ. One unit's γ are noisy, and agree with another's whenever the two are correlated, so each is drawn
/// toward the mean of all units by as much of its spread as noise explains.
/// </summary>
internal sealed class UnitMemory
{
    private const int MostLags = 64;

    private readonly FilteredResiduals rows;
    private readonly double[] means,
        kept;
    private readonly Dictionary<int, double[]> known = [];

    public UnitMemory(FilteredResiduals rows)
    {
        this.rows = rows;
        double[][] sample = [.. RandomSource.Sample(rows.Units.Length, 64).Select(k => Of(rows.Units[k]))];
        double noise = (double)rows.Layout.Units / rows.Layout.Rows;
        means = [.. sample[0].Select((_, lag) => sample.Average(own => own[lag]))];
        kept =
        [
            .. means.Select(
                (mean, lag) =>
                    Math.Max(
                        0,
                        1
                            - (
                                noise
                                * (sample.Length - 1)
                                / Math.Max(1e-300, sample.Sum(own => Math.Pow(own[lag] - mean, 2)))
                            )
                    )
            ),
        ];
        Noise = noise / sample.Length;
    }

    /// <summary>The variance of a lag's mean.</summary>
    private double Noise { get; }

    public double Inflation(int first, int second)
    {
        (double[] x, double[] y) = (Of(first), Of(second));
        double sum = 0;
        for (int lag = 0; lag < means.Length; lag++)
        {
            double mean = means[lag];
            sum += ((mean + (kept[lag] * (x[lag] - mean))) * (mean + (kept[lag] * (y[lag] - mean)))) - Noise;
        }

        return Math.Max(0.5, 1 + (2 * sum));
    }

    private double[] Of(int unit)
    {
        if (!known.TryGetValue(unit, out double[]? correlations))
        {
            int periods = rows.Layout.Periods,
                length = rows.Layout.Length(unit);
            double[] row = new double[periods],
                present = new double[periods];
            rows.Layout.Spread(unit, rows[unit], row);
            rows.Layout.Spread(unit, [.. Enumerable.Repeat(1.0, length)], present);

            // Centring gives each product a mean of −1/(T(T − 1)), and a lag with few products counts for less.
            known[unit] = correlations = [
                .. Enumerable
                    .Range(1, Math.Min(MostLags, 3 * periods / 4))
                    .Select(lag =>
                        Vectors.Dot(present.AsSpan(lag), present) is > 0 and var count
                            ? (Vectors.Dot(row.AsSpan(lag), row) + (count / (length * (length - 1.0))))
                                * Math.Sqrt(length / count)
                            : 0
                    ),
            ];
        }

        return correlations;
    }
}
