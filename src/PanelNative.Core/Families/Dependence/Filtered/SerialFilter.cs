using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Quasi-differences by one AR(1) root. That only adds power: the tests that follow allow for whatever serial
/// correlation is left. So it is skipped where the root is small, or where it would cost most of the rows.
/// </summary>
internal sealed class SerialFilter
{
    /// <summary>A centred row of two values has no shape.</summary>
    public const int FewestRows = 3;

    private const int SampledUnits = 500;

    private readonly Lag? lag;
    private readonly int[] units;

    /// <summary><paramref name="guess"/> is the residuals' first-order autocorrelation, or without <paramref name="refine"/> the root itself.</summary>
    public SerialFilter(Series residuals, double guess, bool refine)
    {
        Layout source = residuals.Layout;
        if (
            Math.Abs(guess) >= Tuning.SmallestFilteredRoot
            && new Lag(source, FewestRows) is var lagged
            && 2 * lagged.Layout.Whole.Rows > source.Whole.Rows
        )
        {
            Periods = lagged.Periods;
            (lag, Root, units, Layout) = (
                lagged,
                refine ? WhiteningRoot(residuals, lagged, guess) : guess,
                lagged.Units,
                lagged.Layout
            );
            return;
        }

        units = [.. Enumerable.Range(0, source.Units).Where(unit => source.Length(unit) >= FewestRows)];
        bool keepsAll = source.Balanced
            ? source.Periods >= FewestRows
            : units.Length == source.Units && !source.Peers.Exist;
        Layout = keepsAll ? source : source.Select(units);
        long[] positions = source.Positions.ToArray();
        Periods = [.. Layout.Positions.ToArray().Select(position => Array.BinarySearch(positions, position))];
    }

    /// <summary>0 if the residuals are used as they are.</summary>
    public double Root { get; }

    /// <summary>Of the filtered rows.</summary>
    public Layout Layout { get; }

    /// <summary>Each of their periods' places in the source.</summary>
    public int[] Periods { get; }

    /// <summary>A filtered unit's place in the source.</summary>
    public int Source(int unit) => units[unit];

    /// <summary>Filters one unit's values in the source.</summary>
    public void Apply(int unit, ReadOnlySpan<double> values, Span<double> target)
    {
        if (lag is null)
        {
            values.CopyTo(target);
        }
        else
        {
            lag.Difference(unit, values, Root, target);
        }
    }

    /// <summary>Every unit, filtered and centred.</summary>
    public double[] Apply(Series series)
    {
        double[] filtered = LargePages.Uninitialised<double>(Layout.Rows);
        Work.Ranges(
            Layout.Units,
            Layout.Rows,
            (first, end) =>
            {
                Series.Reader reader = series.Open();
                for (int unit = first; unit < end; unit++)
                {
                    Span<double> row = Layout.Slice(filtered, unit);
                    Apply(unit, reader[units[unit]], row);
                    Vectors.Centre(row, row);
                }
            }
        );
        return filtered;
    }

    /// <summary>
    /// The root that leaves neighbouring values as correlated as white noise's are after centring, by Newton's method.
    /// Unlike least squares it has no bias in a short panel.
    /// </summary>
    private static double WhiteningRoot(Series residuals, Lag lag, double root)
    {
        // Each unit's centred squares, and its products of neighbours, are quadratics in the root.
        int[] sample = lag.Layout.Peers.Sample(lag.Units.Length, SampledUnits);

        // Their values at −1, 0 and 1: three rows of squares, and three of products.
        var points = new Matrix(6, sample.Length);
        double[] scratch = new double[lag.Layout.Longest];
        Series.Reader reader = residuals.Open();
        foreach ((int k, int unit) in sample.Index())
        {
            Span<double> row = scratch.AsSpan(0, lag.Layout.Length(unit));
            for (int trial = 0; trial < 3; trial++)
            {
                lag.Difference(unit, reader[lag.Units[unit]], trial - 1, row);
                Vectors.Centre(row, row);
                double squares = Vectors.SumOfSquares(row);
                (points[trial, k], points[3 + trial, k]) = (
                    squares,
                    Vectors.Dot(row[1..], row) + (squares / row.Length)
                );
            }
        }

        points = lag.Layout.Peers.Gather("root", sample, points, SampledUnits).Columns;
        double Excess(double r) =>
            Enumerable
                .Range(0, points.Columns)
                .Average(k =>
                {
                    (double a, double b, double c) = (r * (r - 1) / 2, 1 - (r * r), r * (r + 1) / 2);
                    double squares = (a * points[0, k]) + (b * points[1, k]) + (c * points[2, k]);
                    return squares > 0 ? ((a * points[3, k]) + (b * points[4, k]) + (c * points[5, k])) / squares : 0;
                });

        for (int step = 0; step < Tuning.RootSteps; step++)
        {
            double excess = Excess(root),
                slope = (Excess(root + 0.01) - excess) / 0.01;
            root = Math.Clamp(root - (excess / Math.Min(slope, Tuning.FlattestRootSlope)), Tuning.LowestRoot, 1);
        }

        return root;
    }
}
