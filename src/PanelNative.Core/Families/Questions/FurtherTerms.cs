using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// What a fit's further effects and instruments do to its residuals. Effects within a period link the units and not the
/// periods, and a unit's own slopes are among its <see cref="OwnTerms"/>. No test allows for the rest, so it is bounded.
/// </summary>
internal sealed class FurtherTerms
{
    public const string EffectsCode = "further_effects",
        InstrumentsCode = "weak_instruments",
        WeightsCode = "uneven_weights";

    /// <summary>A normal score this far beyond twice a bias is not its doing.</summary>
    private const double BeyondBias = 4;

    /// <summary>As a share of the residuals' variances, a bias that can hide a strong departure.</summary>
    private const double Hiding = 0.1;

    /// <summary>A variance this much too small takes a 5% test to 7%.</summary>
    private const double HarmfulInflation = 0.15;

    /// <summary>The bias from instruments is a multiple of a χ², which is often well over its mean.</summary>
    private const double InstrumentsMargin = 2;

    private readonly FitAnalysis analysis;
    private readonly AbsorbedEffect[] withinPeriods,
        acrossPeriods;

    private double? instrumentsShift;

    private FurtherTerms(FitAnalysis analysis)
    {
        this.analysis = analysis;
        AbsorbedEffect[] further = Array.FindAll(analysis.Fit.Panel.Absorbed, effect => effect.IsFurther);
        withinPeriods = Array.FindAll(further, effect => Grouping.Period.Holds(effect.Grouping, Layout));
        AbsorbedEffect[] ofUnits = Array.FindAll(further, effect => effect.Grouping == Grouping.Unit);
        IEnumerable<string> slopes = ofUnits.SelectMany(effect => effect.Slopes).Distinct();
        UnitSlopes = [.. slopes.Select(analysis.Fit.Panel.SlopeValues)];
        acrossPeriods =
        [
            .. further
                .Except([.. withinPeriods, .. ofUnits])
                .Where(effect => effect.Slopes.Length > 0 || !effect.Grouping.HoldsUnits),
        ];
    }

    /// <summary>The models that take weights, further effects and instruments.</summary>
    public static string[] Models { get; } = ["within", "twoways", "time", "pooled"];

    /// <summary>For a test that reads only the residuals.</summary>
    public static MeasuredFits[] AllFits { get; } =
    [
        new(Models, [FitTrait.Weights, FitTrait.FurtherEffects, FitTrait.Instruments]),
        new(["residuals"], [FitTrait.Weights, FitTrait.FurtherEffects]),
    ];

    /// <summary>The columns on which each unit has a slope of its own.</summary>
    public ReadOnlyMemory<double>[] UnitSlopes { get; }

    /// <summary>The finest groupings within the periods that have intercepts; the period itself if there is none.</summary>
    public Grouping[] Cells => field ??= FinestCells();

    /// <summary>Small groups' means correlate their units by enough to move a test that takes them as independent.</summary>
    public bool LinkUnits =>
        withinPeriods.Sum(effect => (double)effect.Parameters) - Layout.Periods > HarmfulInflation * Layout.Rows;

    public bool LinkPeriods => acrossPeriods.Length > 0;

    private Layout Layout => analysis.Fit.Panel.Layout;

    private double Deviation => Math.Sqrt(analysis.Shape.Rows - analysis.Shape.Units);

    public static FurtherTerms Of(FitAnalysis analysis) => analysis.Shared(() => new FurtherTerms(analysis));

    /// <summary>Whether a bias of this many standard deviations is harmful, and could account for the outcome.</summary>
    public static bool CanExplain(double shift, Outcome outcome) =>
        shift > OwnTerms.HarmfulShift && ScoreOf(outcome) < BeyondBias + (2 * shift);

    public static PanelWarning OfEffects(string message, string remedy = "Test a fit without those effects.") =>
        new(EffectsCode, message, remedy);

    /// <summary><paramref name="readsSizes"/> for a test of variances, which slopes within a period upset too.</summary>
    public IEnumerable<PanelWarning> Warnings(Outcome outcome, double level, bool readsSizes = false)
    {
        AbsorbedEffect[] harmful =
        [
            .. acrossPeriods,
            .. withinPeriods.Where(effect => readsSizes && effect.Slopes.Length > 0),
        ];

        // Each parameter takes at most one variance from a sum of products.
        if (Misleads(harmful.Sum(effect => (double)effect.Parameters) / Deviation, outcome, level))
        {
            yield return OfEffects(
                $"Taking out {Phrase.List(harmful.Select(effect => Phrase.Quote(effect.Name)))} links the residuals "
                    + "and changes their variances, by enough to move this test."
            );
        }

        if (analysis.Fit.Panel.IsInstrumented && Misleads(instrumentsShift ??= ShiftByInstruments(), outcome, level))
        {
            yield return new(
                InstrumentsCode,
                "With instruments this weak, the slopes may be far off. The residuals would then contain part of the "
                    + "endogenous regressors, which can distort this test.",
                "Test the regression of the response on the instruments and the exogenous regressors."
            );
        }
    }

    /// <summary>If the errors do not shrink as the weights grow, each slope leaves Kish's design effect in the residuals.</summary>
    public IEnumerable<PanelWarning> WarningsOfWeights(Outcome outcome, double level)
    {
        if (analysis.Fit.Panel.Weights is not { Values: var weights })
        {
            yield break;
        }

        double designEffect =
            weights.Length * Vectors.SumOfSquares(weights.Span) / Math.Pow(Vectors.Sum(weights.Span), 2);
        if (Misleads(analysis.Shape.Regressors * (designEffect - 1) / Deviation, outcome, level))
        {
            yield return new(
                WeightsCode,
                "So few rows carry the weight that the error in the slopes leaves the regressors in the residuals, by enough to move this test.",
                "Test the fit without weights, which has the same errors."
            );
        }
    }

    private static double ScoreOf(Outcome outcome) =>
        outcome.UpperTail is { } pvalue ? Tails.ScoreOf(pvalue() / 2) : Math.Abs(outcome.Statistic);

    /// <summary>The bias may have made the test reject, or is so large that it could hide a strong departure.</summary>
    private bool Misleads(double shift, Outcome outcome, double level) =>
        CanExplain(shift, outcome) && (ScoreOf(outcome) > Tails.ScoreOf(level / 2) || shift > Hiding * Deviation);

    /// <summary>An instrumented slope leaves 1/R² variances in the residuals, with Shea's partial R².</summary>
    private double ShiftByInstruments()
    {
        (Panel panel, EffectSet effects) = (analysis.Fit.Panel, analysis.Fit.Model.Effects);
        LeastSquares ordinary = Regression.Of(panel, new(panel, effects)).Solution,
            instrumented = new TwoStage(panel, effects, analysis.Fit.Estimate.Solved).Second.Solution;
        double variances = instrumented
            .Kept.Intersect(ordinary.Kept)
            .Where(column => panel.Regressed[column].Role == Role.Endogenous)
            .Sum(column => Variance(instrumented, column) / Variance(ordinary, column));
        return InstrumentsMargin * variances / Deviation;
    }

    private static double Variance(LeastSquares solution, int column)
    {
        int place = Array.IndexOf(solution.Kept, column);
        return solution.InverseColumn(place)[place];
    }

    private Grouping[] FinestCells()
    {
        List<Grouping> finest = [];
        IEnumerable<Grouping> groupings = withinPeriods
            .Where(effect => effect.HasIntercepts)
            .Select(effect => effect.Grouping)
            .OrderByDescending(grouping => grouping.Count(Layout));
        foreach (Grouping grouping in groupings)
        {
            if (!finest.Exists(finer => grouping.Holds(finer, Layout)))
            {
                finest.Add(grouping);
            }
        }

        return [.. finest.DefaultIfEmpty(Grouping.Period)];
    }
}
