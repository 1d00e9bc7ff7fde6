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
        periodSums = new double[longest];

    /// <summary>The cross products of the lags' regressors with the periods', a period to a row.</summary>
    private readonly Matrix cross = new(longest, Lags),
        normal = new(longest, longest);

    private readonly double[] inverses = new double[longest];
    private int size,
        lags;

    /// <summary>The dimensions that the projection leaves.</summary>
    public int Dimensions { get; private set; }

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
            cross.Row(t)[..lags].Clear();
            normal.Row(t)[..(t + 1)].Clear();
        }

        Dimensions = 0;
        for (int t = 0; t < size; t++)
        {
            Span<double> own = cross.Row(t),
                row = normal.Row(t);
            int s = 0;
            for (long lag; (lag = positions[periods[t]] - positions[periods[s]]) > band; s++)
            {
                int k = lagOfCell[Cells(t) + s] = (int)Math.Min(Lags - 1, lag);
                double square = row[s] = weights[t] * weights[t] * weights[s] * weights[s];
                lagSquares[k] += square;
                own[k] += square;
                cross[s, k] += square;
                row[t] += square;
                normal[s, s] += square;
            }

            Dimensions += reach[t] = s;
        }

        for (int k = 0; k < lags; k++)
        {
            Dimensions -= lagSquares[k] > 0 ? 1 : 0;
            lagSquares[k] = lagSquares[k] > 0 ? 1 / Math.Sqrt(lagSquares[k]) : 0;
        }

        // Cholesky, passing over each period whose a the others already span.
        for (int t = 0; t < size; t++)
        {
            Span<double> own = cross.Row(t)[..lags],
                row = normal.Row(t);
            Vectors.Multiply(own, lagSquares);
            for (int s = 0; s < t; s++)
            {
                row[s] = (row[s] - Vectors.Dot(own, cross.Row(s)) - Vectors.Dot(row[..s], normal.Row(s))) * inverses[s];
            }

            double left = row[t] - Vectors.SumOfSquares(own) - Vectors.SumOfSquares(row[..t]);
            inverses[t] = left > 1e-9 * row[t] ? 1 / Math.Sqrt(left) : 0;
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
            a[t] *= inverses[t];
            Vectors.AddScaled(a[..t], normal.Row(t), -a[t]);
            Vectors.AddScaled(gamma, cross.Row(t), -a[t]);
        }

        Vectors.Multiply(gamma, lagSquares);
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
            a = periodSums.AsSpan(0, size);
        ReadOnlySpan<double> w = weights;
        gamma.Clear();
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
        for (int t = 0; t < size; t++)
        {
            double left = a[t] - Vectors.Dot(gamma, cross.Row(t));
            ReadOnlySpan<double> row = normal.Row(t)[..t];
            for (int s = 0; s < row.Length; s++)
            {
                left -= a[s] * row[s];
            }

            a[t] = left * inverses[t];
        }

        return squares;
    }
}
