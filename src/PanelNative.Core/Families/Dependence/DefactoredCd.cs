using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// CD on what remains after removing principal components, corrected for the bias that removing them causes.
/// </summary>
internal static class DefactoredCd
{
    public static TestDefinition Definition { get; } =
        new("cd_star", "Bias-corrected CD* test", "Pesaran and Xie (2021)", Run)
        {
            Assumptions =
                "At most as many strong factors as the option factors says; errors independent over time; n and T both "
                + "large.",
            Note = "It tests for dependence beyond the common factors that it removes.",
            Tail = Tail.TwoSided,
            Needs = Needs.Balance,
            Weakness = Weakness.Mean | Weakness.TimeEffects,
            OwnOptions = ["factors", "standardise"],
        };

    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        Series residuals = analysis.Residuals;
        (int n, int periods, int count) = (residuals.Layout.Units, residuals.Layout.Periods, options.Factors);
        if (Math.Min(n - 1, periods - 2) <= count)
        {
            throw new NotApplicableException(
                $"needs at least {count + 2} units and {count + 3} periods to remove {Phrase.Count(count, "factor")}"
            );
        }

        RowForm form = options.Standardise ? RowForm.Standardised : RowForm.Centred;
        (double Value, double[] Vector)[] factors = Factors(residuals, form, count);
        double[] deviations = new double[n],
            remainder = LargePages.Uninitialised<double>(residuals.Layout.Rows);
        double[][] loadings = [.. factors.Select(_ => new double[n])];
        double[] total = Work.Reduce(
            n,
            Work.Parts(n, residuals.Layout.Rows),
            (first, end) =>
            {
                var rows = new UnitRows(residuals, form);
                double[] row = new double[periods],
                    sum = new double[periods];
                for (int unit = first; unit < end; unit++)
                {
                    rows.Write(unit, row);
                    double before = Vectors.SumOfSquares(row);
                    for (int k = 0; k < count; k++)
                    {
                        double score = Vectors.Dot(row, factors[k].Vector);
                        loadings[k][unit] = score * Math.Sqrt(n / factors[k].Value);
                        Vectors.AddScaled(row, factors[k].Vector, -score);
                    }

                    double after = Vectors.Standardise(row, row);
                    deviations[unit] = !LeastSquares.IsNegligible(after, before, 0)
                        ? Math.Sqrt(after / periods)
                        : throw new NotApplicableException(
                            "needs variation beyond the factors, and they explain unit "
                                + $"{Phrase.Quote(analysis.Label(unit))} completely"
                        );
                    Vectors.Add(sum, row);
                    row.CopyTo(remainder, unit * periods);
                }

                return sum;
            },
            Vectors.Add
        );

        double[] exposure = new double[n];
        foreach (double[] loading in loadings)
        {
            Vectors.AddScaled(exposure, loading, loading.Zip(deviations, (gamma, sigma) => gamma / sigma).Average());
        }

        double theta = 1 - exposure.Zip(deviations, (x, sigma) => Math.Pow(1 - (sigma * x), 2)).Average();
        double cd = Math.Sqrt(periods / analysis.Shape.Pairs) * (Vectors.SumOfSquares(total) - n) / 2;
        return new((cd + (theta * Math.Sqrt(periods / 2.0))) / (1 - theta))
        {
            Details = new() { ["factors"] = count, ["theta"] = theta },
            Warnings =
            [
                .. options.Resamples > 0 ? [] : ShapeWarnings(n, periods),
                .. options.Standardise ? [] : VarianceWarnings(deviations, loadings, periods - 1 - count),
            ],

            // A factor's own path looks like serial correlation, and it has been removed.
            Checks = () =>
                new FitAnalysis(
                    Estimator.Fit(new Panel(residuals.Layout, ["remainder"], [remainder]), ModelCatalogue.Residuals)
                ).Checks,
        };
    }

    /// <summary>The limit needs n and T of like size. Beyond these bounds simulated sizes pass 10%.</summary>
    private static IEnumerable<PanelWarning> ShapeWarnings(int n, int periods)
    {
        if (n > Tuning.CdStarShapeBound * periods * periods || periods >= Tuning.CdStarShapeBound * n)
        {
            yield return new(
                periods > n ? "n_too_small" : "n_too_large",
                $"{Phrase.Whole(n)} units are too {(periods > n ? "few" : "many")} for {Phrase.Whole(periods)} "
                    + "periods, so cd_star can reject a true null too often.",
                "Use a part of the sample with units and periods closer in number."
            );
        }
    }

    /// <summary>The components follow the widest units' own errors, which the correction takes to be too small to matter.</summary>
    private static IEnumerable<PanelWarning> VarianceWarnings(double[] deviations, double[][] loadings, int freedom)
    {
        int n = deviations.Length;

        // A unit that draws a component to itself keeps little variance, so its leverage is allowed for.
        double Variance(double deviation, int unit)
        {
            double leverage = loadings.Sum(loading => loading[unit] * loading[unit]) / n;
            return Math.Pow(deviation / Math.Max(1e-12, 1 - leverage), 2);
        }

        double[] variances = [.. deviations.Select(Variance)];
        double mean = variances.Average(),
            dispersion = variances.Average(variance => Math.Pow((variance / mean) - 1, 2)),
            chance = 2.0 / freedom;
        bool significant = Tails.ChiSquared(n * dispersion / chance, n - 1) < Tuning.WarningLevel;
        if (significant && (1 + dispersion) / (1 + chance) > 1 + Tuning.HarmfulWidening)
        {
            yield return new(
                "heteroskedasticity",
                "The units' variances differ, so the principal components follow the widest units, and cd_star can "
                    + "reject a true null too often.",
                "Set the option standardise, which gives every unit the same variance first."
            );
        }
    }

    /// <summary>The leading eigenpairs of E'E.</summary>
    private static (double Value, double[] Vector)[] Factors(Series residuals, RowForm form, int count)
    {
        (int n, int periods) = (residuals.Layout.Units, residuals.Layout.Periods);
        (double Value, double[] Vector)[] leading = Eigen.Leading(UnitRows.SmallerGram(residuals, form), count);
        if (leading[^1].Value <= 1e-14 * leading[0].Value)
        {
            throw new NotApplicableException(
                $"needs residuals of rank above {count} to remove {Phrase.Count(count, "factor")}"
            );
        }

        if (n >= periods)
        {
            return leading;
        }

        Matrix transposed = UnitRows.Columns(residuals, form, 0, n, n);
        return
        [
            .. leading.Select(pair =>
                (pair.Value, Array.ConvertAll(transposed.Times(pair.Vector), x => x / Math.Sqrt(pair.Value)))
            ),
        ];
    }
}
