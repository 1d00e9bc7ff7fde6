using System.Numerics;

namespace PanelNative.Numerics;

/// <summary>
/// Centres and scales a block of short rows that lie end to end, and keeps sums over all the blocks. A row must be at
/// least one vector long; its tail is one last, overlapping vector.
/// </summary>
internal sealed unsafe class RowScaler(int length, int mostRows)
{
    /// <summary>So many rows are measured and then written, while they are still in the first-level cache.</summary>
    private const int Group = 16;

    private readonly double[] means = new double[Matrix.Pad(mostRows)],
        squares = new double[Matrix.Pad(mostRows)],
        scales = new double[Matrix.Pad(mostRows)];

    /// <summary>For each row of a group, two vectors of sums and its first value.</summary>
    private readonly Matrix scratch = new(Group, (2 * Vectors.Width) + 1);

    private Vector<double> fourthPowers;

    /// <summary>Of the rows as written.</summary>
    public double[] Total { get; } = new double[length];

    /// <summary>Of the rows before they are scaled.</summary>
    public double[] CentredTotal { get; } = new double[length];

    /// <summary>Of the values as written.</summary>
    public double FourthPowers => Vector.Sum(fourthPowers);

    /// <summary>Each written row's centred sum of squares.</summary>
    public ReadOnlySpan<double> Squares => squares;

    public double Mean(int row) => means[row];

    /// <summary>Writes the rows centred, and if asked, of length 1.</summary>
    public void Write(ReadOnlySpan<double> rows, Matrix block, bool standardise)
    {
        for (int first = 0, count = rows.Length / length; first < count; first += Group)
        {
            ReadOnlySpan<double> group = rows[(first * length)..(Math.Min(count, first + Group) * length)];
            Measure(group, first);
            Write(group, first, block, standardise);
        }
    }

    private void Measure(ReadOnlySpan<double> rows, int first)
    {
        nint step = length,
            last = length - Vectors.Width;
        int count = rows.Length / length;
        Vector<double> tail = Vectors.Tail(length);
        fixed (
            double* start = rows,
                room = scratch.Cells
        )
        {
            Vector<double>* sums = (Vector<double>*)room,
                seconds = sums + Group;
            double* row = start,
                origins = (double*)(seconds + Group);
            for (int k = 0; k < count; k++, row += step)
            {
                // As in Vectors.Spread.
                Vector<double> origin = new(*row),
                    sum = (Vector.Load(row + last) - origin) & tail,
                    second = sum * sum;
                for (nint at = 0; at < last; at += Vectors.Width)
                {
                    Vector<double> difference = Vector.Load(row + at) - origin;
                    sum += difference;
                    second = Vectors.MultiplyAdd(difference, difference, second);
                }

                origins[k] = *row;
                sums[k] = sum;
                seconds[k] = second;
            }

            double share = 1.0 / length;
            for (int k = 0; k < count; k += Vectors.Width)
            {
                Vector<double> total = LaneSums.OfEach(sums + k);
                (Vector.Load(origins + k) + (total * share)).CopyTo(means, first + k);
                (LaneSums.OfEach(seconds + k) - (total * total * share)).CopyTo(squares, first + k);
            }
        }
    }

    private void Write(ReadOnlySpan<double> rows, int first, Matrix block, bool standardise)
    {
        int count = rows.Length / length;
        Span<Vector<double>> factors = Vectors.Lanes(scales.AsSpan(first, Matrix.Pad(count))),
            sizes = Vectors.Lanes(squares.AsSpan(first));
        for (int k = 0; k < factors.Length; k++)
        {
            factors[k] = standardise ? Vector<double>.One / Vector.SquareRoot(sizes[k]) : Vector<double>.One;
        }

        fixed (
            double* source = rows,
                target = block.Cells.Slice(first * block.Stride, count * block.Stride),
                mean = &means[first],
                scale = &scales[first]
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
                fourthPowers += fourths & fresh;
            }
        }
    }
}
