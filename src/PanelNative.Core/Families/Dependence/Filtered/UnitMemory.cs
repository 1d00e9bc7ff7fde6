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
    private const int SampledUnits = 64;

    private readonly RowsTogether rows;
    private readonly Dictionary<long, double[]> known = [];

    /// <summary>For each lag: the mean γ, and the share of a unit's distance from it that is kept.</summary>
    private readonly double[] means,
        kept;

    private readonly double varianceOfMean;

    public UnitMemory(RowsTogether rows, double meanLength)
    {
        this.rows = rows;
        int[] sampled = RandomSource.Sample(rows.Units.Length, SampledUnits);
        double[][] sample = [.. sampled.Select(k => Of(rows.Keys[rows.Units[k]]))];
        double noise = 1 / meanLength;
        double KeptShare(double mean, int lag)
        {
            double spread = sample.Sum(own => Math.Pow(own[lag] - mean, 2));
            return Math.Max(0, 1 - (noise * (sample.Length - 1) / Math.Max(1e-300, spread)));
        }

        means = [.. sample[0].Select((_, lag) => sample.Average(own => own[lag]))];
        kept = [.. means.Select(KeptShare)];
        varianceOfMean = noise / sample.Length;
    }

    /// <summary>For two units, by their keys.</summary>
    public double Inflation(long first, long second)
    {
        double[] x = Of(first),
            y = Of(second);
        double sum = 0;
        for (int lag = 0; lag < means.Length; lag++)
        {
            sum += (Shrunk(x, lag) * Shrunk(y, lag)) - varianceOfMean;
        }

        return Math.Max(Tuning.SmallestPairInflation, 1 + (2 * sum));
    }

    private double Shrunk(double[] own, int lag) => means[lag] + (kept[lag] * (own[lag] - means[lag]));

    private double[] Of(long key)
    {
        if (!known.TryGetValue(key, out double[]? correlations))
        {
            correlations = Autocorrelations(Array.IndexOf(rows.Keys, key));
            known[key] = correlations;
        }

        return correlations;
    }

    private double[] Autocorrelations(int unit)
    {
        Layout layout = rows.Rows.Layout;
        int length = layout.Length(unit);
        double[] row = new double[layout.Periods],
            present = new double[layout.Periods];
        layout.Spread(unit, rows[unit], row);
        layout.Spread(unit, [.. Enumerable.Repeat(1.0, length)], present);

        // Centring gives each product a mean of −1/(T(T − 1)), and a lag with few products counts for less.
        double At(int lag)
        {
            double count = Vectors.Dot(present.AsSpan(lag), present),
                excess = Vectors.Dot(row.AsSpan(lag), row) + (count / (length * (length - 1.0)));
            return count > 0 ? excess * Math.Sqrt(length / count) : 0;
        }

        int lags = Math.Min(Tuning.MostMemoryLags, (int)(Tuning.MemoryLagShare * layout.Periods));
        return [.. Enumerable.Range(1, lags).Select(At)];
    }
}
