using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// <see cref="UnitSums"/> of a short balanced panel, with what a <see cref="ResidualScan"/> would find, from one read
/// of the rows.
/// </summary>
/// <param name="Sums">Meaningless unless <paramref name="AllVary"/>.</param>
/// <param name="AllVary">Every row is finite and none is constant.</param>
/// <param name="PeriodTotals">Of the centred rows.</param>
/// <param name="Squares">Of the centred rows.</param>
/// <param name="LargestSquares">Of any row as given.</param>
internal sealed record BalancedSums(
    UnitSums Sums,
    bool AllVary,
    double[] PeriodTotals,
    double Squares,
    double LargestSquares
)
{
    public static bool Suit(Layout layout) =>
        layout.Balanced && layout.Periods >= Matrix.Line && RowProducts.IsCheap(layout.Periods);

    public static BalancedSums Of(Series series, bool standardise) =>
        Work.Reduce(
            series.Layout.Units,
            GramSum.Parts(series.Layout.Units, series.Layout.Periods),
            (first, end) => Of(series, standardise, first, end),
            (a, b) =>
                new(
                    a.Sums.Add(b.Sums),
                    a.AllVary && b.AllVary,
                    Vectors.Add(a.PeriodTotals, b.PeriodTotals),
                    a.Squares + b.Squares,
                    Math.Max(a.LargestSquares, b.LargestSquares)
                )
        );

    private static BalancedSums Of(Series series, bool standardise, int first, int end)
    {
        (int units, int periods) = (series.Layout.Units, series.Layout.Periods);
        var block = new Matrix(RowBlocks.RowsFor(periods, end - first), periods);
        var scaler = new RowScaler(periods, block.Rows);
        var gram = new GramSum(periods) { Ahead = new() };
        double[] transposed = new double[series.ByPeriod ? block.Rows * periods : 0];
        ReadOnlySpan<double> values = series.Values.Span;
        double total = 0,
            squaredLengths = 0,
            largest = 0;
        bool allVary = true;
        for (int unit = first, count; unit < end; unit += count)
        {
            Progress.Poll();
            count = Math.Min(block.Rows, end - unit);
            ReadOnlySpan<double> rows = series.ByPeriod
                ? transposed.AsSpan(0, count * periods)
                : values.Slice(unit * periods, count * periods);
            if (series.ByPeriod)
            {
                Transposer.Copy(values[unit..], units, count, periods, transposed);
                gram.Ahead.Aim(values[(unit + count)..], periods, count, units);
            }
            else
            {
                gram.Ahead.Aim(values[((unit + count) * periods)..], 1, rows.Length, 0);
            }

            scaler.Write(rows, block, standardise);
            for (int k = 0; k < count; k++)
            {
                double squares = scaler.Squares[k],
                    raw = squares + (scaler.Mean(k) * scaler.Mean(k) * periods);
                allVary &= squares > LeastSquares.RoundingOf(raw);
                total += squares;
                squaredLengths += squares * squares;
                largest = double.MaxNative(largest, raw);
            }

            gram.Add(block, count);
        }

        return new(
            new(scaler.Total, scaler.FourthPowers, standardise ? 0 : squaredLengths, RowProducts.Of(gram.Finish())),
            allVary,
            scaler.CentredTotal,
            total,
            largest
        );
    }
}
