using System.Runtime.CompilerServices;

namespace PanelNative.Numerics;

/// <summary>A row-major matrix with zero padding, so that kernels work on whole vectors only.</summary>
internal sealed class Matrix
{
    /// <summary>Doubles in a cache line, and in the widest vector.</summary>
    public const int Line = 8;

    private readonly double[] data;
    private readonly int origin;

    public unsafe Matrix(int rows, int columns)
    {
        Rows = rows;
        Columns = columns;

        // An odd number of lines keeps the rows from competing for the same cache sets.
        Stride = Pad(columns) | Line;
        long length = ((long)Pad(rows) * Stride) + Line;
        if (length > Array.MaxLength)
        {
            throw new InsufficientMemoryException(
                $"A working matrix of {Phrase.Whole(rows)} by {Phrase.Whole(columns)} is past the limit of 2 billion "
                    + "cells."
            );
        }

        Budget.Require(8.0 * length, "A working matrix");
        data =
            8 * length < LargePages.SmallestBytes ? new double[length] : LargePages.Uninitialised<double>((int)length);
        if (8 * length >= LargePages.SmallestBytes)
        {
            Work.Ranges(data.Length, data.Length / 16, (first, end) => data.AsSpan(first..end).Clear());
        }

        origin = (int)((nuint)(-(nint)Unsafe.AsPointer(ref data[0])) % (8 * Line) / 8);
    }

    public int Rows { get; }

    public int Columns { get; }

    public int Stride { get; }

    /// <summary>Every cell, padding included.</summary>
    public Span<double> Cells => data.AsSpan(origin, data.Length - Line);

    /// <summary>The same, to hand on.</summary>
    public Memory<double> Storage => data.AsMemory(origin, data.Length - Line);

    public ref double this[int row, int column] => ref data[origin + (row * Stride) + column];

    public static Matrix Of(int size, Func<int, int, double> cell)
    {
        var matrix = new Matrix(size, size);
        for (int row = 0; row < size; row++)
        {
            Progress.PollIfCostly((long)size * size);
            for (int column = 0; column < size; column++)
            {
                matrix[row, column] = cell(row, column);
            }
        }

        return matrix;
    }

    public static Matrix Unpack(ReadOnlySpan<double> packed, int rows, int columns)
    {
        var matrix = new Matrix(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            packed.Slice(row * columns, columns).CopyTo(matrix.Row(row));
        }

        return matrix;
    }

    public static int Pad(int count) => (count + Line - 1) & -Line;

    public Span<double> Row(int row) => data.AsSpan(origin + (row * Stride), Columns);

    public double[] Column(int column) => [.. Enumerable.Range(0, Rows).Select(row => this[row, column])];

    public void SetColumn(int column, ReadOnlySpan<double> values)
    {
        Span<double> cells = Cells;
        for (int row = 0, at = column; row < values.Length; row++, at += Stride)
        {
            cells[at] = values[row];
        }
    }

    /// <summary>Row by row, without the padding.</summary>
    public double[] Pack()
    {
        double[] packed = new double[Rows * Columns];
        for (int row = 0; row < Rows; row++)
        {
            Row(row).CopyTo(packed.AsSpan(row * Columns));
        }

        return packed;
    }

    public double[] Diagonal() => [.. Enumerable.Range(0, Rows).Select(i => this[i, i])];

    public double Trace() => Enumerable.Range(0, Rows).Sum(i => this[i, i]);

    public double SumOfSquares()
    {
        double total = 0;
        for (int row = 0; row < Rows; row++)
        {
            total += Vectors.SumOfSquares(Row(row));
        }

        return total;
    }

    public Matrix Scale(double factor)
    {
        Vectors.Scale(Cells, factor);
        return this;
    }

    public Matrix Add(Matrix other)
    {
        Vectors.AddScaled(Cells, other.Cells, 1);
        return this;
    }

    /// <summary>A copy of a square on the diagonal.</summary>
    public Matrix Block(int first, int size)
    {
        var block = new Matrix(size, size);
        for (int row = 0; row < size; row++)
        {
            Row(first + row).Slice(first, size).CopyTo(block.Row(row));
        }

        return block;
    }

    public Matrix Copy() => new Matrix(Rows, Columns).Add(this);

    /// <summary>Each cell's square.</summary>
    public Matrix Squared()
    {
        var squared = new Matrix(Rows, Columns);
        Cells.CopyTo(squared.Cells);
        Vectors.Multiply(squared.Cells, Cells);
        return squared;
    }

    /// <summary>Copies the lower triangle over the upper one.</summary>
    public Matrix Mirror()
    {
        const int Block = 64;
        Work.Ranges(
            Rows,
            (long)Rows * Rows / 4,
            (first, end) =>
            {
                for (int left = first; left < Rows; left += Block)
                {
                    for (int row = first; row < end; row++)
                    {
                        Span<double> target = Row(row);
                        for (
                            int column = Math.Max(left, row + 1), stop = Math.Min(Rows, left + Block);
                            column < stop;
                            column++
                        )
                        {
                            target[column] = this[column, row];
                        }
                    }
                }
            }
        );
        return this;
    }

    public double[] Times(ReadOnlySpan<double> vector)
    {
        double[] product = new double[Rows];
        for (int row = 0; row < Rows; row++)
        {
            product[row] = Vectors.Dot(Row(row), vector);
        }

        return product;
    }
}
