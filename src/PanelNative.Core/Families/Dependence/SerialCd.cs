using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// CD with its variance estimated from the correlations. With rᵢ = Σₗ ρᵢₗ over l ≠ i, each term of γ² is
/// ((n − 1)ρᵢⱼ − rᵢ)((n − 1)ρᵢⱼ − rⱼ)/(n − 2)², and their sum needs only Σρ², Σr and Σr².
/// </summary>
internal static class SerialCd
{
    public static TestDefinition Definition { get; } =
        new("cd_serial", "CD test robust to serial correlation", "Baltagi, Kao and Peng (2016)", Run)
        {
            Assumptions = "n large; errors may be serially correlated; no time effects removed.",
            Tail = Tail.TwoSided,
            Needs = Needs.Balance,
            Weakness = Weakness.TimeEffects,
            FewestUnits = 4,
            FewestPeriods = 3,
        };

    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        Series residuals = analysis.Residuals;
        RowMoments moments = analysis.Correlations;
        double n = analysis.Shape.Units,
            sum = 2 * moments.SumOfCorrelations;
        double rowSquares = Work.Reduce(
            (int)n,
            Work.Parts((int)n, residuals.Layout.Rows),
            (first, end) =>
            {
                var rows = new UnitRows(residuals, RowForm.Standardised);
                double[] row = new double[residuals.Layout.Periods];
                double squares = 0;
                for (int unit = first; unit < end; unit++)
                {
                    rows.Write(unit, row);
                    squares += Math.Pow(Vectors.Dot(row, moments.Sums.Total) - 1, 2);
                }

                return squares;
            },
            (a, b) => a + b
        );
        double variance =
            (((n - 1) * (n - 1) * 2 * moments.SumOfSquaredCorrelations) - (((2 * n) - 1) * rowSquares) + (sum * sum))
            / ((n - 2) * (n - 2) * n * (n - 1));
        return variance > 1e-12
            ? new(moments.SumOfCorrelations / Math.Sqrt(analysis.Shape.Pairs * variance))
            : throw new NotApplicableException(
                "needs correlations that differ from pair to pair: its variance estimate is not positive here"
            );
    }
}
