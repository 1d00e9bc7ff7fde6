using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Inference;

/// <summary>A fit's <see cref="Estimates"/>, by any method. The methods share one pass over the rows.</summary>
internal sealed class Estimation
{
    public const string Auto = "auto";

    private readonly Fit fit;
    private readonly Sandwich? sandwich;

    private Estimation(FitAnalysis analysis)
    {
        (Panel data, fit, Analysis) = (analysis.Data, analysis.Fit, analysis);
        if (fit.Model is CommonSlopesModel model)
        {
            // A fit stored without its factor may predate a correction too, so it is made afresh.
            fit = fit.Estimate.CrossProducts is null ? Estimator.Fit(data, model, fit.Omissions) : fit;
            double[] slopes =
            [
                .. Enumerable
                    .Range(0, fit.Panel.Regressors)
                    .Select(column => fit.Estimate.Slope(fit.Panel, model, column, 0)),
            ];
            Regression regression =
                model.FitsEffectsAlone && fit == analysis.Fit
                    ? analysis.Effects.Unchecked(model.Effects)
                    : model.Regress(fit.Panel, fit.Estimate.CrossProducts);
            sandwich = new(model.WithMeans(regression), slopes);
        }

        if (!fit.Estimate.Coefficients.ToArray().Any(double.IsFinite))
        {
            throw new NotApplicableException("needs a coefficient to estimate, and this model has no regressor left");
        }
    }

    public static string[] Names => [Auto, .. Covariances.All.Keys, Covariances.MeanGroup];

    public FitAnalysis Analysis { get; }

    /// <summary>Those that suit the model.</summary>
    public string[] Methods =>
        [
            .. sandwich is null ? [] : Covariances.All.Keys,
            .. fit.Model.AveragesUnitSlopes ? [Covariances.MeanGroup] : Array.Empty<string>(),
        ];

    /// <summary>With slopes for each unit, of the common slopes after the same effects.</summary>
    public ScoreDependence Dependence =>
        dependence ??= sandwich is not null ? ScoreDependence.Of(sandwich) : OfCommonSlopes();

    private ScoreDependence? dependence;

    public static Estimation Of(FitAnalysis analysis) => analysis.Shared(() => new Estimation(analysis));

    /// <summary>The settings are se, lags, cosines, small_sample and level.</summary>
    public Estimates Run(Settings settings, Func<bool> errorsAreDependent)
    {
        settings.AllowOnly(["se", "lags", "cosines", "small_sample", "level"]);
        string method = settings.Choice("se", Auto, Names);
        int? Own(string name, string owner, int least) =>
            !settings.Has(name) ? null
            : method == owner ? settings.Integer(name, 0, least, 100_000)
            : throw new PanelException($"Option '{name}' applies only when se is {owner}.");
        var options = new CovarianceOptions(
            settings.Flag("small_sample", true),
            Own("lags", "driscoll_kraay", 0),
            Own("cosines", Covariances.Cosine, 1)
        );
        string? reason = null;
        if (method == Auto)
        {
            (method, reason) = CovarianceChoice.Of(this, sandwich, errorsAreDependent);
            options = options with { Chosen = true };
        }

        return Run(method, options, settings.Level) with
        {
            Reason = reason,
        };
    }

    public Estimates Run(string method, CovarianceOptions options, double level)
    {
        if (!Methods.Contains(method))
        {
            throw new PanelException(
                $"Standard errors {method} do not suit the {fit.Model.Name} model, {(sandwich is null ? "whose estimates are means of the units' own slopes" : "which has no slopes for each unit")}. Choose from: {string.Join(", ", Methods)}."
            );
        }

        double[] coefficients = fit.Estimate.Coefficients.ToArray();
        Covariance covariance;
        if (sandwich is null)
        {
            (coefficients, covariance) = MeanGroup.OfUnitSlopes(fit.Estimate, fit.Panel.Layout.Units);
        }
        else
        {
            covariance =
                method == Covariances.MeanGroup
                    ? MeanGroup.OfPooledSlopes(sandwich)
                    : Covariances.All[method](sandwich, fit.Model, options);
        }

        // A sandwich has a row only for the coefficients that were kept.
        int[] places =
        [
            .. coefficients.Select(
                (value, k) =>
                    !double.IsFinite(value) ? -1
                    : sandwich is null ? k
                    : coefficients.Take(k).Count(double.IsFinite)
            ),
        ];
        double[] reference = sandwich is null
            ? new double[coefficients.Length]
            : Covariances.All[Covariances.Classical](sandwich, fit.Model, options).Matrix.Diagonal();
        (Matrix matrix, bool[] usable, PanelWarning[] faults) = Definiteness.Check(
            covariance,
            reference,
            place => fit.Estimate.Names[Array.IndexOf(places, place)],
            places.Where(place => place >= 0)
        );
        double? freedom = options.SmallSample || method != Covariances.MeanGroup ? covariance.Freedom : null;
        double critical = Tails.TQuantile(level / 2, freedom);
        double Scale(int k) => fit.Estimate.Scale(fit.Panel, k);
        bool Known(int k) => places[k] >= 0 && usable[places[k]];
        static double? Finite(double value) => double.IsFinite(value) ? value : null;
        Term Describe(string name, int k)
        {
            double estimate = coefficients[k] * Scale(k),
                error = Known(k) ? Math.Sqrt(matrix[places[k], places[k]]) * Scale(k) : double.NaN;
            return new(
                name,
                Finite(estimate),
                Finite(error),
                Finite(estimate / error),
                double.IsFinite(estimate / error) ? Tails.TwoSidedT(estimate / error, freedom) : null,
                Finite(estimate - (critical * error)),
                Finite(estimate + (critical * error))
            );
        }

        return new(
            method,
            covariance.Description,
            null,
            options.SmallSample,
            level,
            freedom,
            [.. fit.Estimate.Names.Select(Describe)],
            [
                .. places.Select(
                    (_, a) =>
                        places
                            .Select(
                                (_, b) =>
                                    Known(a) && Known(b)
                                        ? Finite(matrix[places[a], places[b]] * Scale(a) * Scale(b))
                                        : null
                            )
                            .ToArray()
                ),
            ],
            [
                .. fit.Warnings,
                .. covariance.Warnings,
                .. faults,
                .. CovarianceChoice.Warnings(this, method, options.Chosen),
            ]
        );
    }

    private ScoreDependence OfCommonSlopes()
    {
        try
        {
            return Of(
                Analysis.With(
                    fit.Model.RemovesTimeEffects ? ModelCatalogue.CcePooled : ModelCatalogue.Within,
                    "common slopes"
                )
            ).Dependence;
        }
        catch (NotApplicableException)
        {
            return new(1, 0);
        }
    }
}
