using MathNet.Numerics.LinearAlgebra.Double;
using PanelNative.Numerics;

namespace PanelNative.Tests;

public class CholeskyTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(96)]
    [InlineData(97)]
    [InlineData(395)]
    public void ItIsMathNetsFactor(int size)
    {
        var random = new Random(size);
        var rows = DenseMatrix.Create(size + 9, size, (_, _) => random.NextDouble() - 0.5);
        var gram = rows.TransposeThisAndMultiply(rows);
        var expected = gram.Cholesky().Factor;
        Triangle found = Cholesky.Of(Numerics.Matrix.Of(size, (i, j) => j <= i ? gram[i, j] : double.NaN));
        for (int k = 0; k < size * size; k++)
        {
            Property.Near(expected[k / size, k % size], found.Cells[k]);
        }
    }
}
