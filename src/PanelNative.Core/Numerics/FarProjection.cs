using System.Numerics;
using System.Runtime.CompilerServices;

namespace PanelNative.Numerics;

/// <summary>
/// Takes out of a symmetric matrix over some periods all that independent units can share. It keeps the cells (t, s)
/// more than <paramref name="band"/> apart, which leaves out volatility and short memory, and regresses them on
/// wₜwₛ(γₜ₋ₛ + aₜ + aₛ). The γ are any stationary serial correlation, the a whatever centring adds, and the w the
/// periods' weights. Reused from one pattern of gaps to the next.
/// </summary>
internal sealed class FarProjection(int longest, int band)
{
    /// <summary>Longer lags share one γ.</summary>
    private const int Lags = 256;

    private readonly int[] lagOfCell = new int[Cells(longest)],
        reach = new int[longest];
    private readonly double[] weights = new double[longest],
        lagSquares = new double[Lags],
        lagSums = new double[Lags],
        periodSums = new double[Matrix.Pad(longest)],
        unexplained = new double[Matrix.Pad(longest)];

    /// <summary>The periods' columns of the normal equations' Cholesky factor: a row for each lag, then one for each period.</summary>
    private readonly Matrix factor = new(Lags + longest, longest);

    private readonly double[] inverses = new double[longest];
    private int size,
        lags;

    /// <summary>The dimensions that the projection leaves.</summary>
    public int Dimensions { get; private set; }

    /// <summary>The vectors that hold a value for each period.</summary>
    private int Lanes => (size + Vectors.Width - 1) / Vectors.Width;

    /// <summary>A matrix is packed as the cells below its diagonal, row by row.</summary>
    public static int Cells(int periods) => periods * (periods - 1) / 2;

    /// <summary>packed += factor · xx'.</summary>
    public static void AddSquare(Span<double> packed, ReadOnlySpan<double> x, double factor)
    {
        for (int t = 1; t < x.Length; t++)
        {
            Vectors.AddScaled(packed.Slice(Cells(t), t), x, factor * x[t]);
        }
    }

    public static void Pack(Matrix matrix, Span<double> packed)
    {
        for (int t = 1; t < matrix.Rows; t++)
        {
            matrix.Row(t)[..t].CopyTo(packed[Cells(t)..]);
        }
    }

    /// <summary>Factors the normal equations for these periods, with the γ eliminated.</summary>
    public void Prepare(ReadOnlySpan<int> periods, ReadOnlySpan<long> positions, ReadOnlySpan<double> scales)
    {
        size = periods.Length;
        lags = (int)Math.Min(Lags, positions[periods[^1]] - positions[periods[0]] + 1);
        lagSquares.AsSpan(0, lags).Clear();
        for (int t = 0; t < size; t++)
        {
            weights[t] = scales[periods[t]];
        }

        factor.Cells[..((lags + size) * factor.Stride)].Clear();
        Dimensions = 0;
        for (int t = 0; t < size; t++)
        {
            Span<double> row = factor.Row(lags + t);
            double diagonal = 0;
            int s = 0;
            for (long lag; (lag = positions[periods[t]] - positions[periods[s]]) > band; s++)
            {
                int k = lagOfCell[Cells(t) + s] = (int)Math.Min(Lags - 1, lag);
                double square = row[s] = factor[lags + s, t] = weights[t] * weights[t] * weights[s] * weights[s];
                lagSquares[k] += square;
                factor[k, t] += square;
                factor[k, s] += square;
                factor[lags + s, s] += square;
                diagonal += square;
            }

            row[t] = diagonal;

            Dimensions += reach[t] = s;
        }

        for (int k = 0; k < lags; k++)
        {
            Dimensions -= lagSquares[k] > 0 ? 1 : 0;
            lagSquares[k] = lagSquares[k] > 0 ? 1 / Math.Sqrt(lagSquares[k]) : 0;
            Scale(k, 0, lagSquares[k]);
        }

        // Cholesky, passing over each period whose a the others already span.
        for (int t = 0; t < size; t++)
        {
            double whole = factor[lags + t, t];
            Subtract(factor.Cells[((lags + t) * factor.Stride)..], t, factor.Cells[t..], factor.Stride, lags + t);
            double left = factor[lags + t, t];
            inverses[t] = left > 1e-9 * whole ? 1 / Math.Sqrt(left) : 0;
            Scale(lags + t, t, inverses[t]);
            Dimensions -= inverses[t] > 0 ? 1 : 0;
        }
    }

    /// <summary>The sum of squares of the regression's residuals, at half the cost of forming them.</summary>
    public double SquaresLeft(ReadOnlySpan<double> packed) =>
        Regress(packed)
        - Vectors.SumOfSquares(lagSums.AsSpan(0, lags))
        - Vectors.SumOfSquares(periodSums.AsSpan(0, size));

    /// <summary>Replaces a packed matrix by the regression's residuals, with zeros in the band.</summary>
    public void Apply(Span<double> packed)
    {
        Span<double> gamma = lagSums.AsSpan(0, lags),
            a = periodSums.AsSpan(0, size);
        Regress(packed);
        for (int t = size - 1; t >= 0; t--)
        {
            ReadOnlySpan<double> row = factor.Row(lags + t);
            double left = a[t];
            for (int s = size - 1; s > t; s--)
            {
                left -= row[s] * a[s];
            }

            a[t] = left * inverses[t];
        }

        for (int k = 0; k < lags; k++)
        {
            gamma[k] = (gamma[k] - Vectors.Dot(a, factor.Row(k))) * lagSquares[k];
        }

        for (int t = 1; t < size; t++)
        {
            Span<double> row = packed.Slice(Cells(t), t);
            ReadOnlySpan<int> rowLags = lagOfCell.AsSpan(Cells(t), Dimensions > 0 ? reach[t] : 0);
            (double weight, double own) = (weights[t], a[t]);
            for (int s = 0; s < rowLags.Length; s++)
            {
                row[s] -= weight * weights[s] * (gamma[rowLags[s]] + own + a[s]);
            }

            row[rowLags.Length..].Clear();
        }
    }

    /// <summary>Leaves the coordinates in an orthonormal basis of the regressors, and returns the far cells' sum of squares.</summary>
    private double Regress(ReadOnlySpan<double> packed)
    {
        Span<double> gamma = lagSums.AsSpan(0, lags),
            a = unexplained;
        ReadOnlySpan<double> w = weights;
        gamma.Clear();
        a.Clear();
        double squares = 0;
        for (int t = 0; t < size; t++)
        {
            ReadOnlySpan<double> row = packed.Slice(Cells(t), reach[t]);
            ReadOnlySpan<int> rowLags = lagOfCell.AsSpan(Cells(t), row.Length);
            double weight = w[t],
                sum = 0,
                rowSquares = 0;
            for (int s = 0; s < row.Length; s++)
            {
                double cell = row[s],
                    product = weight * w[s] * cell;
                gamma[rowLags[s]] += product;
                a[s] += product;
                sum += product;
                rowSquares += cell * cell;
            }

            (a[t], squares) = (sum, squares + rowSquares);
        }

        Vectors.Multiply(gamma, lagSquares);
        Subtract(a, 0, gamma, 1, lags);
        Span<Vector<double>> rest = Vectors.Lanes(a)[..Lanes];
        for (int t = 0; t < size; t++)
        {
            Vector<double> coordinate = new(-(periodSums[t] = a[t] * inverses[t]));
            ReadOnlySpan<Vector<double>> row = RowLanes(lags + t);
            for (int lane = t / Vectors.Width; lane < rest.Length; lane++)
            {
                rest[lane] = Vectors.MultiplyAdd(coordinate, row[lane], rest[lane]);
            }
        }

        return squares;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Vector<double>> RowLanes(int row) =>
        Vectors.Lanes(factor.Cells.Slice(row * factor.Stride, Lanes * Vectors.Width));

    private void Scale(int row, int from, double scale)
    {
        foreach (ref Vector<double> lane in RowLanes(row)[(from / Vectors.Width)..])
        {
            lane *= scale;
        }
    }

    /// <summary>Takes the factor's first rows from a target, each times one of the multipliers, which lie a step apart.</summary>
    private unsafe void Subtract(Span<double> target, int from, ReadOnlySpan<double> multipliers, nint step, int rows)
    {
        fixed (
            double* start = target[..(Lanes * Vectors.Width)],
                cells = factor.Cells,
                first = multipliers
        )
        {
            nint stride = factor.Stride;
            for (int at = from / Vectors.Width * Vectors.Width; at < size; at += Vectors.Width)
            {
                // Two sums, so that neither waits for itself.
                Vector<double> even = default,
                    odd = default;
                double* row = cells + at,
                    multiplier = first;
                int left = rows;
                for (; left > 1; left -= 2, row += 2 * stride, multiplier += 2 * step)
                {
                    even = Vectors.MultiplyAdd(new(*multiplier), Vector.Load(row), even);
                    odd = Vectors.MultiplyAdd(new(multiplier[step]), Vector.Load(row + stride), odd);
                }

                even = left > 0 ? Vectors.MultiplyAdd(new(*multiplier), Vector.Load(row), even) : even;
                (Vector.Load(start + at) - (even + odd)).Store(start + at);
            }
        }
    }
}
