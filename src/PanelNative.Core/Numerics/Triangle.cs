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

    /// <summary>Takes in a block whose row k holds variable k. The block may be overwritten.</summary>
    public Triangle Absorb(Matrix block, int count) => Absorb(block, count, triangular: false);

    /// <summary>Takes in the rows behind <paramref name="other"/>, each times <paramref name="weight"/>.</summary>
    public Triangle Absorb(Triangle other, double weight = 1)
    {
        var block = new Matrix(size, size);
        for (int k = 0; k < size; k++)
        {
            Vectors.AddScaled(block.Row(k), other.Column(k), weight);
        }

        return Absorb(block, size, triangular: true);
    }

    /// <summary>
    /// Into how many parts, at <paramref name="most"/>, to cut some rows. Merging two wide factors costs as much as a third
    /// of their width in rows, and one alone is threaded inside.
    /// </summary>
    public static int MostParts(int size, int rows, int most) =>
        size > Products.Narrow ? Math.Clamp(rows / (4 * size), 1, most) : most;

    public Triangle Copy() => new(size, [.. cells]);

    /// <summary>
    /// The factor without the variables that add too little to those kept before them. The last one always stays.
    /// <paramref name="isNegligible"/> gets each other variable in turn, and the sum of squares that is left of it.
    /// </summary>
    public (Triangle Factor, int[] Kept) Without(Func<int, double, bool> isNegligible)
    {
        List<int> kept = [];
        Triangle rest = this;
        for (int column = 0; column < size; column++)
        {
            // Each variable that was left out leaves one more row to fold into the diagonal.
            double squares = Vectors.SumOfSquares(rest.Column(column)[kept.Count..(column + 1)]);
            if (column < size - 1 && isNegligible(column, squares))
            {
                rest = rest == this ? Copy() : rest;
                continue;
            }

            if (kept.Count < column && squares > 0)
            {
                rest.Fold(column, kept.Count, Math.Sqrt(squares));
            }

            kept.Add(column);
        }

        return (rest == this ? this : rest.Gather(kept), [.. kept]);
    }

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
        Progress.PollIfCostly((long)v.Length * v.Length);
        for (int j = v.Length - 1; j >= 0; j--)
        {
            v[j] /= Column(j)[j];
            Vectors.AddScaled(v[..j], Column(j), -v[j]);
        }
    }

    /// <summary>Solves R'x = v in place.</summary>
    public void SolveTransposed(Span<double> v)
    {
        Progress.PollIfCostly((long)v.Length * v.Length);
        for (int j = 0; j < v.Length; j++)
        {
            v[j] = (v[j] - Vectors.Dot(v[..j], Column(j))) / Column(j)[j];
        }
    }

    /// <summary>
    /// Columns <paramref name="first"/> to <paramref name="end"/> of (R'R)⁻¹, for the leading block of this
    /// <paramref name="width"/>. They are solved together, so that R is read once for all.
    /// </summary>
    public double[][] InverseColumns(int width, int first, int end)
    {
        double[][] columns = [.. Enumerable.Range(first, end - first).Select(_ => new double[width])];
        foreach ((int k, double[] column) in columns.Index())
        {
            column[first + k] = 1;
        }

        for (int j = first; j < width; j++)
        {
            foreach (double[] v in columns)
            {
                v[j] = (v[j] - Vectors.Dot(v.AsSpan(first..j), Column(j)[first..])) / Column(j)[j];
            }
        }

        for (int j = width - 1; j >= 0; j--)
        {
            foreach (double[] v in columns)
            {
                v[j] /= Column(j)[j];
                Vectors.AddScaled(v.AsSpan(..j), Column(j), -v[j]);
            }
        }

        return columns;
    }

    /// <summary>
    /// Folds the first <paramref name="count"/> values of one of a block's rows into the diagonal, and reflects its
    /// later rows alike. They hold the variables from <paramref name="first"/> on. The row stays as the tail of the
    /// reflection's normal, whose head is returned: 0 if there was nothing to fold.
    /// </summary>
    public double Reflect(Matrix block, int first, int row, int count)
    {
        Span<double> pivot = block.Row(row)[..count];
        double below = Vectors.SumOfSquares(pivot);
        if (below < 1e-280)
        {
            return 0;
        }

        int j = first + row;
        ref double diagonal = ref cells[(j * size) + j];
        double reflected = -Math.CopySign(Math.Sqrt((diagonal * diagonal) + below), diagonal),
            head = diagonal - reflected;
        for (int k = j + 1, end = Math.Min(size, first + block.Rows); k < end; k++)
        {
            Span<double> other = block.Row(k - first)[..count];
            double step = ((head * cells[(k * size) + j]) + Vectors.Dot(pivot, other)) / (reflected * head);
            cells[(k * size) + j] += step * head;
            Vectors.AddScaled(other, pivot, step);
        }

        diagonal = reflected;
        if (size > 64)
        {
            Progress.Poll();
        }

        return head;
    }

    /// <summary>In a <paramref name="triangular"/> block, variable k is 0 beyond its first k + 1 values, and stays so.</summary>
    private Triangle Absorb(Matrix block, int count, bool triangular)
    {
        if (!WideReflections.Suit(size, count))
        {
            for (int j = 0; j < size && count > 0; j++)
            {
                Reflect(block, 0, j, triangular ? j + 1 : count);
            }
        }
        else if (triangular)
        {
            WideReflections.AbsorbTriangular(this, block);
        }
        else
        {
            WideReflections.Absorb(this, block, count);
        }

        return this;
    }

    /// <summary>Reflects the rows from <paramref name="top"/> to a column's own, so that its <paramref name="length"/> there is all in the first.</summary>
    private void Fold(int column, int top, double length)
    {
        Progress.PollIfCostly((long)size * size);
        Span<double> normal = cells.AsSpan((column * size) + top, column + 1 - top);
        double reflected = -Math.CopySign(length, normal[0]);
        normal[0] -= reflected;
        for (int later = column + 1; later < size; later++)
        {
            Span<double> other = cells.AsSpan((later * size) + top, normal.Length);
            Vectors.AddScaled(other, normal, Vectors.Dot(normal, other) / reflected / normal[0]);
        }

        normal[0] = reflected;
    }

    private Triangle Gather(List<int> folded)
    {
        var gathered = new Triangle(folded.Count);
        foreach ((int place, int column) in folded.Index())
        {
            Column(column)[..(place + 1)].CopyTo(gathered.Cells.AsSpan(place * folded.Count));
        }

        return gathered;
    }
}
