using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// CD with a random sign on each unit, which cancels the correlation that estimated time effects cause.
/// </summary>
internal static class WeightedCd
{
    public static TestDefinition Plain { get; } =
        new(
            "cd_w",
            "Weighted CD test",
            "Juodis and Reese (2022)",
            (analysis, options) => new(Statistic(analysis.Residuals, options.Seed))
        )
        {
            Assumptions = "Errors independent over time; time effects may have been removed.",
            Note = "The statistic depends on random signs, which the option seed fixes.",
            Tail = Tail.TwoSided,
            Weakness = Weakness.Mean,
            OwnOptions = ["seed"],
        };

    public static TestDefinition Screened { get; } =
        Plain with
        {
            Id = "cd_w_plus",
            Name = "Weighted CD test with power enhancement",
            Assumptions = "Errors independent over time; T large beside ln n.",
            Weakness = Weakness.Mean | Weakness.Extremes | Weakness.TimeEffects,
            Run = (analysis, options) =>
                new(Statistic(analysis.Residuals, options.Seed) + analysis.Extremes.Screened)
                {
                    Details = new() { ["screening"] = analysis.Extremes.Screened },
                },
        };

    /// <summary>
    /// Σₜ Σᵢ&lt;ⱼ wᵢeᵢₜwⱼeⱼₜ over the mean of e², and over the root of its number of terms, which gaps reduce.
    /// </summary>
    private static double Statistic(Series residuals, long seed)
    {
        Layout layout = residuals.Layout;
        double[] sums = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, layout.Rows),
            (first, end) =>
            {
                var rows = new UnitRows(residuals, RowForm.Centred);
                double[] row = new double[layout.Periods],
                    totalsThenSquares = new double[layout.Periods + 1];
                for (int unit = first; unit < end; unit++)
                {
                    rows.Write(unit, row);
                    Vectors.AddScaled(totalsThenSquares.AsSpan(0, row.Length), row, RandomSource.SignOf(seed, unit));
                    totalsThenSquares[^1] += Vectors.SumOfSquares(row);
                }

                return totalsThenSquares;
            },
            Vectors.Add
        );
        double terms = layout.UnitsPerPeriod().Sum(count => count * (count - 1.0) / 2),
            squares = sums[^1];
        return terms > 0
            ? (Vectors.SumOfSquares(sums.AsSpan(0, layout.Periods)) - squares)
                / 2
                / (squares / layout.Rows)
                / Math.Sqrt(terms)
            : throw new NotApplicableException("needs two units with a period in common, and there are none");
    }
}
