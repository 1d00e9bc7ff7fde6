using System.Numerics;

namespace PanelNative.Numerics;

/// <summary>For every pair in a tile, with bases Qᵢ and Qⱼ and C = Qᵢ'Qⱼ: ‖C‖² and ‖CC'‖².</summary>
internal static class BasisOverlap
{
    /// <summary>How many tiles of scratch bases of this rank need.</summary>
    public static int Scratch(int rank) => (rank * rank) + 3;

    /// <summary>Each basis is a matrix for each of its vectors, with a unit in each column.</summary>
    public static (Matrix OfC, Matrix OfSquare) Norms(Matrix[] rows, Matrix[] columns, Matrix[] scratch)
    {
        int p = rows.Length;
        Matrix C(int k, int m) => scratch[(k * p) + m];
        for (int k = 0; k < p * p; k++)
        {
            Products.Cross(rows[k / p], columns[k % p], scratch[k]);
        }

        (Matrix entry, Matrix trace, Matrix squares) = (scratch[^1], scratch[^2], scratch[^3]);
        trace.Cells.Clear();
        squares.Cells.Clear();
        for (int k = 0; k < p; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                entry.Cells.Clear();
                for (int m = 0; m < p; m++)
                {
                    AddProducts(entry, C(k, m), C(l, m), 1);
                }

                AddProducts(squares, entry, entry, k == l ? 1 : 2);
            }

            trace.Add(entry);
        }

        return (trace, squares);
    }

    private static void AddProducts(Matrix sum, Matrix left, Matrix right, double factor)
    {
        Span<Vector<double>> target = Vectors.Lanes(sum.Cells),
            x = Vectors.Lanes(left.Cells),
            y = Vectors.Lanes(right.Cells);
        for (int k = 0; k < target.Length; k++)
        {
            target[k] = Vectors.MultiplyAdd(factor * x[k], y[k], target[k]);
        }
    }
}
