using PanelNative.Families;
using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Diagnostics;

/// <summary>The residuals' correlation for every pair of units, over the periods that both have.</summary>
internal static class CorrelationMatrix
{
    /// <summary>The most whose square fits in one array.</summary>
    private const int MostUnits = 16_000;

    /// <summary>
    /// Row by row, for every unit in the user's data, with NaN where there is none; and the pairs least likely under
    /// independence. The settings are pairs, and matrix (false to skip it).
    /// </summary>
    public static (double[] Cells, NamedPair[] Strongest) Of(FitAnalysis analysis, Settings settings)
    {
        settings.AllowOnly(["pairs", "matrix"]);
        (int wanted, int n) = (
            settings.Integer("pairs", 10, 0, 1000),
            settings.Flag("matrix", true) ? analysis.UnitLevels : 0
        );
        if (n > MostUnits)
        {
            throw new PanelException(
                $"The correlations of {Phrase.Whole(n)} units would take {Phrase.Number(8e-9 * n * n)} GB, and the limit is {Phrase.Whole(MostUnits)} units. Set matrix to false for the strongest pairs alone."
            );
        }

        Budget.Require(16.0 * n * n, "The matrix of correlations");
        double[] cells = new double[n * n];
        Array.Fill(cells, double.NaN);
        int[] places =
        [
            .. Enumerable
                .Range(0, analysis.Residuals.Layout.Units)
                .Select(unit => analysis.Fit.Panel.UnitLevel(analysis.PanelUnit(unit))),
        ];
        PairExtremes extremes = PairExtremes.Of(
            analysis.Residuals,
            Math.Max(1, wanted),
            n == 0 ? null : tile => Copy(tile, places, cells, n)
        );
        foreach (int place in n == 0 ? [] : places)
        {
            cells[(place * n) + place] = 1;
        }

        return (
            cells,
            [
                .. extremes
                    .Strongest.Take(wanted)
                    .Select(pair => new NamedPair(
                        analysis.Label(pair.First),
                        analysis.Label(pair.Second),
                        pair.Rho,
                        pair.Overlap
                    )),
            ]
        );
    }

    private static void Copy(PairTile tile, int[] places, double[] cells, int n)
    {
        for (int i = 0; i < tile.Overlaps.Rows; i++)
        {
            for (int j = 0; j < tile.Overlaps.Columns; j++)
            {
                if (tile.Overlaps[i, j] > 0)
                {
                    (int a, int b) = (places[tile.Top + i], places[tile.Left + j]);
                    cells[(a * n) + b] = cells[(b * n) + a] = Math.Clamp(tile.Correlations[i, j], -1, 1);
                }
            }
        }
    }
}
