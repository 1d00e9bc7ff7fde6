namespace PanelNative.Families;

/// <summary>One way in which shared volatility and serial correlation meet.</summary>
/// <param name="Covariance">What it gives the filtered rows.</param>
/// <param name="OfScale">The errors themselves are scaled by period, and not their shocks.</param>
internal sealed record LeakShape(PeriodCovariance Covariance, bool OfScale);

/// <summary>
/// Serial correlation alone, or shared volatility alone, leaves nothing after <see cref="Numerics.FarProjection"/>. Together
/// they do, and what they leave grows with n. It has known shapes, which follow from the periods' variances.
/// </summary>
/// <param name="rows">Weighted against shared volatility.</param>
/// <param name="levelVariances">Each period's relative variance before the filter.</param>
internal sealed class VolatilityBias(FilteredResiduals rows, double[] levelVariances)
{
    /// <summary>The decays of an echo that never fades, and of one that is gone a period past the band.</summary>
    private const double Lasting = 1,
        Brief = 0;

    private readonly long[] positions = rows.Layout.Positions.ToArray();

    /// <summary>The weightiest first, since a short panel has room for only a few.</summary>
    public LeakShape[] Shapes(int band)
    {
        double[] shocks = Array.ConvertAll(rows.Scales, scale => 1 / (scale * scale));
        return
        [
            Echo(shocks, Tuning.FadingEchoDecay, band),
            Echo(shocks, Lasting, band),
            VolatileScale(Tuning.VolatileScaleRoots[0]),
            Echo(shocks, Brief, band),
            Echo(PastAverage(shocks), Tuning.PastEchoDecay, band),
            .. Tuning.VolatileScaleRoots.Skip(1).Select(VolatileScale),
        ];
    }

    /// <summary>For each period, an exponential moving average of the variances before it.</summary>
    private static double[] PastAverage(double[] variances)
    {
        double[] past = [.. variances];
        for (int t = 1; t < past.Length; t++)
        {
            past[t] = ((1 - Tuning.NewestShockWeight) * past[t - 1]) + (Tuning.NewestShockWeight * variances[t - 1]);
        }

        return past;
    }

    /// <summary>The variances of yₜ − ȳ, where yₜ is σₜ times an AR(1) of variance 1: σₜ² − 2 Cov(yₜ, ȳ) + Var ȳ.</summary>
    private static double[] CentredVariances(double[] sigma, double root)
    {
        // Cov(yₜ, ȳ) = σₜ·Σₛ σₛ·root^|t − s|/T, summed from each end.
        int count = sigma.Length;
        double[] withMean = new double[count];
        double upToNow = 0;
        for (int t = 0; t < count; t++)
        {
            upToNow = sigma[t] + (root * upToNow);
            withMean[t] = upToNow;
        }

        double later = 0;
        for (int t = count - 1; t >= 0; t--)
        {
            withMean[t] = sigma[t] * (withMean[t] + later) / count;
            later = root * (later + sigma[t]);
        }

        double ofMean = withMean.Average();
        return [.. sigma.Zip(withMean, (scale, covariance) => (scale * scale) - (2 * covariance) + ofMean)];
    }

    /// <summary>Volatile shocks: those of period s, with these variances, still echo at t.</summary>
    private LeakShape Echo(double[] variances, double decay, int band) =>
        new((t, s) => variances[s] * Math.Pow(decay, positions[t] - positions[s] - band - 1), OfScale: false);

    /// <summary>
    /// Errors that are σₜ times an AR(1) with root ρ. After a filter with root φ, their covariance is
    /// ρ^(t − s − 1)·(ρσₜ − φσₜ₋₁)(σₛ − φρσₛ₋₁).
    /// </summary>
    private LeakShape VolatileScale(double root)
    {
        double[] sigma = FitScale(root);
        double filter = rows.Root;
        double Now(int t) => sigma[rows.SourcePeriods[t]];
        double Before(int t) => filter == 0 ? 0 : sigma[rows.SourcePeriods[t] - 1];
        double Covariance(int t, int s) =>
            Math.Pow(root, positions[t] - positions[s] - 1)
            * ((root * Now(t)) - (filter * Before(t)))
            * (Now(s) - (filter * root * Before(s)));
        return new(Covariance, OfScale: true);
    }

    /// <summary>The σₜ that give such errors, once centred, the residuals' own variance in each period.</summary>
    private double[] FitScale(double root)
    {
        double[] sigma = [.. Enumerable.Repeat(1.0, levelVariances.Length)];
        for (int round = 0; round < Tuning.ScaleRounds; round++)
        {
            double[] implied = CentredVariances(sigma, root);
            for (int t = 0; t < sigma.Length; t++)
            {
                sigma[t] *= Math.Sqrt(levelVariances[t] / Math.Max(1e-12, implied[t]));
            }
        }

        return sigma;
    }
}
