using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Inference;

/// <summary>A coefficient, NaN if it was left out, and the factor from stored units to the user's.</summary>
internal sealed record EstimatedTerm(string Name, double Coefficient, double Scale);

/// <summary>A fit's <see cref="Estimates"/>, by any method. The methods share their passes over the rows.</summary>
internal sealed class Estimation(
    PanelShape shape,
    Model model,
    EstimatedTerm[] terms,
    PanelWarning[] warnings,
    Lazy<ScoreDependence> dependence
)
{
    public const string Auto = "auto";

    /// <summary>A method that assumes independent clusters is warned of when the test of that rejects at this level.</summary>
    private const double WarningLevel = 0.01;

    public static string[] Names => [Auto, .. Covariances.Names, Covariances.MeanGroup];

    public EstimatedTerm[] Terms => terms;

    /// <summary>Null if the estimates are means of the units' own slopes.</summary>
    public Influence? Influence { get; init; }

    /// <summary>Null if the model has no slopes for each unit.</summary>
    public Lazy<Covariance>? MeanGroup { get; init; }

    /// <summary>Null unless the estimates are means of slopes that are at hand.</summary>
    public SlopeSpread? Slopes { get; init; }

    public bool PrefersMeanGroup { get; init; }

    /// <summary>Null without instruments.</summary>
    public TwoStage? Stages { get; init; }

    /// <summary>What the user may cluster by.</summary>
    public required ClusterColumns Columns { get; init; }

    /// <summary>The tests of the fit's groups.</summary>
    public Lazy<ClusterLevels> Levels { get; init; } = new(ClusterLevels.None);

    /// <summary>The names of the <see cref="SharedRegressors"/>; none if the fit has groups.</summary>
    public Lazy<string[]> Shared { get; init; } = new([]);

    /// <summary>Those that suit the model.</summary>
    public string[] Methods =>
        [
            .. Influence is null ? [] : Covariances.Names,
            .. MeanGroup is null ? Array.Empty<string>() : [Covariances.MeanGroup],
        ];

    /// <summary>Between the units, for the slopes together.</summary>
    public ScoreDependence Dependence => dependence.Value;

    /// <summary>The settings are se, cluster, lags, cosines, small_sample and level.</summary>
    public Estimates Run(Settings settings, Func<bool> errorsAreDependent)
    {
        settings.AllowOnly(["se", "cluster", "lags", "cosines", "small_sample", "level"]);
        string method = settings.Choice("se", Auto, Names);
        bool Has(string name, params string[] owners)
        {
            if (settings.Has(name) && !owners.Contains(method))
            {
                throw new PanelException($"Option '{name}' applies only when se is {Phrase.List(owners, "or")}.");
            }

            return settings.Has(name);
        }

        var options = new CovarianceOptions(
            settings.Flag("small_sample", true),
            Has("lags", "driscoll_kraay") ? settings.Integer("lags", 0, 0, 100_000) : null,
            Has("cosines", Covariances.Cosine) ? settings.Integer("cosines", 0, 1, 100_000) : null
        )
        {
            Clusters = Has("cluster", Auto, Covariances.Cluster, Covariances.Cr2)
                ? Columns.Find(settings.All("cluster"))
                : [],
        };
        Lazy<bool> dependent = new(errorsAreDependent);
        Estimates table =
            method == Auto ? Choose(options, settings.Level, dependent) : Run(method, options, settings.Level);
        if (Stages is null)
        {
            return table;
        }

        // Auto clusters each stage as it did the model.
        options =
            method == Auto && options.Clusters.Length == 0 ? options with { Clusters = Levels.Value.Chosen } : options;
        Estimates Tabulate(Regression stage) =>
            method == Auto
                ? OfStage(stage).Choose(options, settings.Level, dependent)
                : OfStage(stage).Plain(method, options, settings.Level) with
                {
                    Rows = table.Rows,
                };
        return new InstrumentTests(Stages, Tabulate).AddTo(table);
    }

    public Estimates Run(string method, CovarianceOptions options, double level)
    {
        Estimates table = Plain(method, options, level);
        Grouping[] clusters = method switch
        {
            Covariances.Unit => [Grouping.Unit],
            "time" => [Grouping.Period],
            "twoway" => [Grouping.Unit, Grouping.Period],
            Covariances.Cluster or Covariances.Cr2 => [.. options.Clusters.DefaultIfEmpty(Grouping.Unit)],
            _ => [],
        };
        bool byUnit =
            method is Covariances.Classical or Covariances.MeanGroup
            || (clusters is [var only] && only == Grouping.Unit);
        return Finish(table, clusters, byUnit ? [.. ScoresWarning(method), .. GroupsWarning()] : []);
    }

    /// <summary>Without the warnings that take a test of the data.</summary>
    public Estimates Plain(string method, CovarianceOptions options, double level)
    {
        RequireSuited(method);
        Covariance covariance =
            method == Covariances.MeanGroup ? MeanGroup!.Value : Covariances.Of(method, Influence!, options);
        if (method == Covariances.MeanGroup && !options.SmallSample)
        {
            covariance = covariance with { Freedom = null, Freedoms = null };
        }

        return Table(level).Of(method, covariance, options.SmallSample);
    }

    /// <summary>Of a regression on the same rows, with the same effects and weights.</summary>
    private Estimation OfStage(Regression stage)
    {
        LeastSquares solution = stage.Solution;
        IEnumerable<EstimatedTerm> slopes = solution.Slopes.Select(
            (slope, k) =>
                new EstimatedTerm(InstrumentTests.NameOf(k), solution.Kept.Contains(k) ? slope : double.NaN, 1)
        );
        return new(shape, model, [.. slopes], [], dependence)
        {
            Influence = new RowInfluence(new(stage, solution.Slopes), model.Effects),
            Columns = Columns,
        };
    }

    private Estimates Choose(CovarianceOptions options, double level, Lazy<bool> errorsAreDependent)
    {
        bool named = options.Clusters.Length > 0;
        ClusterLevels levels = named ? ClusterLevels.None : Levels.Value;
        Grouping[] clusters = named ? options.Clusters : levels.Chosen;
        if (PrefersMeanGroup && (Influence is null || (!named && levels.Needed.Length == 0)))
        {
            return FromUnitSlopes(clusters, levels, options, level);
        }

        var auto = AutoCovariance.Of(Influence!, clusters, options, errorsAreDependent);
        string[] names = [.. terms.Where(term => double.IsFinite(term.Coefficient)).Select(term => term.Name)];
        var wording = new AutoWording(auto, levels, names);
        string method = auto.Levels is [var only] && only == Grouping.Unit ? Covariances.Unit : Covariances.Cluster;
        bool hasIntercept = Columns.Panel is { } panel ? model.HasInterceptOn(panel) : model.HasIntercept;
        if (auto.Widened.Any(term => term > 0 || !hasIntercept || names.Length == 1))
        {
            method = Covariances.Cosine;
        }

        EstimateTable layout = Table(level);
        Estimates table = layout.Of(
            method,
            auto.Chosen with
            {
                Description = wording.Description,
            },
            options.SmallSample
        );
        if (auto.Cosines is { } cosines && cosines.Matrix.Trace() > 0)
        {
            table = layout.WithBoth(table, auto.Clustered, cosines);
        }

        return Finish(table, clusters, [.. wording.Warnings(), .. named ? [] : Question]) with
        {
            Reason = wording.Reason,
        };
    }

    private PanelWarning[] Question => Shared.Value.Length > 0 ? [AutoWording.AskForGroups(Shared.Value)] : [];

    /// <summary>Their spread, but never narrower than by the groups, or for pooled slopes than by corrected clustering.</summary>
    private Estimates FromUnitSlopes(Grouping[] clusters, ClusterLevels levels, CovarianceOptions options, double level)
    {
        const string Assumption =
            "The spread of the units' own slopes allows for serial correlation and for slopes that differ. It assumes that different clusters' slopes are unrelated.";
        Covariance covariance = MeanGroup!.Value;
        foreach (Grouping grouping in clusters.Where(one => one != Grouping.Unit))
        {
            covariance = (Slopes ?? throw new PanelException("Shards can cluster the units' own slopes only by unit."))
                .ByGroup(grouping)
                .AtLeast(covariance);
        }

        if (!options.SmallSample)
        {
            covariance = covariance with { Freedom = null, Freedoms = null };
        }
        else if (Influence is not null)
        {
            Covariance corrected = AutoCovariance.Corrected(Influence, Grouping.Unit, options);
            covariance = corrected.AtLeast(covariance) with
            {
                Description = $"{covariance.Description}, or clustered by unit if that is wider",
                Reach = corrected.Reach,
                Warnings = covariance.Warnings,
            };
        }

        Estimates table = Table(level).Of(Covariances.MeanGroup, covariance, options.SmallSample);
        PanelWarning[] doubts =
            clusters is [var only] && only == Grouping.Unit ? ScoresWarning(Covariances.MeanGroup) : [];
        return Finish(table, clusters, [.. doubts, .. options.Clusters.Length > 0 ? [] : Question]) with
        {
            Reason = string.Join(' ', levels.Tests.Select(AutoWording.Describe).Append(Assumption)),
        };
    }

    private Estimates Finish(Estimates table, Grouping[] clusters, IEnumerable<PanelWarning> more) =>
        table with
        {
            Warnings = [.. warnings, .. table.Warnings, .. more],
            Cluster = Array.ConvertAll(clusters, Columns.NameOf),
            ClusterCounts = table.Method == Covariances.MeanGroup ? null : Array.ConvertAll(clusters, Influence!.Count),
            Rows = Influence?.Headcount.Rows ?? (long)shape.Rows,
            Units = Influence?.Headcount.Units ?? (long)shape.Units,
        };

    private void RequireSuited(string method)
    {
        if (!Methods.Contains(method))
        {
            string cause = Influence is null
                ? "whose estimates are means of the units' own slopes"
                : "which has no slopes for each unit";
            throw new PanelException(
                $"Standard errors {method} do not suit the {model.Name} model, {cause}. Choose from: {string.Join(", ", Methods)}."
            );
        }
    }

    /// <summary>A sandwich has a row only for the coefficients that were kept.</summary>
    private EstimateTable Table(double level)
    {
        int[] places = new int[terms.Length];
        for (int k = 0, next = 0; k < terms.Length; k++)
        {
            bool kept = double.IsFinite(terms[k].Coefficient);
            places[k] = kept ? next : -1;
            next += kept || Influence is null ? 1 : 0;
        }

        return new(terms, places, Influence?.Classical.Diagonal() ?? new double[terms.Length], level);
    }

    /// <summary>For the methods that assume independent units.</summary>
    private PanelWarning[] ScoresWarning(string method)
    {
        string remedy = "Use the default standard errors (se = auto).";
        if (method == Covariances.MeanGroup)
        {
            remedy = shape.TimeEffectsRemoved ? "Fit cce_pooled, with se set to cosine." : "Fit the cce model.";
        }

        string message =
            $"Common shocks move both the errors and the regressors of different units ({Phrase.PEquals(Dependence.PValue)}), so these intervals may be far too narrow.";
        return Dependence.PValue < WarningLevel ? [new("dependent_scores", message, remedy)] : [];
    }

    /// <summary>Likewise.</summary>
    private PanelWarning[] GroupsWarning()
    {
        string[] found = [.. Levels.Value.Tests.Where(test => test.Rejects).Select(AutoWording.Describe)];
        string message =
            $"{string.Join(' ', found)} These intervals assume that they do not, and may be far too narrow.";
        return found.Length > 0
            ? [new("dependent_groups", message, "Use the default standard errors (se = auto).")]
            : [];
    }
}
