namespace PanelNative.Numerics;

/// <summary>
/// The R of a QR factorisation, updated a block of rows at a time by Householder reflections. It
/// streams and merges like X'X without squaring the condition number.
/// </summary>
internal sealed class Triangle(int size, double[] cells)
{
    public Triangle(int size)
        : this(size, new double[size * size]) { }

    public int Size => size;

    /// <summary>Column by column.</summary>
    public double[] Cells => cells;

    public ReadOnlySpan<double> Column(int column) => cells.AsSpan(column * size, size);

    /// <summary>Takes in a block whose row k holds variable k. The block is overwritten.</summary>
    public Triangle Absorb(Matrix block, int count)
    {
        for (int j = 0; j < size && count > 0; j++)
        {
            Span<double> pivot = block.Row(j)[..count];
            double below = Vectors.SumOfSquares(pivot);
            if (below < 1e-280)
            {
                continue;
            }

            ref double diagonal = ref cells[(j * size) + j];
            double reflected = -Math.CopySign(Math.Sqrt((diagonal * diagonal) + below), diagonal),
                head = diagonal - reflected;
            for (int k = j + 1; k < size; k++)
            {
                Span<double> other = block.Row(k)[..count];
                double step = ((head * cells[(k * size) + j]) + Vectors.Dot(pivot, other)) / (reflected * head);
                cells[(k * size) + j] += step * head;
                Vectors.AddScaled(other, pivot, step);
            }

            diagonal = reflected;
            if (size > 64)
            {
                Progress.Poll();
            }
        }

        return this;
    }

    /// <summary>Takes in the rows behind <paramref name="other"/>, each times <paramref name="weight"/>.</summary>
    public Triangle Absorb(Triangle other, double weight = 1) =>
        Absorb(other.Select([.. Enumerable.Range(0, size)], weight), size);

    public Triangle Copy() => new(size, [.. cells]);

    /// <summary>The factor of the chosen variables alone.</summary>
    public Triangle Restrict(IReadOnlyList<int> columns) =>
        new Triangle(columns.Count).Absorb(Select(columns, 1), size);

    /// <summary>The sum of squares of y − Xβ, with y the last variable.</summary>
    public double SumOfSquares(ReadOnlySpan<double> slopes)
    {
        double[] residual = [.. Column(size - 1)];
        for (int k = 0; k < slopes.Length; k++)
        {
            Vectors.AddScaled(residual, Column(k), -slopes[k]);
        }

        return Vectors.SumOfSquares(residual);
    }

    /// <summary>Solves Rx = v in place, on the leading block that v's length covers.</summary>
    public void Solve(Span<double> v)
    {
        for (int j = v.Length - 1; j >= 0; j--)
        {
            v[j] /= Column(j)[j];
            Vectors.AddScaled(v[..j], Column(j), -v[j]);
        }
    }

    /// <summary>Solves R'x = v in place.</summary>
    public void SolveTransposed(Span<double> v)
    {
        for (int j = 0; j < v.Length; j++)
        {
            v[j] = (v[j] - Vectors.Dot(v[..j], Column(j))) / Column(j)[j];
        }
    }

    private Matrix Select(IReadOnlyList<int> columns, double weight)
    {
        var block = new Matrix(columns.Count, size);
        for (int k = 0; k < columns.Count; k++)
        {
            Vectors.AddScaled(block.Row(k), Column(columns[k]), weight);
        }

        return block;
    }
}
