using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Testing;

namespace PanelNative.Simulation;

/// <summary>
/// How panels are drawn: the parts that every design is mixed from. docs/simulation.md describes each setting.
/// </summary>
internal sealed record Design
{
    /// <summary>The settings that describe the errors and effects, and so also apply to a user's own panel.</summary>
    public static readonly string[] ErrorSettings =
    [
        "errors",
        "df",
        "shape",
        "dependence",
        "h",
        "loading_min",
        "loading_max",
        "delta",
        "ar",
        "ar_max",
        "ma_max",
        "trends",
        "seasonal",
        "season",
        "burn_in",
        "volatility",
        "volatility_path",
        "volatile",
        "loadings",
        "sigma_mu",
        "sigma_eta",
        "effects",
        "effects_df",
    ];

    public static readonly string[] PanelSettings =
    [
        "n",
        "T",
        "k",
        "model",
        "covariates",
        "slopes",
        "rho",
        "related",
        "xi",
        "roots",
        "variances",
        "variance",
        "theta",
        "missing",
        "staggered",
    ];

    private const int BurnIn = 50;

    public Design(Settings s)
        : this(s, checkedSettings: true) { }

    private Design(Settings s, bool checkedSettings)
    {
        Units = s.Integer("n", 0, 2, Budget.MostRows);
        Periods = s.Integer("T", 0, 2, Budget.MostRows);
        Regressors = s.Integer("k", 2, 1, 100) - 1;
        Covariates = s.Choice(
            "covariates",
            "autoregressive",
            "autoregressive",
            "correlated",
            "independent",
            "feedback",
            "trending",
            "factor"
        );
        OwnSlopes = s.Choice("slopes", "common", "common", "heterogeneous") == "heterogeneous";
        Rho = s.Number("rho", 0, -1, 1);
        Related = s.Flag("related", true);
        Xi = s.Has("xi") ? s.Number("xi", 0, -1, 1) : null;
        Roots = s.Choice("roots", Covariates == "feedback" ? "stationary" : "", "stationary", "printed");
        Model = ModelCatalogue.Find(
            s.Choice(
                "model",
                OwnSlopes || Roots != "" ? ModelCatalogue.Heterogeneous.Name : ModelCatalogue.Within.Name,
                ModelCatalogue.Names
            )
        );

        Errors = ReadLaw(s, "errors", "df", "shape", checkedSettings);
        Variances = s.Choice(
            "variances",
            s.Has("theta") ? "regressor" : "equal",
            "equal",
            "chi2",
            "chi2_sd",
            "lognormal",
            "regressor"
        );
        Variance = s.Number("variance", 1, 1e-12, 1e12);
        Theta = s.Number("theta", 0.5, 0, 100);
        Dependence = s.Choice(
            "dependence",
            s.Has("h") ? "dense" : "none",
            "none",
            "dense",
            "sparse",
            "less_sparse",
            "factor",
            "sar",
            "sma",
            "mixed",
            "chain",
            "pair"
        );
        Strength = s.Number("h", 3, 0, 1e9);
        Loadings = (
            s.Number("loading_min", Dependence == "factor" ? -0.5 : 0.5, -1e6, 1e6),
            s.Number("loading_max", Dependence == "factor" ? 0.55 : 1.5, -1e6, 1e6)
        );
        Delta = s.Number("delta", 0.4, -0.999, 0.999);
        Ar = (s.Number("ar", 0, -1, 1), s.Number("ar_max", s.Number("ar", 0, -1, 1), -1, 1));
        Volatility = s.Number("volatility", 1, 1e-6, 1e6);

        VolatilityPath = s.Number("volatility_path", 0, 0, 5);
        VolatileScale = s.Choice("volatile", "shocks", "shocks", "scale") == "scale";
        MovingAverage = s.Number("ma_max", 0, -1, 1);
        Trend = s.Number("trends", 0, 0, 1e6);
        (Seasonal, Season) = (s.Number("seasonal", 0, 0, 1e6), s.Integer("season", 4, 2, 1000));
        Discarded = s.Integer("burn_in", 0, 0, 10_000);
        NormalLoadings = s.Choice("loadings", "uniform", "uniform", "normal") == "normal";
        Effects = ReadLaw(s, "effects", "effects_df", null, checkedSettings);
        SigmaMu = s.Number("sigma_mu", 1, 0, 1e6);
        SigmaEta = s.Number("sigma_eta", 0, 0, 1e6);
        Missing = s.Number("missing", 0, 0, 0.95);
        Staggered = s.Number("staggered", 0, 0, 1);
        if (checkedSettings)
        {
            Validate(s);
        }
    }

    public int Units { get; }

    public int Periods { get; }

    public int Regressors { get; }

    public Model Model { get; }

    public string Covariates { get; }

    public bool OwnSlopes { get; }

    public double Rho { get; }

    /// <summary>False cuts any link between the regressors and the individual effects.</summary>
    public bool Related { get; }

    /// <summary>A common coefficient on the lagged response.</summary>
    public double? Xi { get; }

    /// <summary>How each unit's own coefficient on the lagged response is drawn; empty if it has none.</summary>
    public string Roots { get; }

    public Law Errors { get; }

    public string Variances { get; }

    public double Variance { get; }

    public double Theta { get; }

    public string Dependence { get; }

    public double Strength { get; }

    public (double Low, double High) Loadings { get; }

    public double Delta { get; }

    public (double Low, double High) Ar { get; }

    public double Volatility { get; }

    /// <summary>Scales a smooth wave and a random part in the log of each period's width.</summary>
    public double VolatilityPath { get; }

    /// <summary>The volatility multiplies the whole error, and not its innovations.</summary>
    public bool VolatileScale { get; }

    /// <summary>Each unit's MA(1) coefficient is uniform between 0 and this.</summary>
    public double MovingAverage { get; }

    /// <summary>The standard deviation of the units' own trends.</summary>
    public double Trend { get; }

    /// <summary>The standard deviation of the units' own effects for each of <see cref="Season"/> seasons.</summary>
    public double Seasonal { get; }

    public int Season { get; }

    /// <summary>With any periods discarded, autoregressions start from zero and not from their stationary law.</summary>
    public int Discarded { get; }

    /// <summary>Loadings are from N(1, 1), and not uniform.</summary>
    public bool NormalLoadings { get; }

    public Law Effects { get; }

    public double SigmaMu { get; }

    public double SigmaEta { get; }

    public double Missing { get; }

    public double Staggered { get; }

    public bool Feedback => Covariates == "feedback";

    /// <summary>The fitted model includes the lagged response.</summary>
    public bool Dynamic => Xi is not null || (Roots != "" && !Feedback);

    /// <summary>The periods drawn: any to be discarded, one to supply the first lag, and the sample.</summary>
    public int Length => Periods + (Dynamic ? 1 : 0) + Math.Max(Discarded, Dynamic || Feedback ? BurnIn : 0);

    /// <summary>The same design with a test's null hypothesis made true.</summary>
    public static Design UnderNull(Settings settings, Hypothesis hypothesis)
    {
        // The model fitted stays the same, and a setting that only the alternative uses is no mistake here.
        Settings kept = Settings.Of(("model", new Design(settings).Model.Name)).Over(settings);
        return new(hypothesis.NullDesign.Over(kept), checkedSettings: false);
    }

    private static Law ReadLaw(Settings s, string name, string df, string? shape, bool checkedSettings)
    {
        string kind = s.Choice(name, "normal", Law.Kinds);
        if (checkedSettings)
        {
            OnlyWhen(s, df, kind is "t" or "chi2", $"{name} t or chi2");
        }
        if (checkedSettings && shape is not null)
        {
            OnlyWhen(s, shape, kind is "gamma" or "lognormal", $"{name} gamma or lognormal");
        }

        return new(
            kind,
            kind switch
            {
                "t" => s.Number(df, 8, 2.01, 1e6),
                "chi2" => s.Number(df, 1, 0.1, 1e6),
                "gamma" => s.Number(shape ?? df, 4, 0.05, 1e6),
                "lognormal" => s.Number(shape ?? df, 0.5, 0.01, 3),
                _ => 0,
            }
        );
    }

    /// <summary>A setting with no effect would give a result that answers another question.</summary>
    private static void OnlyWhen(Settings s, string name, bool applies, string condition)
    {
        if (s.Has(name) && !applies)
        {
            throw new PanelException($"Setting '{name}' applies only with {condition}.");
        }
    }

    private void Validate(Settings s)
    {
        OnlyWhen(s, "h", Dependence == "dense", "dependence dense");
        OnlyWhen(
            s,
            "delta",
            Dependence is "sar" or "sma" or "mixed" or "chain" or "pair",
            "dependence sar, sma, mixed, chain or pair"
        );
        OnlyWhen(s, "volatile", VolatilityPath > 0 || Volatility != 1, "volatility or volatility_path");
        OnlyWhen(s, "season", Seasonal > 0, "seasonal");
        OnlyWhen(
            s,
            "loadings",
            Dependence == "factor" && !s.Has("loading_min") && !s.Has("loading_max"),
            "dependence factor, and no loading_min or loading_max"
        );
        OnlyWhen(
            s,
            "loading_min",
            Dependence is "factor" or "sparse" or "less_sparse",
            "dependence factor, sparse or less_sparse"
        );
        OnlyWhen(
            s,
            "loading_max",
            Dependence is "factor" or "sparse" or "less_sparse",
            "dependence factor, sparse or less_sparse"
        );
        OnlyWhen(s, "theta", Variances == "regressor", "variances regressor");
        OnlyWhen(s, "rho", Covariates == "independent" && Regressors > 0, "covariates independent");
        OnlyWhen(s, "xi", Roots == "", "no roots or feedback");
        string? problem =
            Loadings.Low > Loadings.High ? "Setting 'loading_min' must not exceed 'loading_max'."
            : Ar.Low > Ar.High ? "Setting 'ar' must not exceed 'ar_max'."
            : Regressors == 0 && (Feedback || Variances == "regressor")
                ? "This design needs a regressor, so k must be at least 2."
            : Dependence == "mixed" && (Dynamic || Feedback)
                ? "Dependence mixed cannot be combined with a lagged response."
            : null;
        if (problem is not null)
        {
            throw new PanelException(problem);
        }

        Budget.Require(
            16.0
                * (Regressors + 4)
                * Budget.Rows((double)Units * (Periods + BurnIn + Discarded + 1.0), "One draw")
                * Work.Threads,
            "Drawing the panels"
        );
    }
}
