using PanelNative.Diagnostics;
using PanelNative.Families;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Simulation;

/// <summary>
/// A design, the tests to run on it, and how often. Each draw gives one row of numbers that depends
/// only on the seed and the draw's index, so draws can be made anywhere and in any order.
/// </summary>
internal sealed class Experiment
{
    public const string VerdictId = "verdict";

    /// <summary>
    /// A row has, for each test: the statistic, its p-value, whether it was warned about, and its rank under the null.
    /// </summary>
    public const int Statistic = 0,
        PValue = 1,
        Warned = 2,
        NullRank = 3,
        PerTest = 4;

    /// <summary>Then, for each moment: the estimate, and whether its interval holds the truth.</summary>
    public const int PerMoment = 2,
        MomentCount = 6;

    private const int MostDraws = 10_000_000,
        TrialDraws = 10;

    private static readonly string[] OwnSettings = ["design", "tests", "reps", "seed", "level", "moments"];

    private readonly Fit? template;
    private readonly double[] deviations = [];
    private readonly TestOptions options;

    /// <summary>For each test, the design with its null made true.</summary>
    private readonly Design[] twins;

    /// <summary>With a <paramref name="template"/>, the panels have its regressors, gaps and error variances.</summary>
    public Experiment(Settings given, Fit? template)
    {
        this.template = template;
        Name = template is null ? given.Text("design") ?? throw Phrase.Unknown("design", "", Presets.Names) : "fit";
        (Settings defaults, string[] usual) = template is null
            ? Presets.Of(Name, given)
            : (Like(template, given), [VerdictId, SplitLm.Definition.Id]);
        WithMoments = given.Flag("moments");
        Tests =
        [
            .. (given.Has("tests") || WithMoments ? given.All("tests") : usual)
                .Select(id => id == VerdictId ? null : Catalogue.Find(id))
                .Distinct(),
        ];
        string[] testOptions =
        [
            .. Tests.OfType<TestDefinition>().SelectMany(test => test.Options).Where(option => option != "neighbours"),
        ];
        given.AllowOnly([
            .. OwnSettings
                .Concat(Design.ErrorSettings)
                .Concat(template is null ? Design.PanelSettings : [])
                .Concat(Name == "huang_li_yao" ? ["dgp"] : [])
                .Concat(testOptions)
                .Distinct(),
        ]);

        Settings = given.Over(defaults).Without(OwnSettings);
        Design = new(Settings);
        twins =
        [
            .. Tests.Select(test =>
                Design.UnderNull(Settings, (test ?? Catalogue.Find(Combined.Definition.Id)).Hypothesis)
            ),
        ];
        (Draws, Seed, Level, options) = (
            given.Integer("reps", 2000, 1, MostDraws),
            given.Seed,
            given.Level,
            new(given)
        );
        if (
            WithMoments
                && Design
                    is not
                    {
                        Variances: "equal",
                        Dependence: "none",
                        Ar: (0, 0),
                        Volatility: 1,
                        Errors.Kurtosis: < 1e300,
                        Effects.Kurtosis: < 1e300
                    }
            || (WithMoments && template is not null)
        )
        {
            throw new PanelException(
                "The moments have true values to compare with only in a design of independent errors with equal "
                    + "variances and finite fourth moments."
            );
        }

        if (template is not null)
        {
            deviations =
                Design.Dependence != "mixed"
                    ? Deviations(template)
                    : throw new PanelException(
                        "Dependence mixed changes the response's model, so it cannot be laid over a fit. Use sar."
                    );
        }
    }

    public string Name { get; }

    /// <summary>Those given, and the design's defaults.</summary>
    public Settings Settings { get; }

    public Design Design { get; }

    /// <summary>Null stands for the verdict.</summary>
    public TestDefinition?[] Tests { get; }

    public bool WithMoments { get; }

    public int Draws { get; }

    public long Seed { get; }

    public double Level { get; }

    public int Width => (Tests.Length * PerTest) + (WithMoments ? MomentCount * PerMoment : 0);

    public double[] TrueMoments =>
        [.. Moments(Design.Errors, Math.Sqrt(Design.Variance)), .. Moments(Design.Effects, Design.SigmaMu)];

    /// <summary>Larger is further from the null; the statistic orders p-values that underflow.</summary>
    public static double Rank(double statistic, double pvalue) =>
        pvalue == 0 ? 1000 + Math.Abs(statistic) : -Math.Log(pvalue);

    public Table Panel(long draw) =>
        template is null
            ? new PanelDraw(Design, Seed, draw).ToTable()
            : throw new PanelException("Only a named design has panels to hand out.");

    /// <summary>The rows of draws [first, first + count).</summary>
    public double[] Run(int first, int count)
    {
        Budget.Require(8.0 * Budget.Rows((double)count * Width, "The table of draws"), "The table of draws");
        double[] rows = new double[count * Width];
        string?[][] failures = new string?[first == 0 ? Math.Min(count, TrialDraws) : 0][];

        // A few draws go first, so that settings which can never work fail at once.
        Work.For(failures.Length, k => failures[k] = Run(k, rows.AsSpan(k * Width, Width)), "first draws");
        for (int column = 0; failures.Length > 0 && column < failures[0].Length; column++)
        {
            if (failures.All(failure => failure[column] is not null))
            {
                throw new PanelException($"These settings cannot be simulated. {failures[0][column]}");
            }
        }

        Work.For(
            count - failures.Length,
            k => Run(first + failures.Length + k, rows.AsSpan((failures.Length + k) * Width, Width)),
            "draws"
        );
        return rows;
    }

    /// <summary>
    /// Fills one draw's row, with NaN where a test did not apply, and returns the reasons; the moments' comes last.
    /// </summary>
    public string?[] Run(int draw, Span<double> row)
    {
        row.Fill(double.NaN);
        string?[] failures = new string?[Tests.Length + 1];
        Dictionary<Design, FitAnalysis> drawn = [];
        FitAnalysis Draw(Design design) =>
            drawn.TryGetValue(design, out FitAnalysis? known)
                ? known
                : drawn[design] = new(
                    template is null
                        ? new PanelDraw(design, Seed, draw).Fit()
                        : PanelDraw.Around(template, deviations, design, Seed, draw)
                );

        TestOptions own = options with { Seed = new RandomSource(Seed, draw, RandomSource.Purpose.Signs).NextSeed() };
        for (int k = 0; k < Tests.Length + (WithMoments ? 1 : 0); k++)
        {
            Span<double> cells = row[(k * PerTest)..];
            try
            {
                if (k == Tests.Length)
                {
                    RecordMoments(Draw(Design), cells);
                    continue;
                }

                (cells[Statistic], cells[PValue], cells[Warned]) = Evaluate(Tests[k], Draw(Design), own);
                if (twins[k] is var twin && twin != Design)
                {
                    (double statistic, double pvalue, _) = Evaluate(Tests[k], Draw(twin), own);
                    cells[NullRank] = Rank(statistic, pvalue);
                }
            }
            catch (PanelException failure)
            {
                failures[k] = failure.Message;
            }
        }

        return failures;
    }

    /// <summary>A verdict counts as warned where it cannot tell, and then as no rejection, with a p-value of 1.</summary>
    private (double Statistic, double PValue, double Warned) Evaluate(
        TestDefinition? test,
        FitAnalysis analysis,
        TestOptions options
    )
    {
        if (test is not null)
        {
            (TestResult result, bool doubted) = TestRunner.Run(test, analysis, options);
            return (result.Statistic, result.Pvalue ?? double.NaN, doubted ? 1 : 0);
        }

        Verdict verdict = new DependenceVerdict(analysis, Level).Decide([]);
        double p = verdict.Pvalue ?? throw new NotApplicableException(verdict.Text);
        return (
            Combined.Of(analysis).Outcome.Statistic,
            verdict.Dependence is null && p < Level ? 1 : p,
            verdict.Dependence is null ? 1 : 0
        );
    }

    private static double[] Moments(Law law, double scale) =>
        [scale * scale, law.Skewness * Math.Pow(scale, 3), law.Kurtosis * Math.Pow(scale, 4)];

    private static Settings Like(Fit fit, Settings given) =>
        Settings.Of(
            ("n", fit.Panel.Layout.Units),
            ("T", fit.Panel.Layout.Periods),
            ("sigma_mu", 0),
            (
                "dependence",
                given.Has("sigma_mu") || given.Has("sigma_eta")
                    ? given.Has("h")
                        ? "dense"
                        : "none"
                    : "dense"
            )
        );

    private static double[] Deviations(Fit fit)
    {
        double[] deviations = new double[fit.Panel.Layout.Units];
        Series.Reader reader = fit.Residuals.Open();
        int fitted = new FitAnalysis(fit).Shape.OwnRegressors;
        foreach (int unit in fit.UsableUnits())
        {
            ReadOnlySpan<double> residuals = reader[unit];
            deviations[unit] = Math.Sqrt(
                Vectors.Spread(residuals).Squares / Math.Max(1, residuals.Length - 1 - fitted)
            );
        }

        return deviations;
    }

    private void RecordMoments(FitAnalysis analysis, Span<double> cells)
    {
        MomentEstimate[] estimates =
        [
            .. MomentEstimator
                .Estimate(analysis.Effects, analysis.Fit.Omissions)
                .Estimates.Where(estimate => char.IsDigit(estimate.Quantity[0])),
        ];
        double[] truth = TrueMoments;
        for (int k = 0; k < MomentCount; k++)
        {
            cells[k * PerMoment] = estimates[k].Estimate ?? double.NaN;
            cells[(k * PerMoment) + 1] = estimates[k].Lower <= truth[k] && truth[k] <= estimates[k].Upper ? 1 : 0;
        }
    }
}
