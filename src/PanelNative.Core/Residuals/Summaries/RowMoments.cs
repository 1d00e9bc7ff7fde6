using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// Traces of the powers of R = VV', for a balanced panel's rows V. They equal those of V'V, so the
/// smaller side serves and no n × n matrix is held for a large n.
/// </summary>
internal sealed class RowMoments(UnitSums sums, double units, Func<Matrix> smallerGram)
{
    private Matrix? gram = sums.Products.Gram;
    private double? traceOfSquare,
        traceOfFourthPower;

    public UnitSums Sums => sums;

    /// <summary>Over pairs i &lt; j, for rows of length 1.</summary>
    public double SumOfCorrelations => (Vectors.SumOfSquares(sums.Total) - units) / 2;

    public double SumOfSquaredCorrelations => (TraceOfSquare - units) / 2;

    public double TraceOfSquare => traceOfSquare ??= Gram.SumOfSquares();

    public double TraceOfFourthPower => traceOfFourthPower ??= FourthPower.Trace(Gram);

    private Matrix Gram => gram ??= smallerGram();

    /// <summary>From sums that kept their whole matrix.</summary>
    public static RowMoments Of(UnitSums sums, double units) => new(sums, units, () => sums.Products.Gram!);

    /// <summary><paramref name="withTraces"/> says that they will be wanted, so that one pass serves if it can.</summary>
    public static RowMoments Of(Series series, RowForm form, bool withTraces) =>
        new(
            UnitSums.Of(series, form, withTraces && series.Layout.Units >= series.Layout.Periods),
            series.Layout.Units,
            () => UnitRows.SmallerGram(series, form)
        );
}
