using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.LinearAlgebra.Factorization;
using PanelNative.Numerics;
using static PanelNative.Tests.Property;
using Dense = MathNet.Numerics.LinearAlgebra.Matrix<double>;
using Matrix = PanelNative.Numerics.Matrix;

namespace PanelNative.Tests;

public class WideMatrixTests
{
    [Theory]
    [InlineData(5)]
    [InlineData(129)]
    [InlineData(144)]
    [InlineData(290)]
    public void TheFourthPowersTraceIsThatOfTheProduct(int size)
    {
        Dense symmetric = Symmetric(size);
        Near(Math.Pow((symmetric * symmetric).FrobeniusNorm(), 2), FourthPower.Trace(Ours(symmetric)), 1e-12);
    }

    [Theory]
    [InlineData(12, 0, 0.0)]
    [InlineData(12, 1, 0.0)]
    [InlineData(50, 4, 1e-6)]
    [InlineData(50, 4, 1e-2)]
    [InlineData(200, 3, 0.0)]
    [InlineData(200, 120, 1e-6)]
    public void TheNullSpaceIsThatOfTheEigenvalues(int size, int lacking, double noise)
    {
        Dense rows =
                (Draw(size + 5, size - lacking, 1) * Draw(size - lacking, size, 2)) + (noise * Draw(size + 5, size, 3)),
            gram = rows.TransposeThisAndMultiply(rows);
        double floor = 1e-11 * gram.Trace() / size;
        Evd<double> all = gram.Evd(Symmetricity.Symmetric);
        int[] vanished = [.. Enumerable.Range(0, size).Where(k => all.EigenValues[k].Real < floor)];
        var found = new NullSpace(Ours(gram), floor);
        Assert.Equal(noise < 1e-3 ? lacking : 0, vanished.Length);
        Assert.Equal(vanished.Length, found.Dimension);
        double[][] basis = found.Basis();
        Assert.Equal(vanished.Length, basis.Length);
        foreach (double[] expected in vanished.Select(k => all.EigenVectors.Column(k).ToArray()))
        {
            Near(1, basis.Sum(direction => Math.Pow(Vectors.Dot(direction, expected), 2)), 1e-9);
        }
    }

    /// <summary>Each of these is found in the first panel of the elimination, and must not disturb the later ones.</summary>
    [Fact]
    public void EarlyDependenciesAreCounted()
    {
        Dense rows = Draw(260, 210, 4);
        rows.SetColumn(3, rows.Column(0) - rows.Column(1));
        rows.ClearColumn(40);
        rows.SetColumn(200, rows.Column(3) + rows.Column(150));
        Assert.Equal(3, Cholesky.EigenvaluesBelow(Ours(rows.TransposeThisAndMultiply(rows)), 1e-7));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(31, 31)]
    [InlineData(60, 7)]
    [InlineData(9, 0)]
    public void WideEigenpairsAreMathNets(int size, int rank)
    {
        Dense directions = Draw(size, Math.Max(1, rank), 5),
            symmetric = rank == size ? Symmetric(size) : Math.Sign(rank) * directions.TransposeAndMultiply(directions);
        (double Value, double[] Vector)[] found = [.. WideEigen.Of(Ours(symmetric)).OrderBy(pair => pair.Value)];
        double[] expected = [.. symmetric.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).Order()];
        Dense vectors = DenseMatrix.OfColumnArrays(found.Select(pair => pair.Vector));
        Near(0, (vectors.TransposeThisAndMultiply(vectors) - DenseMatrix.CreateIdentity(size)).FrobeniusNorm());
        for (int k = 0; k < size; k++)
        {
            Near(expected[k], found[k].Value);
            Near(0, ((symmetric * vectors.Column(k)) - (found[k].Value * vectors.Column(k))).L2Norm());
        }
    }

    /// <summary>In a matrix of equal cells, each row that is left is the rounding error of the one before.</summary>
    [Theory]
    [InlineData(0.3)]
    [InlineData(1e-170)]
    [InlineData(1e170)]
    public void WideEigenvectorsStayOrthonormalWhereSquaresUnderflow(double cell)
    {
        const int Size = 45;
        (double Value, double[] Vector)[] found = WideEigen.Of(Matrix.Of(Size, (_, _) => cell));
        Dense vectors = DenseMatrix.OfColumnArrays(found.Select(pair => pair.Vector));
        Near(0, (vectors.TransposeThisAndMultiply(vectors) - DenseMatrix.CreateIdentity(Size)).FrobeniusNorm());
        Near(Size, found.Max(pair => pair.Value) / cell);
    }

    /// <summary>The widths end a panel or start one, and the counts are few, odd, and more than one lot.</summary>
    [Theory]
    [InlineData(129, 50)]
    [InlineData(144, 301)]
    [InlineData(145, 2070)]
    public void AWideFactorIsThatOfSingleReflections(int size, int count)
    {
        Dense rows = Draw(count, size, size);
        rows.ClearColumn(5);
        rows.SetColumn(23, rows.Column(2) - rows.Column(3));
        rows.SetColumn(24, 1e6 * rows.Column(7));
        rows.SetColumn(100, rows.Column(24) + rows.Column(1));
        Triangle wide = Factor(rows, 0, count / 2).Absorb(Factor(rows, count / 2, count)),
            literal = new(size);
        const int Few = 20;
        Assert.False(WideReflections.Suit(size, Few));
        for (int row = 0; row < count; row += Few)
        {
            Matrix block = Block(rows, row, Math.Min(count, row + Few));
            literal.Absorb(block, block.Columns);
        }

        (Triangle Factor, int[] Kept) Reduced(Triangle whole) =>
            whole.Without((k, left) => left <= 1e-20 * Vectors.SumOfSquares(whole.Column(k)));
        (Triangle expected, int[] kept) = Reduced(literal);
        (Triangle found, int[] alsoKept) = Reduced(wide);
        Assert.Equal(Math.Min(count + 1, size - 4), kept.Length);
        Assert.Equal(kept, alsoKept);
        Near(0, expected.Cells.Zip(found.Cells, (a, b) => Math.Abs(Math.Abs(a) - Math.Abs(b))).Max(), 1e-9);
    }

    [Fact]
    public void AFactorWithoutSomeVariablesIsThatOfTheRest() =>
        Gen.Select(Gen.Int[1, 30], Gen.Int[1, 40], Gen.Int)
            .ForAll(
                60,
                shape =>
                {
                    (int size, int count, int seed) = shape;
                    var random = new Random(seed);
                    Dense rows = Draw(count, size, seed);
                    List<int> expected = [];
                    for (int k = 0; k < size - 1; k++)
                    {
                        if (random.Next(3) == 0)
                        {
                            rows.SetColumn(k, Math.Sign(k) * random.Next(2) * rows.Column(random.Next(k)));
                        }
                        else if (expected.Count < count)
                        {
                            expected.Add(k);
                        }
                    }

                    // In two parts, so that merging is checked too.
                    Triangle whole = Factor(rows, 0, count / 2).Absorb(Factor(rows, count / 2, count));
                    (Triangle factor, int[] kept) = whole.Without((_, left) => left < 1e-20);
                    Assert.Equal([.. expected, size - 1], kept);
                    foreach ((int a, int first) in kept.Index())
                    {
                        Assert.False(factor.Column(a)[(a + 1)..].ContainsAnyExcept(0));
                        foreach ((int b, int second) in kept.Index())
                        {
                            Near(
                                rows.Column(first) * rows.Column(second),
                                Vectors.Dot(factor.Column(a), factor.Column(b))
                            );
                        }
                    }
                }
            );

    private static Triangle Factor(Dense rows, int first, int end) =>
        new Triangle(rows.ColumnCount).Absorb(Block(rows, first, end), end - first);

    private static Matrix Block(Dense rows, int first, int end)
    {
        var block = new Matrix(rows.ColumnCount, end - first);
        for (int row = first; row < end; row++)
        {
            block.SetColumn(row - first, rows.Row(row).ToArray());
        }

        return block;
    }

    private static DenseMatrix Draw(int rows, int columns, int seed)
    {
        var random = new Random(seed);
        return DenseMatrix.Create(rows, columns, (_, _) => random.NextDouble() - 0.5);
    }

    private static Dense Symmetric(int size) => Draw(size, size, size) + Draw(size, size, size).Transpose();

    private static Matrix Ours(Dense square) => Matrix.Of(square.RowCount, (i, j) => square[i, j]);
}
