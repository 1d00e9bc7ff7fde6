using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Bartlett's formula: serial correlations γ multiply the variance of two independent series' correlation by
/// 1 + 2Σₖγᵢₖγⱼₖ. One unit's γ are noisy, and agree with another's whenever the two are correlated, so each is drawn
/// toward the mean of all units by as much of its spread as noise explains.
/// </summary>
internal sealed class UnitMemory
{
    private readonly RowsTogether rows;
    private readonly double[] means,
        kept;
    private readonly Dictionary<long, double[]> known = [];

    public UnitMemory(RowsTogether rows, double meanLength)
    {
        this.rows = rows;
        double[][] sample = [.. RandomSource.Sample(rows.Units.Length, 64).Select(k => Of(rows.Keys[rows.Units[k]]))];
        double noise = 1 / meanLength;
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

    /// <summary>For two units, by their keys.</summary>
    public double Inflation(long first, long second)
    {
        (double[] x, double[] y) = (Of(first), Of(second));
        double sum = 0;
        for (int lag = 0; lag < means.Length; lag++)
        {
            double mean = means[lag];
            sum += ((mean + (kept[lag] * (x[lag] - mean))) * (mean + (kept[lag] * (y[lag] - mean)))) - Noise;
        }

        return Math.Max(Tuning.SmallestPairInflation, 1 + (2 * sum));
    }

    private double[] Of(long key)
    {
        if (!known.TryGetValue(key, out double[]? correlations))
        {
            Layout layout = rows.Rows.Layout;
            int unit = Array.IndexOf(rows.Keys, key),
                periods = layout.Periods,
                length = layout.Length(unit);
            double[] row = new double[periods],
                present = new double[periods];
            layout.Spread(unit, rows[unit], row);
            layout.Spread(unit, [.. Enumerable.Repeat(1.0, length)], present);

            // Centring gives each product a mean of −1/(T(T − 1)), and a lag with few products counts for less.
            known[key] = correlations = [
                .. Enumerable
                    .Range(1, Math.Min(Tuning.MostMemoryLags, (int)(Tuning.MemoryLagShare * periods)))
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
