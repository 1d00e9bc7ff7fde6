using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>A Wald test of the units' means of the regressors, added to the random effects model.</summary>
internal static class Mundlak
{
    /// <summary>
    /// In a strong departure, the part of the effects that follows one mean is this many times the rest, and no
    /// narrower than the errors.
    /// </summary>
    private const double StrongRatio = 2;

    private sealed record Tested(Outcome Outcome, Func<double> StrongPValue);

    public static TestDefinition Definition { get; } =
        new("mundlak", "Mundlak's test", "Mundlak (1978)", Run)
        {
            Assumptions =
                "Strictly exogenous regressors. Clustered by unit, as by default, it allows serial correlation and unequal variances.",
            Distribution = "Hotelling",
            FewestUnits = 4,
            OwnOptions = ["se"],
            Weakness = Weakness.DependentScores | Weakness.LaggedResponse,
            StrongPValue = analysis => ByDefault(analysis).StrongPValue(),
        };

    /// <summary>With classical standard errors, which makes it a form of Hausman's test.</summary>
    public static double ClassicalStrongPValue(FitAnalysis analysis) =>
        Test(analysis, new(Settings.Of(("se", Covariances.Classical)), null)).StrongPValue();

    private static Outcome Run(FitAnalysis analysis, TestOptions options) =>
        (options.Settings.Has("se") ? Test(analysis, options) : ByDefault(analysis)).Outcome;

    private static Tested ByDefault(FitAnalysis analysis) => analysis.Shared(() => Test(analysis, TestOptions.Default));

    private static Tested Test(FitAnalysis analysis, TestOptions options)
    {
        string method =
            options.Settings.Choice("se", Covariances.Unit, [Estimation.Auto, .. Covariances.OfPanel.Keys]) is var se
            && se == Estimation.Auto
                ? Covariances.Unit
                : se;
        AdjustedData data = AdjustedData.Of(analysis);
        (Panel panel, Layout layout) = (data.Panel, data.Panel.Layout);
        double[][] means = data.Varying.UnitMeans()[..^1];
        RequireMoreUnitsThanMeans(means);
        IEnumerable<PanelColumn> ofMeans = means.Select(
            (column, k) => new PanelColumn($"mean of {data.Varying.Names[k]}", Role.Regressor, Repeat(layout, column))
        );
        Regression fit = RandomEffectsFamily.Regress(panel.WithRegressors([.. panel.Regressed[..^1], .. ofMeans]));
        int[] tested = [.. fit.Solution.Kept.Where(column => column >= panel.Regressors)];
        int q = tested.Length,
            first = fit.Solution.Kept.Length + 1 - q;
        if (q == 0)
        {
            throw new NotApplicableException("needs a regressor whose mean differs between units, and there is none");
        }

        var influence = new RowInfluence(new(fit, fit.Solution.Slopes), EffectSet.None);
        Covariance covariance = Covariances.Of(method, influence, new(SmallSample: false));
        Matrix block = covariance.Matrix.Block(first, q);
        double[] scales = Array.ConvertAll(block.Diagonal(), Math.Sqrt),
            slopes = [.. tested.Select((column, k) => fit.Solution.Slopes[column] / scales[k])];
        (double Value, double[] Vector)[] pairs = scales.All(scale => scale > 0)
            ? Eigen.All(Matrix.Of(q, (a, b) => block[a, b] / (scales[a] * scales[b])))
            : [];
        (double freedom, double bias) =
            method == Covariances.Classical ? (fit.Freedom + q - 1, 1)
            : method is Covariances.Unit or "twoway"
                ? Clusters([.. tested.Select(column => means[column - panel.Regressors])])
            : (covariance.Rank, 1);
        if (pairs is not [.., { Value: > 1e-12 }] || freedom < q)
        {
            throw new NotApplicableException(
                $"needs more {(method is Covariances.Unit or Covariances.Classical ? "units" : "periods")} to test {Phrase.Count(q, "mean")} with standard errors {method}"
            );
        }

        // In few units that ratio may by chance be less, by this standard error of its log.
        double ratio = StrongRatio * Math.Exp(-1 / Math.Sqrt(layout.Units - 1));
        Lazy<double> effects = new(() =>
            Math.Max(DeviationOfEffects(data, means, fit), DeviationOfErrors(data) / StrongRatio)
        );
        double wald = pairs.Sum(pair => Math.Pow(Vectors.Dot(pair.Vector, slopes), 2) / pair.Value),
            rest = freedom - q + 1;

        // Effects that follow one mean move its slope alone, and leave the residuals and the covariance as they are.
        double StrongWald(int k)
        {
            double slope = ratio * effects.Value / Deviation(means[tested[k] - panel.Regressors]) / scales[k];
            return slope * slope * pairs.Sum(pair => pair.Vector[k] * pair.Vector[k] / pair.Value);
        }

        var outcome = new Outcome(wald)
        {
            DegreesOfFreedom = [q, Math.Round(rest)],
            UpperTail = () => Tails.F(wald * bias * rest / (freedom * q), q, Math.Round(rest)),
            Warnings = method switch
            {
                Covariances.Unit or "twoway" => [],
                Covariances.Classical =>
                [
                    .. Departures.Of(
                        new RandomEffectsFamily()[Hausman.Definition.Id],
                        analysis,
                        "Use the test's default covariance, which is clustered (se = unit)."
                    ),
                ],
                _ =>
                [
                    new(
                        "individual_effects",
                        "Standard errors that sum over the units in each period miss the individual effects, on which this test turns.",
                        "Use the test's default covariance, which is clustered (se = unit)."
                    ),
                ],
            },
        };
        double Noncentrality() => bias * Enumerable.Range(0, q).Min(StrongWald);
        return new(outcome, () => Sensitivity.OfF(Noncentrality(), q, Math.Round(rest)));
    }

    /// <summary>The fit would find this out too, but only after dropping the surplus means one by one.</summary>
    private static void RequireMoreUnitsThanMeans(double[][] means)
    {
        int units = means[0].Length;
        if (means.Length >= units - 1 && Leverages.Of(means).Sum() > units - 1.5)
        {
            throw new NotApplicableException(
                $"needs more units to test the means of {Phrase.Count(means.Length, "regressor")}, and there are {units}"
            );
        }
    }

    /// <summary>Of the units' mean residuals, in the regression with the means, and without outliers.</summary>
    private static double DeviationOfEffects(AdjustedData data, double[][] tested, Regression fit)
    {
        Panel panel = data.Panel;
        double[][] all = panel.UnitMeans(),
            terms = [.. all[..^1], .. tested];
        for (int column = 0; column < terms.Length; column++)
        {
            Vectors.AddScaled(all[^1], terms[column], -fit.Solution.Slopes[column]);
        }

        // The outliers bent the slopes too, so what they leave is taken at right angles to the means.
        Vectors.AddScaled(all[^1], data.Outliers.UnitMeans, -1);
        double squares =
            data.Outliers.ShareOfRest < 1 ? Leverages.SquaresLeft(tested, all[^1]) : Vectors.Spread(all[^1]).Squares;
        return Math.Sqrt(squares / Math.Max(1, panel.Layout.Units - tested.Length - 1));
    }

    /// <summary>0 where outliers have bent the slopes, since every residual then overstates it.</summary>
    private static double DeviationOfErrors(AdjustedData data) =>
        data.Outliers.ShareOfRest < 1 ? 0 : Math.Sqrt(data.SumOfSquares / data.Within.Freedom);

    private static double Deviation(double[] values) => Math.Sqrt(Vectors.Spread(values).Squares / values.Length);

    /// <summary>
    /// The clustered covariance rests on the regression on the means, so their leverages h give its degrees of freedom
    /// q(q + 1)/(2Σh²) and the share of the variance that it shows, as in Pustejovsky and Tipton (2018).
    /// </summary>
    private static (double Freedom, double Bias) Clusters(double[][] means)
    {
        int units = means[0].Length,
            q = means.Length;
        double squares = Vectors.SumOfSquares(Leverages.Of(means));
        return (Math.Min(units - 1, Math.Max(q + 1, q * (q + 1) / (2 * squares))), 1 - (1.0 / units) - (squares / q));
    }

    private static ReadOnlyMemory<double> Repeat(Layout layout, double[] means)
    {
        double[] values = LargePages.Uninitialised<double>(layout.Rows);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            layout.Slice(values, unit).Fill(means[unit]);
        }

        return values;
    }
}
