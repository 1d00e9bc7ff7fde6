namespace PanelNative.Numerics;

/// <summary>
/// R'SR of a symmetric matrix, from its lower triangle, with S the pivots' signs. MathNet's cannot be interrupted, and
/// this can be thousands wide.
/// </summary>
internal sealed class Cholesky
{
    private const int Width = Products.Tile;

    private readonly Matrix matrix;
    private readonly double shift;

    /// <summary>Null if only the signs are wanted. Otherwise they are all taken to be positive.</summary>
    private readonly Triangle? factor;

    /// <summary>Each holds some columns of R, down to their diagonal.</summary>
    private readonly Matrix[] panels;
    private readonly double[] signs;

    private Cholesky(Matrix matrix, double shift, Triangle? factor)
    {
        (this.matrix, this.shift, this.factor) = (matrix, shift, factor);
        panels = new Matrix[(matrix.Rows + Width - 1) / Width];
        signs = [.. Enumerable.Repeat(1.0, matrix.Rows)];
    }

    /// <summary>
    /// R with R'R the matrix, after adding <paramref name="shift"/> to its diagonal. From a pivot that is not positive
    /// on, it is not finite.
    /// </summary>
    public static Triangle Of(Matrix matrix, double shift = 0)
    {
        var factor = new Triangle(matrix.Rows);
        new Cholesky(matrix, shift, factor).Run();
        return factor;
    }

    /// <summary>
    /// How many eigenvalues of a positive semi-definite matrix lie under a small <paramref name="bound"/>. By
    /// Sylvester's law of inertia, as many pivots are negative once the bound is taken from the diagonal.
    /// </summary>
    public static int EigenvaluesBelow(Matrix matrix, double bound)
    {
        var elimination = new Cholesky(matrix, -bound, null);
        elimination.Run();
        return elimination.signs.Count(sign => sign < 0);
    }

    private void Run()
    {
        int size = matrix.Rows;
        Work.For(
            panels.Length,
            k => panels[k] = new(Math.Min(size, (k + 1) * Width), Math.Min(Width, size - (k * Width)))
        );
        for (int step = 0; step < panels.Length; step++)
        {
            Matrix signed = SignedRows(step);
            Eliminate(signed, step, step);
            Work.For(panels.Length - step - 1, k => Eliminate(signed, step, step + 1 + k));
        }
    }

    /// <summary>A panel's rows above its diagonal block, each times its sign.</summary>
    private Matrix SignedRows(int panel)
    {
        if (Array.IndexOf(signs, -1.0) < 0)
        {
            return panels[panel];
        }

        Matrix signed = panels[panel].Copy();
        for (int row = 0; row < panel * Width; row++)
        {
            Vectors.Scale(signed.Row(row), signs[row]);
        }

        return signed;
    }

    /// <summary>Finishes the rows of one <paramref name="step"/> in one <paramref name="panel"/>.</summary>
    private void Eliminate(Matrix signed, int step, int panel)
    {
        (Matrix pivots, Matrix target, int top, int left) = (panels[step], panels[panel], step * Width, panel * Width);
        var explained = new Matrix(pivots.Columns, target.Columns);
        Products.Multiply(signed, target, top, explained, 0, 0, add: false, lower: false);
        for (int k = 0; k < pivots.Columns; k++)
        {
            int first = panel == step ? k : 0;
            Span<double> row = target.Row(top + k)[first..];
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = matrix[left + first + j, top + k] - explained[k, first + j];
            }

            for (int above = top; above < top + k; above++)
            {
                Vectors.AddScaled(row, target.Row(above)[first..], -signs[above] * pivots[above, k]);
            }

            if (panel == step)
            {
                row[0] += shift;
                signs[top + k] = factor is null && row[0] < 0 ? -1 : 1;
            }

            double sign = signs[top + k];
            Vectors.Scale(row, sign / (panel == step ? Math.Sqrt(sign * row[0]) : pivots[top + k, k]));
            for (int j = 0; factor is not null && j < row.Length; j++)
            {
                factor.Cells[((left + first + j) * factor.Size) + top + k] = row[j];
            }
        }
    }
}
