namespace PanelNative.Numerics;

/// <summary>MathNet's cannot be interrupted, and this can be thousands wide.</summary>
internal static class Cholesky
{
    private const int Width = Products.Tile;

    /// <summary>R with R'R the matrix, from its lower triangle. From a pivot that is not positive on, it is not finite.</summary>
    public static Triangle Of(Matrix matrix)
    {
        int size = matrix.Rows;
        var factor = new Triangle(size);

        // Each panel holds some columns of R, down to their diagonal.
        var panels = new Matrix[(size + Width - 1) / Width];
        Work.For(
            panels.Length,
            k => panels[k] = new(Math.Min(size, (k + 1) * Width), Math.Min(Width, size - (k * Width)))
        );
        for (int step = 0; step < panels.Length; step++)
        {
            Eliminate(matrix, panels, step, step, factor);
            Work.For(panels.Length - step - 1, k => Eliminate(matrix, panels, step, step + 1 + k, factor));
        }

        return factor;
    }

    /// <summary>Finishes the rows of one <paramref name="step"/> in one <paramref name="panel"/>.</summary>
    private static void Eliminate(Matrix matrix, Matrix[] panels, int step, int panel, Triangle factor)
    {
        (Matrix pivots, Matrix target, int top, int left) = (panels[step], panels[panel], step * Width, panel * Width);
        var explained = new Matrix(pivots.Columns, target.Columns);
        Products.Multiply(pivots, target, top, explained, 0, 0, add: false, lower: false);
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
                Vectors.AddScaled(row, target.Row(above)[first..], -pivots[above, k]);
            }

            Vectors.Scale(row, 1 / (panel == step ? Math.Sqrt(row[0]) : pivots[top + k, k]));
            for (int j = 0; j < row.Length; j++)
            {
                factor.Cells[((left + first + j) * factor.Size) + top + k] = row[j];
            }
        }
    }
}
