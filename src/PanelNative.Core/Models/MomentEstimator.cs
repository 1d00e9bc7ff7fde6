using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

internal sealed record MomentEstimate(
    string Component,
    string Quantity,
    double? Estimate,
    double? StandardError,
    double? Lower,
    double? Upper
);

internal sealed record MomentEstimates(MomentEstimate[] Estimates, PanelWarning[] Warnings);

/// <summary>
/// The moment estimators in the appendix of Wu and Li (2014). Each is a function of six means over units: the
/// sums of the second to fourth powers of the Helmert contrasts, and the same powers of the unit's total.
/// </summary>
internal static class MomentEstimator
{
    private const string WayToBalance =
        ". Fit only its largest balanced part, whose units and periods the test john lists when given the option balanced";

    public static readonly string[] Components = ["error", "individual"],
        Quantities = ["2", "3", "4", "skewness", "kurtosis"];

    private const int Terms = 6;
    private const double Z95 = 1.959963984540054;

    public static MomentEstimates Estimate(EffectFits fits, Omissions omissions)
    {
        Panel panel = fits.Panel;
        (int n, int t) = (panel.Layout.Units, panel.Layout.Periods);
        if (!panel.Layout.Balanced || n < 3 || t < 3)
        {
            throw new NotApplicableException(
                "needs a balanced panel with at least 3 units and 3 periods"
                    + (panel.Layout.Balanced ? "" : WayToBalance)
            );
        }

        // Working in units of the residuals' size keeps eighth powers in range.

        double[] slopes = fits[EffectSet.Both].Solution.Slopes;
        double size = Math.Sqrt(fits.Unchecked(EffectSet.Time).Factor.SumOfSquares(slopes) / panel.Layout.Rows);
        Triangle terms = UnitTerms(fits.Unchecked(EffectSet.Time).Sweep, slopes, n, t, size);
        double[] means = [.. Enumerable.Range(1, Terms).Select(k => terms.Column(k)[0] / terms.Column(0)[0])];
        double[] estimates = FromMeans(means, n, t),
            variances = new double[estimates.Length];

        // The delta method: the factor's rows below the first are a square root of the terms' covariance.
        for (int row = 1; row <= Terms; row++)
        {
            const double Step = 1e-4;
            double[] Moved(double sign) =>
                FromMeans(
                    [
                        .. means.Select(
                            (mean, k) => mean + (sign * Step * terms.Column(k + 1)[row] / Math.Sqrt(n * (n - 1.0)))
                        ),
                    ],
                    n,
                    t
                );
            Vectors.Add(variances, [.. Moved(1).Zip(Moved(-1), (up, down) => Math.Pow((up - down) / (2 * Step), 2))]);
        }

        MomentEstimate[] table =
        [
            .. estimates.Select(
                (estimate, k) =>
                {
                    (int component, int quantity) = Math.DivRem(k, Quantities.Length);
                    double unit = quantity < 3 ? Math.Pow(size * panel.Response.Scale, quantity + 2) : 1,
                        error = Math.Sqrt(variances[k]);
                    if (!double.IsNormal(unit))
                    {
                        throw new NotApplicableException(
                            "needs a response of less extreme size, since its fourth power cannot be represented. "
                                + "Rescale it"
                        );
                    }

                    double? Scaled(double value) => double.IsFinite(value) ? value * unit : null;
                    return new MomentEstimate(
                        Components[component],
                        Quantities[quantity],
                        Scaled(estimate),
                        Scaled(error),
                        Scaled(estimate - (Z95 * error)),
                        Scaled(estimate + (Z95 * error))
                    );
                }
            ),
        ];
        return new(
            table,
            [.. omissions.OfData(), .. fits.Dropped(EffectSet.Both), .. Warnings(table[Quantities.Length], panel, fits)]
        );
    }

    private static IEnumerable<PanelWarning> Warnings(MomentEstimate effectVariance, Panel panel, EffectFits fits)
    {
        if (effectVariance.Estimate <= 0)
        {
            yield return new(
                "negative_variance",
                "The individual effect's variance is estimated as negative "
                    + $"({Phrase.Number(effectVariance.Estimate.Value)}), so it has no skewness or kurtosis.",
                "Read it as no sign of individual effects."
            );
        }

        if (fits.Autocorrelation is { Score: > 3 or < -3, Correlation: > 0.1 or < -0.1 })
        {
            yield return fits.SerialWarning(
                "biases the moments",
                "Read the individual effect's moments as including the error's persistent part."
            );
        }

        if (LaggedResponse.IsIn(panel))
        {
            yield return DynamicBias.NotExogenous;
        }
    }

    /// <summary>
    /// The QR factor of a constant and each unit's six terms. The period means are estimated, so a unit also moves
    /// a mean of cᵏ through them, by −k·mean(cᵏ⁻¹)·c. That term averages 0, and matters only to the standard errors.
    /// </summary>
    private static Triangle UnitTerms(Sweep timeSweep, double[] slopes, int units, int periods, double size)
    {
        double[] weights =
        [
            .. Enumerable.Range(0, periods).Select(l => l == 0 ? 0 : 1 / (size * Math.Sqrt(l * (l + 1.0)))),
        ];

        // Each unit's total, then its Helmert contrasts.
        Span<double> Contrasts(Matrix block, int count)
        {
            Span<double> values = LeastSquares.Residuals(block, count * periods, slopes);
            for (int start = 0; start < values.Length; start += periods)
            {
                double total = values[start];
                for (int l = 1; l < periods; l++)
                {
                    double value = values[start + l];
                    values[start + l] = ((l * value) - total) * weights[l];
                    total += value;
                }

                values[start] = total / size;
            }

            return values;
        }

        double[] squaresThenCubes = timeSweep.Reduce(
            () => new double[2 * periods],
            (means, block, first, end) =>
            {
                Span<double> values = Contrasts(block, end - first);
                for (int k = 0; k < values.Length; k++)
                {
                    means[k % periods] += values[k] * values[k] / units;
                    means[periods + (k % periods)] += values[k] * values[k] * values[k] / units;
                }
            },
            Vectors.Add
        );
        return timeSweep.Reduce(
            () => new Triangle(Terms + 1),
            (factor, block, first, end) =>
            {
                Span<double> values = Contrasts(block, end - first);
                var terms = new Matrix(Terms + 1, end - first);
                terms.Row(0).Fill(1);
                for (int k = 0; k < values.Length; k++)
                {
                    (int unit, int l) = Math.DivRem(k, periods);
                    (double c, int row) = (values[k], l == 0 ? 4 : 1);
                    terms[row, unit] += c * c;
                    terms[row + 1, unit] += c * ((c * c) - (3 * squaresThenCubes[l]));
                    terms[row + 2, unit] += c * ((c * c * c) - (4 * squaresThenCubes[periods + l]));
                }

                factor.Absorb(terms, end - first);
            },
            (a, b) => a.Absorb(b)
        );
    }

    private static double[] FromMeans(double[] means, double n, double t)
    {
        IEnumerable<double> orders = Enumerable.Range(2, (int)t - 1).Select(l => (double)l);
        double cubes = orders.Sum(l => (l - 2) / Math.Sqrt(l * (l - 1))),
            fourths = t - 1 + orders.Sum(l => (3 - (2 * l)) / (l * (l - 1)));
        double quadratic = (n * n) - (3 * n) + 3,
            shrink2 = (n - 1) / n,
            shrink3 = (n - 1) * (n - 2) / (n * n),
            shrink4 = (n - 1) * quadratic / (n * n * n);

        double u2 = means[0] / (shrink2 * (t - 1)),
            u3 = means[1] / (cubes * shrink3);
        double u4 =
            (means[2] / (fourths * shrink4))
            - (((3 * shrink2 * shrink2 * (t - 1) / (fourths * shrink4)) - 3) * u2 * u2);
        double mu2 = (means[3] / (t * t * shrink2)) - (u2 / t),
            mu3 = (means[4] / (t * t * t * shrink3)) - (u3 / (t * t));
        double b4 = 6 * n * (n - 1) / (t * quadratic),
            b5 = 3 * ((2 * n) - 3 + (n * (n - 1) * (t - 1))) / (t * t * t * quadratic),
            b6 = 3 * ((2 * n) - 3) / quadratic;
        double mu4 =
            (means[5] / (Math.Pow(t, 4) * shrink4))
            - (u4 / (t * t * t))
            - (b4 * u2 * mu2)
            - (b5 * u2 * u2)
            - (b6 * mu2 * mu2);

        static double[] WithShape(double m2, double m3, double m4) =>
            [m2, m3, m4, m2 > 0 ? m3 / Math.Pow(m2, 1.5) : double.NaN, m2 > 0 ? m4 / (m2 * m2) : double.NaN];
        return [.. WithShape(u2, u3, u4), .. WithShape(mu2, mu3, mu4)];
    }
}
