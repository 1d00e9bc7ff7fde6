using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// The root of the <see cref="SerialFilter"/> that leaves neighbouring values as correlated as white noise's are after
/// centring. Unlike least squares it has no bias in a short panel.
/// </summary>
internal static class WhiteningRoot
{
    private const int SampledUnits = 500;

    /// <summary>A unit's squares and products are quadratics in the root, so their values at −1, 0 and 1 give them all.</summary>
    private const int Trials = 3;

    /// <summary>The rows at which those values start, in a matrix with a column for each unit.</summary>
    private const int Squares = 0,
        NeighbourProducts = Trials;

    private const double DifferenceStep = 0.01;

    /// <summary>By Newton's method.</summary>
    public static double Find(Series residuals, Lag lag, double start)
    {
        Matrix trials = TryRoots(residuals, lag);
        double root = start;
        for (int step = 0; step < Tuning.RootSteps; step++)
        {
            double excess = MeanExcess(trials, root),
                slope = (MeanExcess(trials, root + DifferenceStep) - excess) / DifferenceStep;
            root = Math.Clamp(root - (excess / Math.Min(slope, Tuning.FlattestRootSlope)), Tuning.LowestRoot, 1);
        }

        return root;
    }

    /// <summary>For a sample of every shard's units, filtered and centred to z: Σz², and Σzₜzₜ₋₁ + Σz²/T.</summary>
    private static Matrix TryRoots(Series residuals, Lag lag)
    {
        Layout layout = lag.Layout;
        int[] sampled = layout.Peers.Sample(lag.Units.Length, SampledUnits);
        var trials = new Matrix(2 * Trials, sampled.Length);
        double[] scratch = new double[layout.Longest];
        Series.Reader reader = residuals.Open();
        foreach ((int column, int unit) in sampled.Index())
        {
            Span<double> z = scratch.AsSpan(0, layout.Length(unit));
            for (int trial = 0; trial < Trials; trial++)
            {
                lag.Difference(unit, reader[lag.Units[unit]], trial - 1, z);
                Vectors.Centre(z, z);
                double squares = Vectors.SumOfSquares(z);
                trials[Squares + trial, column] = squares;
                trials[NeighbourProducts + trial, column] = Vectors.Dot(z[1..], z) + (squares / z.Length);
            }
        }

        return layout.Peers.Gather("root", sampled, trials, SampledUnits).Columns;
    }

    /// <summary>The units' mean autocorrelation after a filter with this root, beyond white noise's −1/T.</summary>
    private static double MeanExcess(Matrix trials, double root)
    {
        double Interpolate(int row, int column) =>
            (root * (root - 1) / 2 * trials[row, column])
            + ((1 - (root * root)) * trials[row + 1, column])
            + (root * (root + 1) / 2 * trials[row + 2, column]);

        double sum = 0;
        for (int column = 0; column < trials.Columns; column++)
        {
            double squares = Interpolate(Squares, column);
            sum += squares > 0 ? Interpolate(NeighbourProducts, column) / squares : 0;
        }

        return sum / trials.Columns;
    }
}
