namespace PanelNative.Numerics;

/// <summary>Cache blocking around <see cref="MicroKernel"/>. Every product has the form A'B.</summary>
internal static class Products
{
    /// <summary>Units in a tile of pairs: a multiple of every kernel's block.</summary>
    public const int Tile = 96;

    /// <summary>Up to this width a matrix is used where it lies; a wider one is packed into panels.</summary>
    public const int Narrow = 128;

    /// <summary>Rows multiplied in one sweep of the kernel.</summary>
    public const int Depth = 256;

    /// <summary>c = A'B.</summary>
    public static void Cross(Matrix a, Matrix b, Matrix c) => Multiply(a, b, a.Rows, c, 0, 0, add: false, lower: false);

    /// <summary>A'SA, for a symmetric S.</summary>
    public static Matrix Around(Matrix s, Matrix a)
    {
        Matrix half = new(a.Rows, a.Columns),
            whole = new(a.Columns, a.Columns);
        Cross(s, a, half);
        Cross(a, half, whole);
        return whole.Mirror();
    }

    /// <summary>
    /// Writes or adds the product of the first <paramref name="depth"/> rows at (top, left) in c; with
    /// <paramref name="lower"/>, its lower triangle at least.
    /// The memory at <paramref name="upcoming"/>, as much as a has, is fetched meanwhile.
    /// </summary>
    public static unsafe void Multiply(
        Matrix a,
        Matrix b,
        int depth,
        Matrix c,
        int top,
        int left,
        bool add,
        bool lower,
        nint upcoming = 0,
        Lookahead? ahead = null
    )
    {
        if (depth > Math.Min(a.Rows, b.Rows) || top + a.Columns > c.Rows || left + b.Columns > c.Columns)
        {
            throw new ArgumentException("The matrices do not conform.");
        }

        int width = Vectors.Width,
            span = MicroKernel.MostVectors * width,
            strip = MicroKernel.Rows;
        fixed (
            double* aCells = a.Cells,
                bCells = b.Cells,
                cCells = &c[top, left]
        )
        {
            double* fetch = (double*)upcoming,
                fetched = upcoming == 0 ? fetch : fetch + ((long)depth * a.Stride);
            for (int k = 0; k < depth; k += Depth)
            {
                int steps = Math.Min(Depth, depth - k);
                double* aRows = aCells + ((long)k * a.Stride),
                    bRows = bCells + ((long)k * b.Stride);
                for (int j = 0; j < b.Columns; j += span)
                {
                    Progress.PollIfCostly((long)steps * a.Columns * span);
                    for (int i = lower ? j - (j % strip) : 0; i < a.Columns; i += strip)
                    {
                        int reach = (lower ? Math.Min(b.Columns, i + strip) : b.Columns) - j;
                        ahead?.Step();
                        MicroKernel.Run(
                            a.Columns - i,
                            (reach + width - 1) / width,
                            steps,
                            aRows + i,
                            a.Stride,
                            bRows + j,
                            b.Stride,
                            cCells + ((long)i * c.Stride) + j,
                            c.Stride,
                            add || k > 0,
                            fetch < fetched ? fetch : bRows
                        );
                        fetch += steps * Matrix.Line;
                    }
                }
            }
        }
    }
}
