using System.Runtime.CompilerServices;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

internal enum RowForm
{
    /// <summary>Centred and of length 1, so that products of rows are correlations.</summary>
    Standardised,
    Centred,

    /// <summary>Ranks within the unit, standardised, so that products are Spearman correlations.</summary>
    Ranked,
}

/// <summary>Each unit's residuals as a row of length T, with zeros in the gaps. For one thread.</summary>
internal ref struct UnitRows(Series series, RowForm form)
{
    private readonly Layout layout = series.Layout;
    private readonly double[] scratch = new double[series.Layout.Longest];
    private readonly int[] order = new int[form == RowForm.Ranked ? series.Layout.Longest : 0];
    private Series.Reader reader = series.Open();

    /// <summary>
    /// The Gram matrix of the rows on its smaller side: T × T, or n × n when there are fewer units than periods.
    /// </summary>
    public static Matrix SmallerGram(Series series, RowForm form) =>
        series.Layout.Units >= series.Layout.Periods
            ? UnitSums.Of(series, form, keepGram: true).Products.Gram!
            : GramSum.Of(Columns(series, form, 0, series.Layout.Units, series.Layout.Units));

    /// <summary>Σuu' of the standardised rows, over some consecutive periods.</summary>
    public static Matrix WindowGram(Series series, int first, int width)
    {
        var rows = new UnitRows(series, RowForm.Standardised);
        var products = new RowProducts.Builder(width, series.Layout.Units, keepGram: true);
        double[] row = new double[series.Layout.Periods];
        for (int unit = 0; unit < series.Layout.Units; unit++)
        {
            rows.Write(unit, row);
            row.AsSpan(first, width).CopyTo(products.Next());
        }

        return products.Finish().Gram!;
    }

    /// <summary>Units [first, end) as the columns of a T × width matrix.</summary>
    public static Matrix Columns(Series series, RowForm form, int first, int end, int width)
    {
        var columns = new Matrix(series.Layout.Periods, width);
        Work.Ranges(
            Matrix.Pad(end - first) / Matrix.Line,
            (long)(end - first) * columns.Rows,
            (fromLine, toLine) =>
            {
                var rows = new UnitRows(series, form);
                double[] row = new double[columns.Rows];
                for (int k = fromLine * Matrix.Line; k < Math.Min(end - first, toLine * Matrix.Line); k++)
                {
                    rows.Write(first + k, row);
                    columns.SetColumn(k, row);
                }
            }
        );
        return columns;
    }

    public void Write(int unit, Span<double> row)
    {
        WriteUnscaled(unit, row);
        if (form != RowForm.Centred)
        {
            Vectors.Scale(row, 1 / Math.Sqrt(Vectors.SumOfSquares(row)));
        }
    }

    /// <summary>The row before it is scaled to length 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void WriteUnscaled(int unit, Span<double> row)
    {
        ReadOnlySpan<double> values = reader[unit];
        Span<double> target = layout.Balanced ? row : scratch.AsSpan(0, values.Length);
        Vectors.Centre(form == RowForm.Ranked ? Rank(values, target) : values, target);
        if (!layout.Balanced)
        {
            layout.Spread(unit, target, row);
        }
    }

    /// <summary>Ties share their mean rank.</summary>
    private readonly Span<double> Rank(ReadOnlySpan<double> values, Span<double> ranks)
    {
        Span<int> places = order.AsSpan(0, values.Length);
        values.CopyTo(ranks);
        for (int k = 0; k < places.Length; k++)
        {
            places[k] = k;
        }

        ranks.Sort(places);
        for (int first = 0, end = 1; first < places.Length; end++)
        {
            if (end == places.Length || values[places[end]] != values[places[first]])
            {
                for (double rank = first + end; first < end; first++)
                {
                    ranks[places[first]] = rank;
                }
            }
        }

        return ranks;
    }
}
