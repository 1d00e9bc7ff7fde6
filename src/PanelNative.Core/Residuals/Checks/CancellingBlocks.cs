using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// Looks in bare residuals for effects by group and period that the user did not describe. They make a group's
/// residuals cancel exactly in every period, with gaps as zeros, which no dependence does.
/// </summary>
internal static class CancellingBlocks
{
    /// <summary>A sum has vanished if its last term leaves under this share of its squares. Rounded input does.</summary>
    private const double Vanished = 1e-6;

    /// <summary>The search starts from so many units, and adds at most so many others to each.</summary>
    private const int Starts = 16,
        MostPartners = 24;

    /// <summary>With fewer dimensions left, a sum could vanish by chance.</summary>
    private const int SparePeriods = 4;

    /// <summary>The search visits every unit for each partner, so a larger panel has none.</summary>
    private const int MostUnits = 2000;

    /// <summary><paramref name="lacking"/> counts the directions in time that every row lacks, the constant among them.</summary>
    public static bool AreIn(Series residuals, int lacking) =>
        LieSideBySide(residuals, lacking + SparePeriods) || AreFoundBySearch(residuals, lacking + SparePeriods);

    /// <summary>Units that are numbered group by group show a block of any size, as a running total that vanishes.</summary>
    private static bool LieSideBySide(Series residuals, int reserved)
    {
        Layout layout = residuals.Layout;
        double[] total = new double[layout.Periods],
            scratch = new double[layout.Longest];

        // The last unit closes the block of all, which is no more than time effects.
        for (int unit = 0; unit < layout.Units - 2; unit++)
        {
            Span<double> row = residuals.Centred(unit, scratch);
            layout.AddByPeriod(unit, row, total);
            if (row.Length >= reserved && Vectors.SumOfSquares(total) < Vanished * Vectors.SumOfSquares(row))
            {
                return true;
            }
        }

        return false;
    }

    private static bool AreFoundBySearch(Series residuals, int reserved)
    {
        Layout layout = residuals.Layout;
        if (layout.Units > MostUnits)
        {
            return false;
        }

        // The first periods are plenty, and keep the cost from growing with a long panel.
        int width = Math.Min(layout.Periods, Products.Narrow);
        double[] scratch = new double[layout.Longest],
            spread = new double[layout.Periods];
        double[][] rows = new double[layout.Units][];
        for (int unit = 0; unit < rows.Length; unit++)
        {
            layout.Spread(unit, residuals.Centred(unit, scratch), spread);
            rows[unit] = spread[..width];
        }

        return RandomSource.Sample(rows.Length, Starts).Any(start => IsCancelled(rows, start, reserved));
    }

    /// <summary>Forward regression of one row on the others, each time on the most negative partial correlation.</summary>
    private static bool IsCancelled(double[][] rows, int start, int reserved)
    {
        double[] left = [.. rows[start]],
            whole = Array.ConvertAll(rows, row => Vectors.SumOfSquares(row)),
            unexplained = [.. whole],
            products = Array.ConvertAll(rows, row => Vectors.Dot(row, left));
        int length = left.Count(value => value != 0),
            most = new[] { MostPartners, length / 2, length - reserved, (rows.Length / 2) - 1 }.Min();
        double Score(int unit) =>
            unit != start && unexplained[unit] > Vanished * whole[unit]
                ? products[unit] / Math.Sqrt(unexplained[unit])
                : 0;

        List<double[]> basis = [];
        while (basis.Count < most)
        {
            int partner = Enumerable.Range(0, rows.Length).MinBy(Score);
            if (!(Score(partner) < 0))
            {
                return false;
            }

            double[] direction = Orthonormal(rows[partner], basis);
            basis.Add(direction);
            double before = Vectors.SumOfSquares(left),
                along = Vectors.Dot(left, direction);
            Vectors.AddScaled(left, direction, -along);
            if (Vectors.SumOfSquares(left) < Vanished * before)
            {
                return true;
            }

            for (int unit = 0; unit < rows.Length; unit++)
            {
                double share = Vectors.Dot(rows[unit], direction);
                unexplained[unit] -= share * share;
                products[unit] -= share * along;
            }
        }

        return false;
    }

    private static double[] Orthonormal(double[] row, List<double[]> basis)
    {
        double[] direction = [.. row];
        foreach (double[] earlier in basis)
        {
            Vectors.AddScaled(direction, earlier, -Vectors.Dot(direction, earlier));
        }

        Vectors.Scale(direction, 1 / Math.Sqrt(Vectors.SumOfSquares(direction)));
        return direction;
    }
}
