using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Diagnostics;

/// <summary>Sums over units of their rows v, in one pass. They stream, thread and shard.</summary>
/// <param name="Total">Σ v.</param>
/// <param name="FourthPowers">Σ Σₜ vₜ⁴.</param>
/// <param name="SquaredLengths">Σ ‖v‖⁴, for centred rows.</param>
/// <param name="Products">Σ vv'.</param>
internal sealed record UnitSums(double[] Total, double FourthPowers, double SquaredLengths, RowProducts Products)
{
    public static UnitSums Of(Series series, RowForm form, bool keepGram = false)
    {
        (int units, int periods) = (series.Layout.Units, series.Layout.Periods);
        keepGram |= RowProducts.IsCheap(periods);
        return Work.Reduce(units, RowProducts.Parts(units, periods, keepGram), (first, end) =>
        {
            var rows = new UnitRows(series, form);
            double[] total = new double[Matrix.Pad(periods)];
            double fourthPowers = 0, squaredLengths = 0;
            var products = new RowProducts.Builder(periods, end - first, keepGram, (block, count) =>
            {
                fourthPowers += AddColumns(block, count, total);
                for (int k = 0; k < count && form == RowForm.Centred; k++)
                {
                    double length = Vectors.SumOfSquares(block.Row(k));
                    squaredLengths += length * length;
                }
            });
            for (int unit = first; unit < end; unit++)
            {
                rows.Write(unit, products.Next());
            }

            RowProducts finished = products.Finish();
            return new UnitSums(total[..periods], fourthPowers, squaredLengths, finished);
        }, (a, b) => a.Add(b));
    }

    public UnitSums Add(UnitSums other) =>
        new(Vectors.Add(Total, other.Total), FourthPowers + other.FourthPowers, SquaredLengths + other.SquaredLengths, Products.Add(other.Products));

    /// <summary>Adds the block's rows into the total, and returns the sum of their fourth powers.</summary>
    private static double AddColumns(Matrix block, int rows, double[] total)
    {
        Span<Vector<double>> cells = Vectors.Lanes(block.Cells), totals = Vectors.Lanes(total);
        int stride = block.Stride / Vectors.Width;
        Vector<double> all = default;
        for (int lane = 0; lane < totals.Length; lane++)
        {
            Vector<double> sum = default, fourths = default;
            for (int at = lane; at < rows * stride; at += stride)
            {
                Vector<double> value = cells[at], square = value * value;
                (sum, fourths) = (sum + value, fourths + (square * square));
            }

            totals[lane] += sum;
            all += fourths;
        }

        return Vector.Sum(all);
    }
}
