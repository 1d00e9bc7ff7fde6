using MathNet.Numerics.LinearAlgebra.Double;
using PanelNative.Numerics;

namespace PanelNative.Tests;

public class FarProjectionTests
{
    [Fact]
    public void ItIsTheWeightedRegressionOnDummies()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 60; trial++)
        {
            int band = trial % 3;
            long[] positions = [.. Enumerable.Range(0, 16).Where(_ => random.NextDouble() > 0.1).Select(t => (long)t)];
            int[] periods = [.. Enumerable.Range(0, positions.Length).Where(_ => random.NextDouble() > 0.2)];
            double[] scales = [.. positions.Select(_ => Math.Exp(random.NextDouble()))];
            (int Late, int Early)[] cells = [.. periods.SelectMany((t, k) => periods.Take(k), (t, s) => (t, s))];
            double[] packed = [.. cells.Select(_ => random.NextDouble())];
            bool Far(int cell) => positions[cells[cell].Late] - positions[cells[cell].Early] > band;

            var design = DenseMatrix.Create(
                cells.Length,
                32,
                (cell, k) =>
                {
                    (int t, int s) = cells[cell];
                    return Far(cell) && (k == positions[t] - positions[s] || k - 16 == t || k - 16 == s)
                        ? scales[t] * scales[s]
                        : 0;
                }
            );
            var svd = design.Svd();
            var basis = svd.U.SubMatrix(0, cells.Length, 0, svd.S.Count(size => size > 1e-9));
            var response = DenseVector.Create(cells.Length, cell => Far(cell) ? packed[cell] : 0);

            var projection = new FarProjection(positions.Length, band);
            projection.Prepare(periods, positions, scales);
            projection.Apply(packed);
            Assert.Equal(Enumerable.Range(0, cells.Length).Count(Far) - basis.ColumnCount, projection.Dimensions);
            Assert.InRange(
                (response - (basis * basis.TransposeThisAndMultiply(response)) - DenseVector.OfArray(packed)).L2Norm(),
                0,
                1e-9
            );
        }
    }
}
