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
            var products = new RowProducts.Builder(periods, end - first, keepGram);
            double[] total = new double[periods], fourthPowers = new double[periods];
            double squaredLengths = 0;
            for (int unit = first; unit < end; unit++)
            {
                Watch.Poll(periods > Numerics.Products.Narrow ? 0 : unit);
                Span<double> row = products.Next();
                rows.Write(unit, row);
                Vectors.AddWithFourthPowers(row, total, fourthPowers);
                if (form == RowForm.Centred)
                {
                    double length = Vectors.SumOfSquares(row);
                    squaredLengths += length * length;
                }
            }

            return new UnitSums(total, Vectors.Sum(fourthPowers), squaredLengths, products.Finish());
        }, (a, b) => a.Add(b));
    }

    public UnitSums Add(UnitSums other) =>
        new(Vectors.Add(Total, other.Total), FourthPowers + other.FourthPowers, SquaredLengths + other.SquaredLengths, Products.Add(other.Products));
}
