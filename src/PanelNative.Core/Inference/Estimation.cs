using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Inference;

/// <summary>A coefficient, NaN if it was left out, and the factor from stored units to the user's.</summary>
internal sealed record EstimatedTerm(string Name, double Coefficient, double Scale);

/// <summary>A fit's <see cref="Estimates"/>, by any method. The methods share one pass over the rows.</summary>
internal sealed class Estimation(
    PanelShape shape,
    Model model,
    EstimatedTerm[] terms,
    PanelWarning[] warnings,
    Lazy<ScoreDependence> dependence
)
{
    public const string Auto = "auto";

    public static string[] Names => [Auto, .. Covariances.All.Keys, Covariances.MeanGroup];

    public PanelShape Shape => shape;

    public EstimatedTerm[] Terms => terms;

    /// <summary>Null if the estimates are means of the units' own slopes.</summary>
    public Influence? Influence { get; init; }

    /// <summary>Null if the model has no slopes for each unit.</summary>
    public Lazy<Covariance>? MeanGroup { get; init; }

    public bool PrefersMeanGroup { get; init; }

    /// <summary>Those that suit the model.</summary>
    public string[] Methods =>
        [
            .. Influence is null ? [] : Covariances.All.Keys,
            .. MeanGroup is null ? Array.Empty<string>() : [Covariances.MeanGroup],
        ];

    public ScoreDependence Dependence => dependence.Value;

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
            (method, reason) = CovarianceChoice.Of(this, errorsAreDependent);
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
                $"Standard errors {method} do not suit the {model.Name} model, {(Influence is null ? "whose estimates are means of the units' own slopes" : "which has no slopes for each unit")}. Choose from: {string.Join(", ", Methods)}."
            );
        }

        double[] coefficients = [.. terms.Select(term => term.Coefficient)];
        Covariance covariance =
            method == Covariances.MeanGroup ? MeanGroup!.Value : Covariances.All[method](Influence!, model, options);

        // A sandwich has a row only for the coefficients that were kept.
        int[] places =
        [
            .. coefficients.Select(
                (value, k) =>
                    !double.IsFinite(value) ? -1
                    : Influence is null ? k
                    : coefficients.Take(k).Count(double.IsFinite)
            ),
        ];
        double[] reference = Influence?.Classical.Diagonal() ?? new double[coefficients.Length];
        (Matrix matrix, bool[] usable, PanelWarning[] faults) = Definiteness.Check(
            covariance,
            reference,
            place => terms[Array.IndexOf(places, place)].Name,
            places.Where(place => place >= 0)
        );
        double? freedom = options.SmallSample || method != Covariances.MeanGroup ? covariance.Freedom : null;
        double critical = Tails.TQuantile(level / 2, freedom);
        double Scale(int k) => terms[k].Scale;
        bool Known(int k) => places[k] >= 0 && usable[places[k]];
        static double? Finite(double value) => double.IsFinite(value) ? value : null;
        Term Describe(EstimatedTerm term, int k)
        {
            double estimate = coefficients[k] * Scale(k),
                error = Known(k) ? Math.Sqrt(matrix[places[k], places[k]]) * Scale(k) : double.NaN;
            return new(
                term.Name,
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
            [.. terms.Select(Describe)],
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
            [.. warnings, .. covariance.Warnings, .. faults, .. CovarianceChoice.Warnings(this, method, options.Chosen)]
        );
    }
}
