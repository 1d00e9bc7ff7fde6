using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

internal static class Leverages
{
    /// <summary>Of each unit, in a regression on these centred columns. They sum to its rank.</summary>
    public static double[] Of(double[][] columns)
    {
        int units = columns[0].Length;
        UnitBasis basis = BasisOf(columns);
        double[] leverages = new double[units];
        for (int k = 0; k < basis.Rank; k++)
        {
            ReadOnlySpan<double> direction = basis[k];
            for (int unit = 0; unit < units; unit++)
            {
                leverages[unit] += direction[unit] * direction[unit];
            }
        }

        return leverages;
    }

    /// <summary>By the same regression, of these values.</summary>
    public static double SquaresLeft(double[][] columns, double[] values)
    {
        double[] left = new double[values.Length];
        Vectors.Centre(values, left);
        BasisOf(columns).Project(left, new double[columns.Length]);
        return Vectors.SumOfSquares(left);
    }

    public static int Rank(double[][] columns) => BasisOf(columns).Rank;

    private static UnitBasis BasisOf(double[][] columns)
    {
        int units = columns[0].Length;
        var basis = new UnitBasis(columns.Length, units);
        basis.Build(
            new(
                Layout.Complete(1, units),
                [.. Enumerable.Repeat("", columns.Length + 1)],
                [.. columns.Select(column => (ReadOnlyMemory<double>)column)]
            ),
            0
        );
        return basis;
    }
}
