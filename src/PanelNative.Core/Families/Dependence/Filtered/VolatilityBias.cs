namespace PanelNative.Families;

/// <summary>
/// Serial correlation alone, or shared volatility alone, leaves nothing after <see cref="Numerics.FarProjection"/>. Together
/// they do, and what they leave grows with n. It has known shapes, which follow from the periods' variances.
/// </summary>
internal sealed class VolatilityBias(FilteredResiduals rows, double[] levelVariances)
{
    /// <summary>
    /// The covariance of periods t &gt; s, up to a factor, for each way that the two can meet; the weightiest first
    /// (studies/constants.py, "leak").
    /// </summary>
    public IEnumerable<(Func<int, int, double> Cell, bool OfScale)> Shapes(int band)
    {
        long[] positions = rows.Layout.Positions.ToArray();
        double[] variances = Array.ConvertAll(rows.Scales, scale => 1 / (scale * scale)),
            past = [.. variances];
        for (int t = 1; t < past.Length; t++)
        {
            past[t] = ((1 - Tuning.NewestShockWeight) * past[t - 1]) + (Tuning.NewestShockWeight * variances[t - 1]);
        }

        // Volatile shocks: one at s, or those before it, still echo at t.
        Func<int, int, double> Echo(double[] shocks, double decay) =>
            (t, s) => shocks[s] * Math.Pow(decay, positions[t] - positions[s] - band - 1);

        yield return (Echo(variances, Tuning.FadingEchoDecay), false);
        yield return (Echo(variances, 1), false);
        yield return (Scaled(Tuning.VolatileScaleRoots[0]), true);
        yield return (Echo(variances, 0), false);
        yield return (Echo(past, Tuning.PastEchoDecay), false);
        yield return (Scaled(Tuning.VolatileScaleRoots[1]), true);
        yield return (Scaled(Tuning.VolatileScaleRoots[2]), true);
    }

    /// <summary>A volatile scale: σₜ times an AR(1) with this root, after the filter.</summary>
    private Func<int, int, double> Scaled(double root)
    {
        (double[] sigma, double filter) = (Scale(root), rows.Root);
        long[] positions = rows.Layout.Positions.ToArray();
        int[] periods = rows.SourcePeriods;
        return (t, s) =>
        {
            (double late, double early) = (sigma[periods[t]], sigma[periods[s]]);
            (double beforeLate, double beforeEarly) =
                filter == 0 ? (0, 0) : (sigma[periods[t] - 1], sigma[periods[s] - 1]);
            return Math.Pow(root, positions[t] - positions[s] - 1)
                * ((root * late) - (filter * beforeLate))
                * (early - (filter * root * beforeEarly));
        };
    }

    /// <summary>The σₜ that give such a series, once centred, the residuals' own variance in each period.</summary>
    private double[] Scale(double root)
    {
        int count = levelVariances.Length;
        double[] sigma = [.. Enumerable.Repeat(1.0, count)],
            withMean = new double[count];
        for (int round = 0; round < Tuning.ScaleRounds; round++)
        {
            double earlier = 0,
                later = 0;
            for (int t = 0; t < count; t++)
            {
                withMean[t] = earlier = sigma[t] + (root * earlier);
            }

            for (int t = count - 1; t >= 0; later = root * (later + sigma[t--]))
            {
                withMean[t] = sigma[t] * (withMean[t] + later) / count;
            }

            double ofMean = withMean.Average();
            for (int t = 0; t < count; t++)
            {
                sigma[t] *= Math.Sqrt(
                    levelVariances[t] / Math.Max(1e-12, (sigma[t] * sigma[t]) - (2 * withMean[t]) + ofMean)
                );
            }
        }

        return sigma;
    }
}
