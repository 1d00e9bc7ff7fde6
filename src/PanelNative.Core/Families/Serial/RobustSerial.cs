using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Each unit's products of two periods are U-centred, which removes its effect exactly whatever the variances, and summed
/// over the units. Errors independent over time leave these sums uncorrelated, however dependent the units are, so the
/// pairs of periods are the observations: the test regresses the sums on "the periods are neighbours".
/// </summary>
internal static class RobustSerial
{
    /// <summary>Longer panels are cut into blocks, which keeps the work linear in the rows.</summary>
    private const int LongestBlock = 48;

    private const int FewestRows = 4;

    public static TestDefinition Definition { get; } =
        new(
            "serial_robust",
            "Robust autocorrelation test",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions =
                "Strictly exogenous regressors. Allows dependent units, unequal and changing variances, heavy tails and gaps.",
            Distribution = "t",
            Tail = Tail.TwoSided,
            Weakness = Weakness.LaggedResponse,
            FewestPeriods = 6,
            MeasuredOn = SerialFamily.StaticFits,
            StrongPValue = analysis => Of(analysis).StrongPValue(analysis),
        };

    public static Autocorrelation Of(FitAnalysis analysis) =>
        analysis.Shared(() => new Summary(Estimate(Unweighted.Residuals(analysis)))).Found;

    private static Autocorrelation Estimate(Series residuals)
    {
        int periods = residuals.Layout.Periods,
            blocks = (periods + LongestBlock - 1) / LongestBlock;
        List<(double Sum, double Near, double Noise)> cells = [];
        double freedom = -1;
        for (int block = 0; block < blocks; block++)
        {
            int first = (int)((long)block * periods / blocks),
                width = (int)((block + 1L) * periods / blocks) - first,
                before = cells.Count;
            (Matrix sums, Matrix near, Matrix noise) = Products(residuals, first, width);
            for (int t = 0; t < width; t++)
            {
                cells.AddRange(
                    Enumerable
                        .Range(0, t)
                        .Where(s => noise[t, s] > 0)
                        .Select(s => (sums[t, s], near[t, s], noise[t, s]))
                );
            }

            freedom += Math.Max(0, cells.Count - before - width);
        }

        double design = cells.Sum(cell => cell.Near * cell.Near),
            slope = cells.Sum(cell => cell.Sum * cell.Near) / design;
        if (freedom < 4 || !(design > 1e-9))
        {
            throw new NotApplicableException("needs units with about 6 periods, some of them consecutive");
        }

        // A pair's variance is in proportion to its noise, and the misfit gives the factor.
        double factor =
            cells.Sum(cell => Math.Pow(cell.Sum - (slope * cell.Near), 2))
            / cells.Sum(cell => cell.Noise)
            * cells.Count
            / freedom;
        double error = Math.Sqrt(factor * cells.Sum(cell => cell.Near * cell.Near * cell.Noise)) / design,
            variance = WithinVariance(residuals);
        return new(slope / variance, error / variance, freedom);
    }

    private static double WithinVariance(Series residuals)
    {
        Series.Reader reader = residuals.Open();
        double squares = 0;
        for (int unit = 0; unit < residuals.Layout.Units; unit++)
        {
            Progress.Poll(unit);
            squares += Vectors.Spread(reader[unit]).Squares;
        }

        return squares / (residuals.Layout.Rows - residuals.Layout.Units);
    }

    /// <summary>For each pair of periods: the U-centred products, the same of being neighbours, and Σe²e² times the units that have both.</summary>
    private static (Matrix Sums, Matrix Near, Matrix Noise) Products(Series residuals, int first, int width)
    {
        const int Rows = 256;
        Layout layout = residuals.Layout;
        long[] positions = layout.Positions.Slice(first, width).ToArray();
        Matrix[] totals = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, (long)layout.Units * width * width),
            (from, to) =>
            {
                Matrix[] own = [.. Enumerable.Range(0, 5).Select(_ => new Matrix(width, width))];
                Matrix[] rows = [.. own.Select(_ => new Matrix(Rows, width))];
                Matrix product = new(width, width);
                Series.Reader reader = residuals.Open();
                for (int start = from; start < to; start += Rows)
                {
                    Progress.Poll();
                    Array.ForEach(rows, matrix => matrix.Cells.Clear());
                    for (int unit = start; unit < Math.Min(to, start + Rows); unit++)
                    {
                        ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
                        Range inside = Place(periods, first)..Place(periods, first + width);
                        Fill(reader[unit][inside], periods[inside], first, positions, rows, unit - start);
                    }

                    foreach ((int k, (int left, int right)) in new[] { (0, 0), (1, 1), (2, 2), (3, 2), (4, 2) }.Index())
                    {
                        Numerics.Products.Cross(rows[left], rows[right], product);
                        own[k].Add(product);
                    }
                }

                return own;
            },
            (a, b) => [.. a.Zip(b, (x, y) => x.Add(y))]
        );

        (Matrix products, Matrix squares, Matrix counts, Matrix centres, Matrix links) = (
            totals[0],
            totals[1],
            totals[2],
            totals[3],
            totals[4]
        );
        return (
            Matrix.Of(width, (t, s) => products[t, s] + centres[t, s] + centres[s, t]),
            Matrix.Of(
                width,
                (t, s) => (Lag.Links(positions[s], positions[t]) ? counts[t, s] : 0) + links[t, s] + links[s, t]
            ),
            Matrix.Of(width, (t, s) => squares[t, s] * counts[t, s])
        );
    }

    private static int Place(ReadOnlySpan<int> periods, int period) =>
        periods.BinarySearch(period) is var place && place < 0 ? ~place : place;

    /// <summary>The rows are: e, e², 1, and what U-centring adds for each period to the products and to the neighbours.</summary>
    private static void Fill(
        ReadOnlySpan<double> values,
        ReadOnlySpan<int> periods,
        int first,
        long[] positions,
        Matrix[] rows,
        int row
    )
    {
        int m = values.Length;
        if (m < FewestRows)
        {
            return;
        }

        (double offset, double squares) = Vectors.Spread(values);
        Span<double> errors = rows[0].Row(row),
            squared = rows[1].Row(row),
            present = rows[2].Row(row),
            centres = rows[3].Row(row),
            neighbours = rows[4].Row(row);
        double links = 0,
            share = 1.0 / (m - 2);
        for (int k = 1; k < m; k++)
        {
            (int s, int t) = (periods[k - 1] - first, periods[k] - first);
            if (Lag.Links(positions[s], positions[t]))
            {
                neighbours[s] -= share;
                neighbours[t] -= share;
                links++;
            }
        }

        for (int k = 0; k < m; k++)
        {
            (int t, double e) = (periods[k] - first, values[k] - values[0] - offset);
            (errors[t], squared[t], present[t], centres[t]) = (
                e,
                e * e,
                1,
                share * ((e * e) - (squares / (2.0 * (m - 1))))
            );
            neighbours[t] += share * links / (m - 1);
        }
    }

    private sealed record Summary(Autocorrelation Found);
}
