using PanelNative.Numerics;

namespace PanelNative.Diagnostics;

/// <summary>Σ vv' over rows v of length T: its diagonal, the sums along its first few off-diagonals, and all of it if it was kept.</summary>
internal sealed record RowProducts(double[] Diagonal, double[] Lags, Matrix? Gram)
{
    private const int MostLags = 12;

    public static RowProducts Of(Matrix gram)
    {
        double[] diagonal = new double[gram.Rows], lags = new double[LagCount(gram.Rows)];
        for (int t = 0; t < gram.Rows; t++)
        {
            diagonal[t] = gram[t, t];
            Vectors.AddScaled(lags.AsSpan(0, Math.Min(lags.Length, gram.Rows - t - 1)), gram.Row(t)[(t + 1)..], 1);
        }

        return new(diagonal, lags, gram);
    }

    /// <summary>For a short panel the whole matrix costs no more than a few of its diagonals.</summary>
    public static bool IsCheap(int periods) => periods <= Products.Narrow;

    public static int Parts(int rows, int periods, bool keepGram) => keepGram ? GramSum.Parts(rows, periods) : Work.Parts(rows, (long)rows * periods);

    public RowProducts Add(RowProducts other) => new(Vectors.Add(Diagonal, other.Diagonal), Vectors.Add(Lags, other.Lags), Gram?.Add(other.Gram!));

    /// <summary>Centred rows tie the last lag to the others, so it is left out.</summary>
    private static int LagCount(int periods) => Math.Clamp(periods - 2, 1, MostLags);

    internal sealed class Builder(int periods, int expectedRows, bool keepGram)
    {
        private readonly GramSum? gram = keepGram ? new(periods, expectedRows) : null;
        private readonly double[] row = new double[periods], diagonal = new double[periods], lags = new double[LagCount(periods)];

        /// <summary>The row to fill next. It holds old values.</summary>
        public Span<double> Next()
        {
            if (gram is not null)
            {
                return gram.Next();
            }

            TakeRow();
            return row;
        }

        public RowProducts Finish()
        {
            TakeRow();
            return gram is null ? new(diagonal, lags, null) : Of(gram.Finish());
        }

        private void TakeRow()
        {
            for (int t = 0; t < periods; t++)
            {
                diagonal[t] += row[t] * row[t];
            }

            for (int lag = 1; lag <= lags.Length; lag++)
            {
                lags[lag - 1] += Vectors.Dot(row.AsSpan(lag), row);
            }
        }
    }
}
