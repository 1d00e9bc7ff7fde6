using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>Sums over units of their rows v, in one pass. They stream, thread and shard.</summary>
/// <param name="Total">Σ v.</param>
/// <param name="FourthPowers">Σ Σₜ vₜ⁴.</param>
/// <param name="SquaredLengths">Σ ‖v‖⁴, for centred rows.</param>
/// <param name="Products">Σ vv'.</param>
internal sealed record UnitSums(double[] Total, double FourthPowers, double SquaredLengths, RowProducts Products)
{
    public static UnitSums Of(Series series, RowForm form, bool keepGram = false)
    {
        if (form != RowForm.Ranked && BalancedSums.Suit(series.Layout))
        {
            return BalancedSums.Of(series, form == RowForm.Standardised).Sums;
        }

        (int units, int periods) = (series.Layout.Units, series.Layout.Periods);
        keepGram |= RowProducts.IsCheap(periods);
        int parts = RowProducts.Parts(units, periods, keepGram);
        if (parts == 1 && keepGram && !RowProducts.IsCheap(periods))
        {
            return OfLongRows(series, form);
        }

        return Work.Reduce(
            units,
            parts,
            (first, end) =>
            {
                var rows = new UnitRows(series, form);
                double[] total = new double[Matrix.Pad(periods)],
                    scales = new double[Matrix.Pad(RowBlocks.RowsFor(periods, end - first))];
                double fourthPowers = 0,
                    squaredLengths = 0;
                var products = new RowProducts.Builder(
                    periods,
                    end - first,
                    keepGram,
                    (block, count) =>
                    {
                        // Scaling a block at a time keeps each row from waiting for its own square root.
                        for (int k = 0; k < count; k++)
                        {
                            scales[k] = Vectors.SumOfSquares(block.Row(k));
                        }

                        squaredLengths += form == RowForm.Centred ? Vectors.SumOfSquares(scales.AsSpan(0, count)) : 0;
                        foreach (ref Vector<double> scale in Vectors.Lanes(scales.AsSpan(0, Matrix.Pad(count))))
                        {
                            scale =
                                form == RowForm.Centred
                                    ? Vector<double>.One
                                    : Vector<double>.One / Vector.SquareRoot(scale);
                        }

                        fourthPowers += ScaleAndAdd(block, scales.AsSpan(0, count), total);
                    }
                );
                for (int unit = first; unit < end; unit++)
                {
                    rows.WriteUnscaled(unit, products.Next());
                }

                RowProducts finished = products.Finish();
                return new UnitSums(total[..periods], fourthPowers, squaredLengths, finished);
            },
            (a, b) => a.Add(b)
        );
    }

    /// <summary>Sums with their whole matrix, as stored.</summary>
    public double[] Pack() => [.. Total, FourthPowers, SquaredLengths, .. Products.Gram!.Pack()];

    public static int PackedLength(int periods) => periods + 2 + (periods * periods);

    public static UnitSums Unpack(ReadOnlySpan<double> packed, int periods) =>
        new(
            [.. packed[..periods]],
            packed[periods],
            packed[periods + 1],
            RowProducts.Of(Matrix.Unpack(packed[(periods + 2)..], periods, periods))
        );

    public UnitSums Add(UnitSums other) =>
        new(
            Vectors.Add(Total, other.Total),
            FourthPowers + other.FourthPowers,
            SquaredLengths + other.SquaredLengths,
            Products.Add(other.Products)
        );

    /// <summary>A wide matrix is kept only once, so the threads share the writing of each block as well as its product.</summary>
    private static UnitSums OfLongRows(Series series, RowForm form)
    {
        (int units, int periods) = (series.Layout.Units, series.Layout.Periods);
        var gram = new GramSum(periods);
        var block = new Matrix(RowBlocks.RowsFor(periods, units), periods);
        var totals = new RowTotals(periods);
        for (int first = 0; first < units; first += block.Rows)
        {
            (int offset, int count) = (first, Math.Min(block.Rows, units - first));
            RowTotals written = Work.Reduce(
                count,
                Work.Parts(count, (long)count * periods, most: 8),
                (from, to) => new RowTotals(periods).Write(series, form, offset, block, from..to),
                (a, b) => a.Add(b)
            );
            totals.Add(written);
            gram.Add(block, count);
        }

        return new(totals.Total, totals.FourthPowers, totals.SquaredLengths, RowProducts.Of(gram.Finish()));
    }

    /// <summary>
    /// Scales the block's rows, adds them into the total, and returns the sum of their fourth powers.
    /// </summary>
    private static double ScaleAndAdd(Matrix block, ReadOnlySpan<double> scales, double[] total)
    {
        Span<Vector<double>> cells = Vectors.Lanes(block.Cells),
            totals = Vectors.Lanes(total);
        int stride = block.Stride / Vectors.Width;
        Vector<double> all = default;
        for (int lane = 0; lane < totals.Length; lane++)
        {
            Vector<double> sum = default,
                fourths = default;
            for (int k = 0, at = lane; k < scales.Length; k++, at += stride)
            {
                Vector<double> value = cells[at] *= scales[k],
                    square = value * value;
                (sum, fourths) = (sum + value, fourths + (square * square));
            }

            totals[lane] += sum;
            all += fourths;
        }

        return Vector.Sum(all);
    }

    /// <summary>The sums other than the products.</summary>
    private sealed class RowTotals(int periods)
    {
        public double[] Total { get; } = new double[periods];

        public double FourthPowers { get; private set; }

        public double SquaredLengths { get; private set; }

        /// <summary>Writes and takes in some rows of a block that starts at the unit <paramref name="offset"/>.</summary>
        public RowTotals Write(Series series, RowForm form, int offset, Matrix block, Range places)
        {
            var rows = new UnitRows(series, form);
            for (int k = places.Start.Value; k < places.End.Value; k++)
            {
                Span<double> row = block.Row(k);
                rows.Write(offset + k, row);
                Vectors.AddScaled(Total, row, 1);
                FourthPowers += Vectors.SumOfFourthPowers(row);
                SquaredLengths += form == RowForm.Centred ? Math.Pow(Vectors.SumOfSquares(row), 2) : 0;
            }

            return this;
        }

        public RowTotals Add(RowTotals other)
        {
            Vectors.Add(Total, other.Total);
            FourthPowers += other.FourthPowers;
            SquaredLengths += other.SquaredLengths;
            return this;
        }
    }
}
