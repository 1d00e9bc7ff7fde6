using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// A trait of the units shows as agreement between the early and the late half of their first differences. The halves
/// share no period, and differences forget quickly however persistent the errors are, so under the null they are independent.
/// </summary>
internal static class Halves
{
    /// <summary>Of a unit's differences. One between them is skipped, or two if they can be spared.</summary>
    public static (Range Early, Range Late, int Length) Of(int differences)
    {
        int length = (differences - (differences >= 8 ? 2 : 1)) / 2;
        return (..length, (differences - length)..differences, length);
    }

    /// <summary>A column's first differences, on the lag's layout.</summary>
    public static double[] Differences(Lag lag, Series series)
    {
        double[] differences = new double[lag.Layout.Rows];
        Series.Reader reader = series.Open();
        for (int unit = 0; unit < lag.Units.Length; unit++)
        {
            Progress.Poll(unit);
            lag.Difference(unit, reader[lag.Units[unit]], 1, lag.Layout.Slice(differences, unit));
        }

        return differences;
    }

    /// <summary>Σᵢpᵢ/√Σpᵢ², where pᵢ adds up, over the traits, the product of a unit's two scores less their means.</summary>
    public static double Agreement(IEnumerable<(double[] Early, double[] Late)> traits, int units)
    {
        double[] products = new double[units];
        foreach ((double[] early, double[] late) in traits)
        {
            Vectors.Centre(early, early);
            Vectors.Centre(late, late);
            Vectors.Multiply(early, late);
            Vectors.Add(products, early);
        }

        return Vectors.Sum(products) / Math.Sqrt(Vectors.SumOfSquares(products));
    }

    public static Lag LagOf(Layout layout, int fewestRows, int fewestUnits) =>
        new Lag(layout, fewestRows) is var lag && lag.Units.Length >= fewestUnits
            ? lag
            : throw new NotApplicableException(
                $"needs at least {fewestUnits} units with {fewestRows + 1} periods in a row, and there are {lag.Units.Length}"
            );
}
