using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// One pass over residuals that finds the units no test can use, and whether time effects were taken out.
/// </summary>
internal sealed class ResidualScan(int periods)
{
    /// <summary>
    /// Squared period totals match the squared residuals under independence; rounded input leaves far less than this
    /// share.
    /// </summary>
    private const double VanishedTotals = 1e-7;

    /// <summary>Units with a value that is not finite, or whose squares overflow.</summary>
    public List<int> Unfitted { get; } = [];

    public List<int> Flat { get; } = [];

    public double[] PeriodTotals { get; } = new double[periods];

    public double Squares { get; private set; }

    public double LargestSquares { get; private set; }

    public bool TimeEffectsRemoved => TotalsVanish(PeriodTotals, Squares);

    public static bool TotalsVanish(double[] totals, double squares) =>
        Vectors.Spread(totals).Squares < VanishedTotals * squares;

    /// <summary>
    /// <paramref name="response"/>, if known, and <paramref name="termSquares"/> say how large rounding errors can be.
    /// With <paramref name="weights"/>, the residuals are times their roots, and the periods' totals are weighted.
    /// </summary>
    public static ResidualScan Of(
        Series residuals,
        ReadOnlyMemory<double> response = default,
        double termSquares = 0,
        ReadOnlyMemory<double> weights = default
    )
    {
        Layout layout = residuals.Layout;
        return Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, layout.Rows),
            (first, end) =>
            {
                var scan = new ResidualScan(layout.Periods);
                Series.Reader reader = residuals.Open();
                ReadOnlySpan<double> y = response.Span,
                    w = weights.Span;
                double[] weighted = new double[w.IsEmpty ? 0 : layout.Longest];
                for (int unit = first; unit < end; unit++)
                {
                    ReadOnlySpan<double> values = reader[unit];
                    Prefetch.After(values);
                    (double offset, double squares) = Vectors.Spread(values);
                    double mean = values[0] + offset,
                        raw = squares + (mean * mean * values.Length);
                    if (!double.IsFinite(raw))
                    {
                        scan.Unfitted.Add(unit);
                        continue;
                    }

                    double weight = w.IsEmpty
                        ? 1
                        : Vectors.Sum(w.Slice(layout.Start(unit), values.Length)) / values.Length;
                    double terms = y.IsEmpty
                        ? 0
                        : (Vectors.SumOfSquares(y.Slice(layout.Start(unit), values.Length)) * weight)
                            + (termSquares * values.Length);
                    if (LeastSquares.IsNegligible(squares, 0, raw + terms))
                    {
                        scan.Flat.Add(unit);
                    }

                    if (!w.IsEmpty)
                    {
                        Vectors.SquareRoot(w.Slice(layout.Start(unit), values.Length), weighted);
                        Vectors.Multiply(weighted.AsSpan(0, values.Length), values);
                        values = weighted.AsSpan(0, values.Length);
                    }

                    scan.Squares += squares * weight;
                    scan.LargestSquares = raw > scan.LargestSquares ? raw : scan.LargestSquares;
                    layout.AddByPeriod(unit, values, scan.PeriodTotals);
                }

                return scan;
            },
            (a, b) => a.Add(b)
        );
    }

    private ResidualScan Add(ResidualScan other)
    {
        Unfitted.AddRange(other.Unfitted);
        Flat.AddRange(other.Flat);
        Vectors.Add(PeriodTotals, other.PeriodTotals);
        (Squares, LargestSquares) = (Squares + other.Squares, Math.Max(LargestSquares, other.LargestSquares));
        return this;
    }
}
