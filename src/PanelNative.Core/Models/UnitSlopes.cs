using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// One regression for each unit. A unit too short for it gets NaN residuals.
/// </summary>
internal static class UnitSlopes
{
    /// <summary>Uses: how many units kept each regressor, then how many were fitted.</summary>
    public static (Estimate Estimate, double[] Uses) Fit(Panel panel, Memory<double> residuals)
    {
        Layout layout = panel.Layout;
        int p = panel.Regressors,
            units = layout.Units;
        double[] coefficients = new double[checked((p + 1) * units)];
        Array.Fill(coefficients, double.NaN);
        double[] uses = Work.Reduce(
            units,
            Work.Parts(units, (long)layout.Rows * (p + 1) * (p + 1)),
            (first, end) =>
            {
                var basis = new UnitBasis(panel.Terms, layout.Longest);
                double[] slopes = new double[panel.Terms],
                    counts = new double[p + 1];
                for (int unit = first; unit < end; unit++)
                {
                    Progress.Poll(p > 16 ? 0 : unit);
                    Span<double> own = residuals.Span.Slice(layout.Start(unit), layout.Length(unit));
                    basis.Build(panel, unit);
                    if (own.Length <= basis.Rank + 1)
                    {
                        own.Fill(double.NaN);
                        continue;
                    }

                    double intercept = Vectors.Centre(panel.Values(p, unit), own);
                    basis.Project(own, slopes);
                    basis.ToSlopes(slopes);
                    for (int k = 0; k < basis.Rank; k++)
                    {
                        int column = basis.Source(k) - panel.PeriodSeries.Length;
                        if (column < 0)
                        {
                            continue;
                        }

                        coefficients[((column + 1) * units) + unit] = slopes[k];
                        intercept -= slopes[k] * Vectors.Sum(panel.Values(column, unit)) / own.Length;
                        counts[column]++;
                    }

                    coefficients[unit] = intercept;
                    counts[p]++;
                }

                return counts;
            },
            Vectors.Add
        );
        Estimate estimate = Describe(panel.Names, uses);
        PanelWarning[] bias = panel.Dynamic
            ? DynamicBias.OfUnitSlopes(coefficients.AsSpan(units, units), (double)layout.Rows / units)
            : [];
        return (estimate with { Coefficients = coefficients, Warnings = [.. estimate.Warnings, .. bias] }, uses);
    }

    public static Estimate Describe(string[] columns, double[] uses)
    {
        int[] partial = [.. Enumerable.Range(0, columns.Length - 1).Where(k => uses[k] < uses[^1])];
        IEnumerable<string> where = partial.Select(k =>
            $"{Phrase.Quote(columns[k])} in "
            + $"{(uses[k] == 0 ? "every unit" : Phrase.Count((long)(uses[^1] - uses[k]), "unit"))}"
        );
        return new(
            [Estimate.InterceptBeside(columns), .. columns[..^1]],
            default,
            uses.SkipLast(1).Count(count => count > 0)
        )
        {
            Warnings =
                partial.Length == 0
                    ? []
                    :
                    [
                        new(
                            "collinear_regressors",
                            $"Left out {Phrase.Some(where, partial.Length, shown: 20)}: constant there and so absorbed "
                                + "by the intercept, or collinear with earlier regressors.",
                            "Nothing; those coefficients are missing, and the residuals are the same."
                        ),
                    ],
        };
    }
}
