using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>One pair's Pearson correlation, centred on the periods that both have. For one thread.</summary>
internal ref struct PairCorrelation(Series series)
{
    private readonly Layout layout = series.Layout;
    private readonly double[] left = new double[series.Layout.Longest],
        right = new double[series.Layout.Longest];
    private Series.Reader leftReader = series.Open(),
        rightReader = series.Open();

    /// <summary>Sums over the given pairs alone.</summary>
    public static PairSums Sum(Series series, (int First, int Second)[] pairs) =>
        Work.Reduce(
            pairs.Length,
            Work.Parts(pairs.Length, (long)pairs.Length * series.Layout.Longest),
            (first, end) =>
            {
                var correlate = new PairCorrelation(series);
                PairSums sums = default;
                for (int k = first; k < end; k++)
                {
                    Progress.Poll(k * 16);
                    (double rho, int overlap) = correlate.Of(pairs[k].First, pairs[k].Second);
                    sums =
                        overlap == 0
                            ? sums
                            : PairSums.Add(sums, PairSums.OfBlock(1, overlap, rho, rho * rho, Math.Abs(rho)));
                }

                return sums;
            },
            PairSums.Add,
            "pairs of neighbours"
        );

    /// <summary>Both are 0 if the pair has under two periods in common, or no variation in them.</summary>
    public (double Rho, int Overlap) Of(int first, int second)
    {
        ReadOnlySpan<double> x = leftReader[first],
            y = rightReader[second];
        ReadOnlySpan<int> xPeriods = layout.PeriodsOf(first),
            yPeriods = layout.PeriodsOf(second);
        int overlap = 0;
        for (int i = 0, j = 0; i < x.Length && j < y.Length;)
        {
            int order = xPeriods[i] - yPeriods[j];
            (left[overlap], right[overlap]) = (x[i], y[j]);
            overlap += order == 0 ? 1 : 0;
            i += order <= 0 ? 1 : 0;
            j += order >= 0 ? 1 : 0;
        }

        Span<double> a = left.AsSpan(0, overlap),
            b = right.AsSpan(0, overlap);
        return overlap >= 2 && Varies(a, x) && Varies(b, y) ? (Math.Clamp(Vectors.Dot(a, b), -1, 1), overlap) : (0, 0);
    }

    /// <summary>Standardises a unit's values on an overlap, and says whether they vary there.</summary>
    public static bool Varies(Span<double> common, ReadOnlySpan<double> whole) =>
        !LeastSquares.IsNegligible(Vectors.Standardise(common, common), 0, Vectors.SumOfSquares(whole));
}
