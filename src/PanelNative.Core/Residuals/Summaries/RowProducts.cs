using PanelNative.Numerics;

namespace PanelNative.Residuals;

/// <summary>
/// Σ vv' over rows v of length T: its diagonal, the sums along its first few off-diagonals, and all of it if it was
/// kept.
/// </summary>
internal sealed record RowProducts(double[] Diagonal, double[] Lags, Matrix? Gram)
{
    private const int MostLags = 12;

    public static RowProducts Of(Matrix gram)
    {
        double[] diagonal = new double[gram.Rows],
            lags = new double[LagCount(gram.Rows)];
        for (int t = 0; t < gram.Rows; t++)
        {
            diagonal[t] = gram[t, t];
            Vectors.AddScaled(lags.AsSpan(0, Math.Min(lags.Length, gram.Rows - t - 1)), gram.Row(t)[(t + 1)..], 1);
        }

        return new(diagonal, lags, gram);
    }

    /// <summary>For a short panel the whole matrix costs no more than a few of its diagonals.</summary>
    public static bool IsCheap(int periods) => periods <= Products.Narrow;

    public static int Parts(int rows, int periods, bool keepGram) =>
        keepGram ? GramSum.Parts(rows, periods) : Work.Parts(rows, (long)rows * periods);

    /// <summary>The sum along every off-diagonal, if the whole matrix was kept, and otherwise along the first few.</summary>
    public double[] AllLags() =>
        Gram is not { } gram
            ? Lags
            :
            [
                .. Enumerable
                    .Range(1, gram.Rows - 1)
                    .Select(lag => Enumerable.Range(lag, gram.Rows - lag).Sum(t => gram[t, t - lag])),
            ];

    /// <summary>Its figures, where they lie.</summary>
    public Memory<double>[] Figures() => [Diagonal, Lags, Gram?.Storage ?? default];

    public RowProducts Add(RowProducts other) =>
        new(Vectors.Add(Diagonal, other.Diagonal), Vectors.Add(Lags, other.Lags), Gram?.Add(other.Gram!));

    /// <summary>Centred rows tie the last lag to the others, so it is left out.</summary>
    private static int LagCount(int periods) => Math.Clamp(periods - 2, 1, MostLags);

    internal sealed class Builder
    {
        private const int WideRows = 8;

        private readonly GramSum? gram;
        private readonly RowBlocks blocks;
        private readonly double[] diagonal,
            lags;

        /// <summary><paramref name="inspect"/> sees each block too, while it is in cache.</summary>
        public Builder(int periods, int expectedRows, bool keepGram, Action<Matrix, int>? inspect = null)
        {
            (gram, diagonal, lags) = (
                keepGram ? new(periods) : null,
                new double[periods],
                new double[LagCount(periods)]
            );
            blocks = new(
                periods,
                RowBlocks.RowsFor(periods, keepGram ? expectedRows : Math.Min(expectedRows, WideRows)),
                inspect + (gram is null ? AddBands : gram.Add)
            );
        }

        /// <summary>The row to fill next. It holds old values.</summary>
        public Span<double> Next() => blocks.Next();

        public RowProducts Finish()
        {
            blocks.Flush();
            return gram is null ? new(diagonal, lags, null) : Of(gram.Finish());
        }

        private void AddBands(Matrix block, int rows)
        {
            for (int k = 0; k < rows; k++)
            {
                Span<double> row = block.Row(k);
                for (int t = 0; t < row.Length; t++)
                {
                    diagonal[t] += row[t] * row[t];
                }

                for (int lag = 1; lag <= lags.Length; lag++)
                {
                    lags[lag - 1] += Vectors.Dot(row[lag..], row);
                }
            }
        }
    }
}
