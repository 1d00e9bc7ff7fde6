using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>
/// How the errors' variance goes with the weight w. It is taken to have a part that falls as 1/w, as a mean of w people's
/// errors does, and a part that does not (Dickens 1990). Times the weights' roots, the errors then have variances in
/// proportion to 1 + κw. With κ above 0 the heavy clusters carry more of a coefficient's error than their Σa² says.
/// </summary>
internal sealed record ErrorVariances(double Kappa)
{
    /// <summary>The weights are binned by their power of two over the mean weight, from this many below it.</summary>
    private const int BinsBelow = 32,
        Bins = 64;

    /// <summary>κ times the mean weight is 0, or a power of √2 up to this one either way.</summary>
    private const int LargestPower = 24;

    /// <summary>The κ of greatest likelihood for normal residuals. Null without weights.</summary>
    public static ErrorVariances? Of(Sandwich sandwich)
    {
        if (!sandwich.Regression.Panel.IsWeighted)
        {
            return null;
        }

        double[] total = [Vectors.SumOfSquares(sandwich.Regression.Absorber!.Roots)];
        sandwich.Layout.Peers.Total("mean weight", total);
        double mean = total[0] / sandwich.Layout.Whole.Rows;
        Binned bins = sandwich.Reduce([], 0, () => new Binned(sandwich, mean));
        sandwich.Layout.Peers.Total("residuals by weight", bins.Rows, bins.Weights, bins.Squares);
        IEnumerable<double> tried = Enumerable
            .Range(-LargestPower, (2 * LargestPower) + 1)
            .Select(power => Math.Pow(2, power / 2.0) / mean);
        return new(tried.Prepend(0).MinBy(bins.Deviance));
    }

    /// <summary>Of a row whose weight has this root, up to a common factor.</summary>
    public double OfRow(double root) => 1 + (Kappa * root * root);

    private sealed class Binned(Sandwich sandwich, double mean) : IRowSums<Binned>
    {
        public double[] Rows { get; } = new double[Bins];

        public double[] Weights { get; } = new double[Bins];

        public double[] Squares { get; } = new double[Bins];

        public void Add(WeightedRows rows)
        {
            for (int unit = rows.First; unit < rows.End; unit++)
            {
                ReadOnlySpan<double> roots = rows.Roots(rows.Of(unit)),
                    residuals = rows.Residuals(rows.Of(unit));
                for (int row = 0; row < roots.Length && sandwich.Counts(unit); row++)
                {
                    double weight = roots[row] * roots[row];
                    int bin = Math.Clamp(Math.ILogB(weight / mean), -BinsBelow, Bins - BinsBelow - 1) + BinsBelow;
                    Rows[bin]++;
                    Weights[bin] += weight;
                    Squares[bin] += residuals[row] * residuals[row];
                }
            }
        }

        public Binned Absorb(Binned other)
        {
            Vectors.Add(Rows, other.Rows);
            Vectors.Add(Weights, other.Weights);
            Vectors.Add(Squares, other.Squares);
            return this;
        }

        /// <summary>−2 times the log likelihood, up to a constant, with each bin at its mean weight.</summary>
        public double Deviance(double kappa)
        {
            (double logs, double squares) = (0, 0);
            foreach (int bin in Enumerable.Range(0, Bins).Where(bin => Rows[bin] > 0))
            {
                double variance = 1 + (kappa * Weights[bin] / Rows[bin]);
                logs += Rows[bin] * Math.Log(variance);
                squares += Squares[bin] / variance;
            }

            return logs + (Rows.Sum() * Math.Log(squares));
        }
    }
}
