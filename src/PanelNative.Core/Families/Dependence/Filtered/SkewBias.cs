using PanelNative.Numerics;

namespace PanelNative.Families;

/// <summary>
/// A large value also lengthens the row that it is divided by, so skewed errors give uₜ a mean of about −E uₜ³/2.
/// Centring removes that only if it is the same in all periods, and <see cref="FilteredCd"/> would take the rest for a
/// common shock.
/// </summary>
internal static class SkewBias
{
    /// <summary>Where the bias could move the statistic, takes it out of Σu. Returns what that takes from Σw.</summary>
    public static double TakeOut(FilteredResiduals rows, double[] total)
    {
        double[] bias = Centred(rows, Predicted(rows));
        double size = Math.Sqrt(Vectors.SumOfSquares(bias)),
            squares = size * size;
        if (squares <= Tuning.NoticeableSkewShift * rows.Sums.Count * Math.Sqrt(2 / rows.MeanLength))
        {
            return 0;
        }

        double before = Vectors.SumOfSquares(total);
        double multiple = Math.Clamp(Vectors.Dot(total, bias) / squares, 0, Tuning.LargestSkewCorrection);
        Vectors.AddScaled(total, bias, -multiple);
        if (rows.Weighted)
        {
            // After weighting, a skew that is the same in all periods lies along another direction, which goes too.
            double[] even = Centred(rows, [.. rows.Sums.Weights]);
            Vectors.AddScaled(even, bias, -Vectors.Dot(even, bias) / squares);
            TakeOutUpTo(total, even, size);
        }

        return (before - Vectors.SumOfSquares(total)) / 2;
    }

    /// <summary>In each period, −Σu³/2, with the cubes taken about the period's mean.</summary>
    private static double[] Predicted(FilteredResiduals rows)
    {
        RowSums sums = rows.Sums;
        double At(int units, int t) => ((3 * sums.Products.Diagonal[t] * sums.Total[t] / units) - sums.Cubes[t]) / 2;
        return [.. rows.Layout.UnitsPerPeriod().Select(At)];
    }

    /// <summary>Overwrites a direction of Σu with what is left of it once each row loses its weighted constant.</summary>
    private static double[] Centred(FilteredResiduals rows, double[] direction)
    {
        double[] constant = [.. rows.Scales.Zip(rows.Sums.Weights, (scale, weight) => scale * weight)];
        double along = Vectors.Dot(direction, rows.Scales) / Vectors.Dot(constant, rows.Scales);
        Vectors.AddScaled(direction, constant, -along);
        return direction;
    }

    /// <summary>Takes out the total's part in a direction, but no more than this length of it.</summary>
    private static void TakeOutUpTo(double[] total, double[] direction, double longest)
    {
        double length = Math.Sqrt(Vectors.SumOfSquares(direction));
        if (length > 0)
        {
            double along = Math.Clamp(Vectors.Dot(total, direction) / length, -longest, longest);
            Vectors.AddScaled(total, direction, -along / length);
        }
    }
}
