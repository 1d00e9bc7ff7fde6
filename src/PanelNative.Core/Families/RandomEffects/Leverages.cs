using PanelNative.Models;
using PanelNative.Panels;

namespace PanelNative.Families;

internal static class Leverages
{
    /// <summary>Of each unit, in a regression on these centred columns. They sum to its rank.</summary>
    public static double[] Of(double[][] columns)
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
}
