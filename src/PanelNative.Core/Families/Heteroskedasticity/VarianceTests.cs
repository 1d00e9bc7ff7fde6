using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The published tests, from the squares of the residuals less their unit's mean.</summary>
internal static class VarianceTests
{
    public static TestDefinition Groupwise { get; } =
        new(
            "wald_groupwise",
            "Modified Wald test for groupwise heteroskedasticity",
            "Greene (2000); Baum (2001)",
            (analysis, _) => Wald(analysis.Residuals)
        )
        {
            Assumptions = "Independent errors with light tails, and T far above √n.",
            Distribution = TestDefinition.ChiSquared,
            FewestPeriods = 3,
            Weakness = Weakness.SerialCorrelation | Weakness.HeavyTails | Weakness.Dependence | Weakness.Volatility,
        };

    public static TestDefinition JuhlSosa { get; } =
        new(
            "juhl_sosa",
            "Juhl-Sosa-Escudero test, robust form",
            "Juhl and Sosa-Escudero (2014)",
            (analysis, _) => OnRegressors(analysis)
        )
        {
            Assumptions =
                "Many independent units, with errors uncorrelated over time. Finds variances that rise or fall with the regressors.",
            Distribution = TestDefinition.ChiSquared,
            Needs = Needs.Data,
            FewestPeriods = 3,
            Weakness = Weakness.Dependence | Weakness.SerialCorrelation | Weakness.Volatility | Weakness.LaggedResponse,

            // It cannot see variances that differ between units for other reasons, so it carries only a "yes".
            StrongPValue = _ => 1,
            Leads = _ => false,
        };

    /// <summary>W = Σ(σ̂ᵢ² − σ̂²)²/Vᵢ, with Vᵢ = Σₜ(e² − σ̂ᵢ²)²/(Tᵢ(Tᵢ − 1)).</summary>
    private static Outcome Wald(Series residuals)
    {
        Layout layout = residuals.Layout;
        double[] scratch = new double[layout.Longest];
        List<(double Variance, double Noise)> units = [];
        double total = 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            Span<double> squares = Squares(residuals, unit, scratch);
            double sum = Vectors.Sum(squares),
                spread = Vectors.Spread(squares).Squares;
            total += sum;
            if (spread > 1e-20 * sum * sum)
            {
                units.Add((sum / squares.Length, spread / (squares.Length * (squares.Length - 1.0))));
            }
        }

        if (units.Count < 2)
        {
            throw new NotApplicableException("needs at least 2 units whose squared residuals vary");
        }

        // Each term's mean is about 1 + 25/T, and the sum's standard deviation √(2n).
        double shift = 25 * Math.Sqrt(units.Count / 2.0) * layout.Units / layout.Rows;
        return Outcome
            .ChiSquared(units.Sum(unit => Math.Pow(unit.Variance - (total / layout.Rows), 2) / unit.Noise), units.Count)
            .Warned(
                shift > 0.4
                    ?
                    [
                        new(
                            "short_panel",
                            "With this few periods for this many units, the test rejects too often even if the variances are equal.",
                            $"Use {RobustVariance.Definition.Id}."
                        ),
                    ]
                    : []
            );
    }

    /// <summary>The scores Σₜ(x − x̄)(e²Tᵢ/(Tᵢ − 1) − σ̂²), clustered by unit.</summary>
    private static Outcome OnRegressors(FitAnalysis analysis)
    {
        Panel panel = analysis.Fit.Panel;
        if (panel.Regressors == 0)
        {
            throw new NotApplicableException("needs a regressor, and this fit has none");
        }

        (Series residuals, Layout layout) = (analysis.Residuals, analysis.Residuals.Layout);
        double[] means = new double[panel.Regressors],
            spare = new double[layout.Longest];
        double variance = 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            variance +=
                Vectors.Sum(Squares(residuals, unit, spare))
                * layout.Length(unit)
                / (layout.Length(unit) - 1)
                / layout.Rows;
            for (int k = 0; k < means.Length; k++)
            {
                means[k] += Vectors.Sum(panel.Values(k, analysis.PanelUnit(unit))) / layout.Rows;
            }
        }

        int[] varying =
        [
            .. Enumerable
                .Range(0, means.Length)
                .Where(k => panel.Columns[k].Span.ContainsAnyExcept(panel.Columns[k].Span[0])),
        ];
        var test = new MeanTest(
            layout.Units,
            varying.Length,
            layout.Longest,
            () =>
                (unit, vector, scratch) =>
                {
                    Span<double> excess = Squares(residuals, unit, scratch);
                    for (int t = 0; t < excess.Length; t++)
                    {
                        excess[t] = (excess[t] * excess.Length / (excess.Length - 1)) - variance;
                    }

                    for (int k = 0; k < vector.Length; k++)
                    {
                        vector[k] =
                            Vectors.Dot(excess, panel.Values(varying[k], analysis.PanelUnit(unit)))
                            - (means[varying[k]] * Vectors.Sum(excess));
                    }

                    return true;
                }
        );
        return Outcome.ChiSquared(test.Score, test.Rank);
    }

    private static Span<double> Squares(Series residuals, int unit, Span<double> scratch)
    {
        Span<double> own = residuals.Centred(unit, scratch);
        Vectors.Multiply(own, own);
        return own;
    }
}
