using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using PanelNative.Numerics;
using static PanelNative.Tests.Property;
using Matrix = PanelNative.Numerics.Matrix;

namespace PanelNative.Tests;

public class KernelTests
{
    [Fact]
    public void VectorLoopsMatchPlainLoopsAtEveryLength()
    {
        for (int length = 1; length < 80; length++)
        {
            Matrix pair = Random(2, length);
            double[] x = [.. pair.Row(0)],
                y = [.. pair.Row(1)],
                target = new double[length];
            double mean = x.Average(),
                squares = x.Sum(v => (v - mean) * (v - mean));
            Near(x.Zip(y, (a, b) => a * b).Sum(), Vectors.Dot(x, y));
            Near(x.Sum(), Vectors.Sum(x));
            Assert.Equal(x.Max(Math.Abs), Vectors.Magnitude(x));
            Near(mean, Vectors.Centre(x, target));
            Assert.All(x.Zip(target), p => Near(p.First - mean, p.Second));
            Near(squares, Vectors.Standardise(x, target));
            Assert.All(x.Zip(target), p => Near(length == 1 ? 0 : (p.First - mean) / Math.Sqrt(squares), p.Second));
            y.CopyTo(target, 0);
            Vectors.AddScaled(target, x, 3);
            Assert.All(x.Zip(y, target), p => Near(p.Second + (3 * p.First), p.Third));
            x[length / 2] = double.NaN;
            Assert.True(double.IsNaN(Vectors.Magnitude(x)));
        }
    }

    [Fact]
    public void ProductsMatchAPlainLoop() =>
        Gen.Select(Gen.Int[1, 600], Gen.Int[1, 110], Gen.Int[1, 110])
            .ForAll(
                40,
                shape =>
                {
                    (int depth, int rows, int columns) = shape;
                    Matrix a = Random(depth, rows),
                        b = Random(depth, columns),
                        c = Random(rows, columns);
                    Products.Cross(a, b, c);
                    AssertProduct(a, b, c);
                }
            );

    [Fact]
    public void GramMatchesAPlainLoopNarrowAndWide() =>
        Gen.Select(Gen.Int[1, 560], Gen.Int[1, 420])
            .ForAll(
                25,
                shape =>
                {
                    Matrix a = Random(shape.Item1, shape.Item2),
                        gram = GramSum.Of(a);
                    AssertProduct(a, a, gram);
                    Near(gram.SumOfSquares(), GramSum.SquaresOf(a));
                }
            );

    [Fact]
    public void TransposingMatchesAPlainLoop() =>
        Gen.Select(Gen.Int[1, 30], Gen.Int[1, 15])
            .ForAll(
                100,
                shape =>
                {
                    (int rows, int columns) = shape;
                    Matrix source = Random(columns, rows);
                    double[] target = new double[rows * columns];
                    Transposer.Copy(source.Cells, source.Stride, rows, columns, target);
                    Assert.Equal(target.Select((_, k) => source[k % columns, k / columns]), target);
                }
            );

    [Fact]
    public void StreamedFactorGivesTheLeastSquaresSolution() =>
        Gen.Select(Gen.Int[1, 8], Gen.Int[12, 90])
            .ForAll(
                30,
                shape =>
                {
                    (int p, int rows) = shape;
                    Matrix first = Random(p + 1, rows),
                        second = Random(p + 1, rows + 1);
                    Matrix<double> all = DenseMatrix.Create(
                        (2 * rows) + 1,
                        p + 1,
                        (i, j) => i < rows ? first[j, i] : second[j, i - rows]
                    );
                    Triangle factor = new Triangle(p + 1)
                        .Absorb(first, rows)
                        .Absorb(new Triangle(p + 1).Absorb(second, rows + 1));
                    double[] slopes = [.. factor.Column(p)[..p]];
                    factor.Solve(slopes);
                    Assert.All(
                        all.RemoveColumn(p).QR().Solve(all.Column(p)).Zip(slopes),
                        pair => Near(pair.First, pair.Second)
                    );
                }
            );

    [Fact]
    public void LanczosFindsTheLeadingEigenpairs()
    {
        Matrix gram = GramSum.Of(Random(300, 230));
        double[] values = Eigen.Values(gram);
        foreach ((int k, (double value, double[] vector)) in Eigen.Leading(gram, 3).Index())
        {
            Near(values[k], value);
            Assert.All(gram.Times(vector).Zip(vector), pair => Near(value * pair.Second, pair.First, 1e-9));
        }
    }

    [Fact]
    public void ClusteringKeepsGroupsTogether()
    {
        int[] order = Clustering.Order(30, (i, j) => i % 3 == j % 3 ? 0.8 : 0.01 * ((i * j) % 7));
        Assert.Equal(Enumerable.Range(0, 30), order.Order());
        Assert.Equal(2, order.Zip(order.Skip(1)).Count(pair => pair.First % 3 != pair.Second % 3));
    }

    private static Matrix Random(int rows, int columns)
    {
        var matrix = new Matrix(rows, columns);
        var random = new RandomSource(rows, columns, RandomSource.Purpose.Errors);
        for (int row = 0; row < rows; row++)
        {
            random.FillNormal(matrix.Row(row));
        }

        return matrix;
    }

    private static void AssertProduct(Matrix a, Matrix b, Matrix c)
    {
        double worst = 0;
        for (int i = 0; i < a.Columns; i++)
        {
            for (int j = 0; j < b.Columns; j++)
            {
                double sum = 0;
                for (int k = 0; k < a.Rows; k++)
                {
                    sum += a[k, i] * b[k, j];
                }

                worst = Math.Max(worst, Math.Abs(sum - c[i, j]));
            }
        }

        Assert.InRange(worst, 0, 1e-10);
    }
}
