using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>A <see cref="Shadow"/> by period, with what kernels over time need beside it.</summary>
/// <param name="Shadow">Of the periods as clusters.</param>
/// <param name="Periods">That its carriers are.</param>
/// <param name="Wholes">Every period's Σa².</param>
internal sealed record PeriodShadow(Shadow Shadow, int[] Periods, double[] Wholes)
{
    /// <summary>The variance of each period's total that is no carrier; 0 for those that are.</summary>
    public double[] OfOthers()
    {
        double[] variances = Array.ConvertAll(Wholes, whole => whole * Shadow.OthersShare);
        Array.ForEach(Periods, period => variances[period] = 0);
        return variances;
    }
}

/// <summary>A quadratic form h'Wh in the period totals h of each term's ae.</summary>
internal interface IPeriodKernel
{
    /// <summary>From the totals, a term to a row.</summary>
    Matrix Sum(Matrix totals);

    Reach ReachOf(PeriodShadow shadow);
}

/// <summary>W = 1 − l/(L + 1) for periods l ≤ L apart. Lags count on the time line, so a period that nobody has is a gap.</summary>
internal sealed class BartlettKernel(long[] positions, int lags) : IPeriodKernel
{
    public Matrix Sum(Matrix totals)
    {
        int terms = totals.Rows;
        Matrix plain = new(positions.Length, terms),
            smoothed = new(positions.Length, terms),
            sum = new(terms, terms);
        for (int term = 0; term < terms; term++)
        {
            plain.SetColumn(term, totals.Row(term));
        }

        for (int t = 0; t < positions.Length; t++)
        {
            Progress.Poll(t * 64);
            foreach (int s in Near(t, positions.Length))
            {
                Vectors.AddScaled(smoothed.Row(t), plain.Row(s), Weight(t, s));
            }
        }

        Products.Cross(plain, smoothed, sum);
        return sum.Mirror();
    }

    /// <summary>With G the totals' covariance, the mean is tr WG and half the variance is tr (WG)².</summary>
    public Reach ReachOf(PeriodShadow shadow)
    {
        (int[] periods, double[] others) = (shadow.Periods, shadow.OfOthers());
        int count = periods.Length;
        var product = new Matrix(count, count);
        for (int g = 0; g < count; g++)
        {
            foreach (int h in Near(g, count))
            {
                Vectors.AddScaled(
                    product.Row(g),
                    shadow.Shadow.Shown.AsSpan(h * count, count),
                    Weight(periods[g], periods[h])
                );
            }
        }

        double squares = 0;
        for (int g = 0; g < count; g++)
        {
            for (int h = 0; h < count; h++)
            {
                squares += product[g, h] * product[h, g];
            }
        }

        for (int t = 0; t < others.Length; t++)
        {
            // A pair with one carrier in it is met only from the other's side.
            foreach (int s in others[t] > 0 ? Near(t, others.Length) : [])
            {
                squares += Math.Pow(Weight(t, s), 2) * others[t] * (others[s] > 0 ? others[s] : 2 * shadow.Wholes[s]);
            }
        }

        return Reach.Of(product.Trace() + others.Sum(), squares, shadow.Shadow.Whole);
    }

    private IEnumerable<int> Near(int place, int count)
    {
        int first = Math.Max(0, place - lags);
        return Enumerable.Range(first, Math.Min(count - 1, place + lags) - first + 1);
    }

    private double Weight(int t, int s) => Math.Max(0, 1 - (Math.Abs(positions[t] - positions[s]) / (lags + 1.0)));
}

/// <summary>The mean of ΛⱼΛⱼ' over ν cosines, with Λⱼ = √2Σₜcos(πj(t − ½)/T)hₜ (Lazarus, Lewis, Stock and Watson 2018).</summary>
internal sealed class CosineKernel : IPeriodKernel
{
    /// <summary>A cosine to a column.</summary>
    private readonly Matrix waves;

    public CosineKernel(int periods, int count)
    {
        waves = new(periods, count);
        for (int t = 0; t < periods; t++)
        {
            for (int j = 0; j < count; j++)
            {
                waves[t, j] = Math.Sqrt(2.0 / count) * Math.Cos(Math.PI * (j + 1) * (t + 0.5) / periods);
            }
        }
    }

    /// <summary>ν = max(2, ⌊0.4T^(2/3)⌋).</summary>
    public static int UsualCount(int periods) => Math.Max(2, (int)((0.4 * Math.Pow(periods, 2.0 / 3)) + 1e-9));

    public Matrix Sum(Matrix totals)
    {
        var transforms = new Matrix(waves.Columns, totals.Rows);
        for (int j = 0; j < waves.Columns; j++)
        {
            totals.Times(waves.Column(j)).CopyTo(transforms.Row(j));
        }

        return GramSum.Of(transforms);
    }

    public Reach ReachOf(PeriodShadow shadow)
    {
        (int[] periods, double[] others) = (shadow.Periods, shadow.OfOthers());
        var weighted = new Matrix(waves.Rows, waves.Columns);
        for (int t = 0; t < waves.Rows; t++)
        {
            Vectors.AddScaled(weighted.Row(t), waves.Row(t), others[t]);
        }

        for (int g = 0; g < periods.Length; g++)
        {
            for (int h = 0; h < periods.Length; h++)
            {
                Vectors.AddScaled(weighted.Row(periods[g]), waves.Row(periods[h]), shadow.Shadow.Between(g, h));
            }
        }

        var covariance = new Matrix(waves.Columns, waves.Columns);
        Products.Cross(waves, weighted, covariance);
        return Reach.Of(covariance.Trace(), covariance.SumOfSquares(), shadow.Shadow.Whole);
    }
}
