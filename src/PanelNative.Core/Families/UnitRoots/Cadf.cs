using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>The form of each unit's cross-sectionally augmented Dickey-Fuller regression.</summary>
/// <param name="Lags">Of both differences.</param>
/// <param name="Trend">Beside the constant.</param>
/// <param name="Truncated">The t ratios are held within Pesaran's bounds.</param>
/// <param name="Averages">False for a series whose period means were removed.</param>
internal sealed record Cadf(int Lags, bool Trend, bool Truncated, bool Averages)
{
    /// <summary>With fewer, a t ratio has no variance.</summary>
    private const int LeastFreedom = 3;

    private int Terms => 1 + Lags + (Trend ? 1 : 0) + (Averages ? 2 + Lags : 0);

    public int FewestPeriods => Terms + Lags + LeastFreedom + 2;

    /// <summary>The t ratio on yₜ₋₁ and the BIC of each unit that has them, from the rows that have <paramref name="reach"/> lags.</summary>
    public List<(int Unit, double T, double Bic)> Fit(Layout layout, ReadOnlySpan<double> values, int reach)
    {
        (List<(int, double, double)> fits, UnitBasis basis) = ([], new(Terms, layout.Longest));
        double[] means = CommonPath(layout, values),
            change = new double[layout.Longest],
            coordinates = new double[Terms];
        int[] rows = new int[layout.Longest];
        (double[] common, double[] line) = (
            new double[layout.Longest],
            [.. layout.Positions.ToArray().Select(position => (double)(position - layout.Positions.Span[0]))]
        );
        (int count, int shared) = (0, 0);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);

            // In a balanced panel the terms that are not the unit's own need building only once.
            if (unit == 0 || !layout.Balanced)
            {
                count = 0;
                for (int k = 0; k < layout.Length(unit); k++)
                {
                    if (Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(unit), k, reach + 1))
                    {
                        rows[count++] = k;
                    }
                }

                basis.Reset(count);
                if (count > 0 && Trend)
                {
                    Offer(basis, rows, layout.Gather(unit, line, common), 0, false);
                }

                for (int lag = -1; lag <= Lags && count > 0 && Averages; lag++)
                {
                    Offer(basis, rows, layout.Gather(unit, means, common), Math.Abs(lag), lag >= 0);
                }

                shared = basis.Rank;
            }

            if (count < Terms + 1 + LeastFreedom)
            {
                continue;
            }

            ReadOnlySpan<double> y = values.Slice(layout.Start(unit), layout.Length(unit));
            basis.Keep(shared);
            for (int lag = 1; lag <= Lags; lag++)
            {
                Offer(basis, rows, y, lag, true);
            }

            int before = basis.Rank;
            Offer(basis, rows, y, 1, false);
            Span<double> response = change.AsSpan(0, count);
            double raw = Take(rows, y, 0, true, response) + Vectors.SumOfSquares(response);
            basis.Project(response, coordinates);
            double squares = Vectors.SumOfSquares(response),
                t = coordinates[Math.Max(0, basis.Rank - 1)] / Math.Sqrt(squares / (count - 1 - basis.Rank));
            if (basis.Rank > before && !LeastSquares.IsNegligible(squares, raw, Vectors.SumOfSquares(y)))
            {
                fits.Add(
                    (
                        unit,
                        !Truncated ? t
                        : Trend ? Math.Clamp(t, -6.42, 1.70)
                        : Math.Clamp(t, -6.19, 2.61),
                        (count * Math.Log(squares)) + (basis.Rank * Math.Log(count))
                    )
                );
            }
        }

        return fits;
    }

    /// <summary>The period means, up to a constant, summed from the mean changes so that they do not jump as units come and go.</summary>
    private static double[] CommonPath(Layout layout, ReadOnlySpan<double> values)
    {
        double[] path = new double[layout.Periods],
            counts = new double[layout.Periods];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            ReadOnlySpan<double> own = values[layout.Start(unit)..];
            for (int k = 1; k < periods.Length; k++)
            {
                if (periods[k] == periods[k - 1] + 1)
                {
                    path[periods[k]] += own[k] - own[k - 1];
                    counts[periods[k]]++;
                }
            }
        }

        for (int t = 1; t < path.Length; t++)
        {
            path[t] = path[t - 1] + (path[t] / Math.Max(1, counts[t]));
        }

        return path;
    }

    private static void Offer(UnitBasis basis, int[] rows, ReadOnlySpan<double> series, int lag, bool differenced) =>
        basis.Accept(0, Take(rows, series, lag, differenced, basis.Candidate));

    /// <summary>Writes a centred term, and returns the squares that centring took.</summary>
    private static double Take(int[] rows, ReadOnlySpan<double> series, int lag, bool differenced, Span<double> target)
    {
        for (int k = 0; k < target.Length; k++)
        {
            target[k] = series[rows[k] - lag] - (differenced ? series[rows[k] - lag - 1] : 0);
        }

        double mean = Vectors.Centre(target, target);
        return mean * mean * target.Length;
    }
}
