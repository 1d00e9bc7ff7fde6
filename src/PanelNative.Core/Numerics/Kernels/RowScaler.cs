using System.Numerics;

namespace PanelNative.Numerics;

/// <summary>
/// Centres and scales a block of short rows that lie end to end, and keeps sums over all the blocks. A row must be at
/// least one vector long; its tail is one last, overlapping vector.
/// </summary>
internal sealed unsafe class RowScaler(int length, int mostRows)
{
    private readonly double[] means = new double[Matrix.Pad(mostRows)],
        squares = new double[Matrix.Pad(mostRows)],
        scales = new double[Matrix.Pad(mostRows)];

    /// <summary>Of the rows as written.</summary>
    public double[] Total { get; } = new double[length];

    /// <summary>Of the rows before they are scaled.</summary>
    public double[] CentredTotal { get; } = new double[length];

    /// <summary>Of the values as written.</summary>
    public double FourthPowers { get; private set; }

    /// <summary>Each measured row's centred sum of squares.</summary>
    public ReadOnlySpan<double> Squares => squares;

    public double Mean(int row) => means[row];

    public void Measure(ReadOnlySpan<double> rows)
    {
        double share = 1.0 / length;
        int last = length - Vectors.Width,
            count = rows.Length / length;
        Vector<double> tail = Vectors.Tail(length);
        fixed (double* start = rows)
        {
            double* row = start;
            for (int k = 0; k < count; k++, row += length)
            {
                // As in Vectors.Spread, with two sets of sums so that neither waits for itself.
                Vector<double> origin = new(*row),
                    sum = (Vector.Load(row + last) - origin) & tail,
                    second = sum * sum,
                    otherSum = default,
                    otherSecond = default;
                nint at = 0;
                for (; at + Vectors.Width < last; at += 2 * Vectors.Width)
                {
                    Vector<double> a = Vector.Load(row + at) - origin,
                        b = Vector.Load(row + at + Vectors.Width) - origin;
                    sum += a;
                    otherSum += b;
                    second = Vectors.MultiplyAdd(a, a, second);
                    otherSecond = Vectors.MultiplyAdd(b, b, otherSecond);
                }

                if (at < last)
                {
                    Vector<double> a = Vector.Load(row + at) - origin;
                    sum += a;
                    second = Vectors.MultiplyAdd(a, a, second);
                }

                double total = Vector.Sum(sum + otherSum);
                means[k] = *row + (total * share);
                squares[k] = Vector.Sum(second + otherSecond) - (total * total * share);
            }
        }
    }

    /// <summary>Writes the measured rows centred, and if asked, of length 1.</summary>
    public void Write(ReadOnlySpan<double> rows, Matrix block, bool standardise)
    {
        int count = rows.Length / length;
        Span<Vector<double>> factors = Vectors.Lanes(scales),
            sizes = Vectors.Lanes(squares);
        for (int k = 0; k < factors.Length; k++)
        {
            factors[k] = standardise ? Vector<double>.One / Vector.SquareRoot(sizes[k]) : Vector<double>.One;
        }

        fixed (
            double* source = rows,
                target = block.Cells[..(count * block.Stride)],
                mean = means,
                scale = scales
        )
        {
            for (int next = 0; next < length; next += Vectors.Width)
            {
                int at = Math.Min(next, length - Vectors.Width);
                Vector<double> sum = default,
                    centredSum = default,
                    fourths = default;
                double* from = source + at,
                    to = target + at;
                for (nint k = 0, step = length, stride = block.Stride; k < count; k++, from += step, to += stride)
                {
                    Vector<double> centred = Vector.Load(from) - new Vector<double>(mean[k]),
                        value = centred * new Vector<double>(scale[k]),
                        square = value * value;
                    value.Store(to);
                    sum += value;
                    centredSum += centred;
                    fourths = Vectors.MultiplyAdd(square, square, fourths);
                }

                Vector<double> fresh = at == next ? Vector<double>.AllBitsSet : Vectors.Tail(length);
                (new Vector<double>(Total, at) + (sum & fresh)).CopyTo(Total, at);
                (new Vector<double>(CentredTotal, at) + (centredSum & fresh)).CopyTo(CentredTotal, at);
                FourthPowers += Vector.Sum(fourths & fresh);
            }
        }
    }
}
