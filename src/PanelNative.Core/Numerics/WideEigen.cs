using System.Numerics;

namespace PanelNative.Numerics;

/// <summary>
/// Every eigenpair of a wide symmetric matrix, where MathNet's solver would run for seconds and could not be
/// interrupted. Reflections make the matrix tridiagonal, and QR steps with Wilkinson's shift make that diagonal.
/// </summary>
internal sealed class WideEigen
{
    private const double Rounding = 2e-16;

    /// <summary>
    /// Beside a largest cell of about 1, so small a sum of squares counts as 0. In a matrix of low rank each row can be
    /// the rounding error of the last, and a normal whose squares underflow would give no reflection.
    /// </summary>
    private const double Vanished = 1e-60;

    private readonly double[] diagonal,
        coupling;

    /// <summary>One to a row.</summary>
    private readonly Matrix vectors;

    private WideEigen(int size) =>
        (diagonal, coupling, vectors) = (new double[size], new double[size], new(size, size));

    /// <summary>In no order. The matrix is overwritten.</summary>
    public static (double Value, double[] Vector)[] Of(Matrix matrix)
    {
        double largest = Vectors.Magnitude(matrix.Cells),
            unit = double.IsNormal(largest) ? Math.ScaleB(1, Math.ILogB(largest)) : 1;
        var eigen = new WideEigen(matrix.Rows);
        eigen.Reduce(matrix.Scale(1 / unit));
        eigen.Accumulate(matrix);
        eigen.Diagonalise();
        return [.. eigen.diagonal.Select((value, k) => (value * unit, eigen.vectors.Row(k).ToArray()))];
    }

    /// <summary>Leaves each reflection's normal, or zeros, to the right of the diagonal.</summary>
    private void Reduce(Matrix matrix)
    {
        for (int k = 0; k < matrix.Rows; k++)
        {
            Progress.Report("eigenvalues", 0.2 * k / matrix.Rows);
            diagonal[k] = matrix[k, k];
            Span<double> normal = matrix.Row(k)[(k + 1)..];
            if (normal.Length < 2 || Vectors.SumOfSquares(normal[1..]) < Vanished)
            {
                coupling[k] = normal.IsEmpty ? 0 : normal[0];
                normal.Clear();
                continue;
            }

            coupling[k] = -Math.CopySign(Math.Sqrt(Vectors.SumOfSquares(normal)), normal[0]);
            normal[0] -= coupling[k];
            Vectors.Scale(normal, 1 / Math.Sqrt(Vectors.SumOfSquares(normal)));
            ReflectCorner(matrix, k + 1, normal);
        }
    }

    /// <summary>HAH for H = I − 2vv' is A − vw' − wv', with w = 2(Av − (v'Av)v).</summary>
    private static void ReflectCorner(Matrix matrix, int first, ReadOnlySpan<double> normal)
    {
        double[] partner = new double[normal.Length];
        for (int k = 0; k < partner.Length; k++)
        {
            partner[k] = 2 * Vectors.Dot(normal, matrix.Row(first + k)[first..]);
        }

        Vectors.AddScaled(partner, normal, -Vectors.Dot(normal, partner));
        for (int k = 0; k < partner.Length; k++)
        {
            Span<double> row = matrix.Row(first + k)[first..];
            Vectors.AddScaled(row, partner, -normal[k]);
            Vectors.AddScaled(row, normal, -partner[k]);
        }
    }

    /// <summary>The product of the reflections.</summary>
    private void Accumulate(Matrix normals)
    {
        for (int k = normals.Rows - 1; k >= 0; k--)
        {
            Progress.Report("eigenvalues", 0.3 - (0.1 * k / normals.Rows));
            vectors[k, k] = 1;
            ReadOnlySpan<double> normal = normals.Row(k)[(k + 1)..];
            if (!normal.ContainsAnyExcept(0))
            {
                continue;
            }

            for (int row = k + 1; row < normals.Rows; row++)
            {
                Span<double> part = vectors.Row(row)[(k + 1)..];
                Vectors.AddScaled(part, normal, -2 * Vectors.Dot(part, normal));
            }
        }
    }

    private void Diagonalise()
    {
        double negligible = Rounding * (Vectors.Magnitude(diagonal) + Vectors.Magnitude(coupling));
        for (int last = diagonal.Length - 1; last > 0;)
        {
            Progress.Report("eigenvalues", 1 - (0.7 * last / diagonal.Length));
            int first = last;
            while (first > 0 && Math.Abs(coupling[first - 1]) > negligible)
            {
                first--;
            }

            if (first == last)
            {
                last--;
            }
            else
            {
                Step(first, last);
            }
        }

        Progress.Report("", 0);
    }

    /// <summary>Chases the shift's bulge down a block whose couplings all matter.</summary>
    private void Step(int first, int last)
    {
        double half = (diagonal[last - 1] - diagonal[last]) / 2,
            corner = coupling[last - 1],
            shift = diagonal[last] - (corner * corner / (half + Math.CopySign(double.Hypot(half, corner), half)));
        (double lead, double bulge) = (diagonal[first] - shift, coupling[first]);
        for (int k = first; k < last; k++)
        {
            double length = double.Hypot(lead, bulge);
            (double cos, double sin) = length > 0 ? (lead / length, bulge / length) : (1, 0);
            if (k > first)
            {
                coupling[k - 1] = length;
            }

            double gap = diagonal[k + 1] - diagonal[k],
                moved = sin * ((sin * gap) + (2 * cos * coupling[k]));
            diagonal[k] += moved;
            diagonal[k + 1] -= moved;
            coupling[k] = (cos * sin * gap) + (((cos * cos) - (sin * sin)) * coupling[k]);
            lead = coupling[k];
            if (k + 1 < last)
            {
                bulge = sin * coupling[k + 1];
                coupling[k + 1] *= cos;
            }

            Rotate(k, cos, sin);
        }
    }

    private void Rotate(int row, double cos, double sin)
    {
        Span<Vector<double>> upper = Vectors.Lanes(vectors.Cells.Slice(row * vectors.Stride, vectors.Stride)),
            lower = Vectors.Lanes(vectors.Cells.Slice((row + 1) * vectors.Stride, vectors.Stride));
        for (int k = 0; k < upper.Length; k++)
        {
            (upper[k], lower[k]) = ((cos * upper[k]) + (sin * lower[k]), (cos * lower[k]) - (sin * upper[k]));
        }
    }
}
