using PanelNative.Numerics;

namespace PanelNative.Families;

/// <summary>Period means in which each unit counts by one over its variance. The means and the variances are found in turn.</summary>
internal static class PrecisionMeans
{
    /// <summary>Takes them out of the rows, and returns each unit's variance. A row of zeros stays so.</summary>
    public static double[] TakeOut(PeriodRows rows)
    {
        double[] variances = new double[rows.Layout.Units],
            precisions = new double[rows.Layout.Units];
        void Subtract(double[] means, double totalPrecision) =>
            rows.Subtract(
                means,
                shareOf: unit => precisions[unit] > 0 ? 1 : 0,
                inspect: (unit, row) =>
                {
                    variances[unit] = Variance(row, precisions[unit], totalPrecision);
                    precisions[unit] = variances[unit] > 0 ? 1 / variances[unit] : 0;
                }
            );

        // The first variances take the means as known.
        Subtract(new double[rows.Layout.Periods], double.PositiveInfinity);
        for (int round = 0; round < Tuning.MostContrastRounds; round++)
        {
            PeriodSums sums = rows.Sum(precisions, precisions);
            double[] means = [.. sums.Values.Zip(sums.Weights, (sum, weight) => weight > 0 ? sum / weight : 0)];
            Subtract(means, sums.Weights.Max());
            double moved = means.Zip(sums.Weights, (mean, weight) => mean * mean * weight).Average();
            if (moved < Tuning.SettledTimeEffects)
            {
                break;
            }
        }

        return variances;
    }

    /// <summary>
    /// A unit with the share h of the weight keeps 1 − h of its variance. Past a half, dividing by that would let the unit
    /// draw all the weight, so the mean's own variance is added back, as in the EM algorithm.
    /// </summary>
    private static double Variance(ReadOnlySpan<double> row, double precision, double totalPrecision)
    {
        double kept = Vectors.SumOfSquares(row) / (row.Length - 1),
            share = precision / totalPrecision;
        return share < 0.5 ? kept / (1 - share) : kept + (1 / totalPrecision);
    }
}
