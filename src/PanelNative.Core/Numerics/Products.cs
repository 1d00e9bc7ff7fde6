namespace PanelNative.Numerics;

/// <summary>Cache blocking around <see cref="MicroKernel"/>. Every product has the form A'B.</summary>
internal static class Products
{
    /// <summary>Columns in a tile: a multiple of every kernel's block.</summary>
    public const int Tile = 96;

    /// <summary>Up to this width a matrix is used where it lies; a wider one is packed into tiles.</summary>
    public const int Narrow = 128;

    private const int CacheDepth = 128;
    private const int PackedDepth = 512;

    public static int TileCount(int columns) => (columns + Tile - 1) / Tile;

    /// <summary>c = A'B.</summary>
    public static void Cross(Matrix a, Matrix b, Matrix c) => Multiply(a, b, a.Rows, c, 0, 0, add: false, lower: false);

    /// <summary>A'A.</summary>
    public static Matrix Gram(Matrix a)
    {
        var gram = new Matrix(a.Columns, a.Columns);
        AddLowerGram(a, a.Rows, gram);
        return gram.Mirror();
    }

    /// <summary>‖A'A‖².</summary>
    public static double SquaresOfGram(Matrix a)
    {
        var lower = new Matrix(a.Columns, a.Columns);
        AddLowerGram(a, a.Rows, lower);
        return Enumerable.Range(0, lower.Rows).Sum(i => (2 * Vectors.SumOfSquares(lower.Row(i)[..i])) + (lower[i, i] * lower[i, i]));
    }

    /// <summary>Adds the Gram matrix of the first <paramref name="depth"/> rows to the lower triangle of c.</summary>
    public static void AddLowerGram(Matrix a, int depth, Matrix c)
    {
        if (a.Columns <= Narrow)
        {
            Multiply(a, a, depth, c, 0, 0, add: true, lower: true);
            return;
        }

        int count = TileCount(a.Columns);
        var tiles = new Matrix[count];
        for (int first = 0; first < depth; first += PackedDepth)
        {
            int rows = Math.Min(PackedDepth, depth - first);
            Work.For(count, tile =>
            {
                Matrix packed = tiles[tile] ??= new Matrix(rows, Math.Min(Tile, a.Columns - (tile * Tile)));
                for (int row = 0; row < rows; row++)
                {
                    a.Row(first + row).Slice(tile * Tile, packed.Columns).CopyTo(packed.Row(row));
                }
            });
            Work.For(count, task =>
            {
                // The longest rows of tiles go first, so the threads finish together.
                for (int i = count - 1 - task, j = 0; j <= i; j++)
                {
                    Multiply(tiles[i], tiles[j], rows, c, i * Tile, j * Tile, add: true, lower: i == j);
                }
            });
        }
    }

    private static unsafe void Multiply(Matrix a, Matrix b, int depth, Matrix c, int top, int left, bool add, bool lower)
    {
        if (depth > Math.Min(a.Rows, b.Rows) || top + a.Columns > c.Rows || left + b.Columns > c.Columns)
        {
            throw new ArgumentException("The matrices do not conform.");
        }

        int width = Vectors.Width, span = MicroKernel.MostVectors * width, strip = MicroKernel.Rows;
        fixed (double* aCells = a.Cells, bCells = b.Cells, cCells = &c[top, left])
        {
            for (int k = 0; k < depth; k += CacheDepth)
            {
                int steps = Math.Min(CacheDepth, depth - k);
                double* aRows = aCells + ((long)k * a.Stride), bRows = bCells + ((long)k * b.Stride);
                for (int j = 0; j < b.Columns; j += span)
                {
                    for (int i = lower ? j - (j % strip) : 0; i < a.Columns; i += strip)
                    {
                        int reach = (lower ? Math.Min(b.Columns, i + strip) : b.Columns) - j;
                        MicroKernel.Run(
                            a.Columns - i, (reach + width - 1) / width, steps, aRows + i, a.Stride, bRows + j, b.Stride,
                            cCells + ((long)i * c.Stride) + j, c.Stride, add || k > 0);
                    }
                }
            }
        }
    }
}
