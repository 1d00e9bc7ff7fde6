using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Wu and Li's tests compare two estimates of the error's variance, one of which the effect inflates.
/// The plain forms use the two-way slopes in both; the starred forms refit under the null.
/// </summary>
internal sealed class WuLi
{
    private readonly EffectFits fits;
    private readonly Regression twoWay;
    private readonly double n,
        t,
        variance;
    private readonly bool center;

    private WuLi(EffectFits fits, bool center)
    {
        (this.fits, this.center, twoWay) = (fits, center, fits[EffectSet.Both]);
        (n, t) = (fits.Panel.Layout.Units, fits.Panel.Layout.Periods);
        variance = twoWay.SumOfSquares / ((n - 1) * (t - 1));
    }

    public static TestDefinition[] All { get; } =
    [
        Define("wu_li_individual", "for individual effects", NoEffect.Individual, (w, _) => w.Individual),
        Define(
            "wu_li_individual_star",
            "for individual effects, refitted",
            NoEffect.Individual,
            (w, _) => w.Compare(w.Refitted(EffectSet.Time), w.t * (w.n - 1))
        ),
        Define("wu_li_time", "for time effects", NoEffect.Time, (w, _) => w.Time, TestDefinition.ChiSquared),
        Define(
            "wu_li_time_star",
            "for time effects, refitted",
            NoEffect.Time,
            (w, _) => w.TimeRefitted,
            TestDefinition.ChiSquared
        ),
        Define("wu_li_joint", "for both effects", NoEffect.Either, (w, _) => w.Joint),
        Define("wu_li_joint_star", "for both effects, refitted", NoEffect.Either, (w, _) => w.JointRefitted),
        Define(
            "wu_li_weighted",
            "for both effects, weighted",
            NoEffect.Either,
            (w, options) => w.Weighted(options.Weight),
            "chi-squared mixture"
        ) with
        {
            OwnOptions = ["center", "weight"],
        },
        Define(
            "wu_li_bonferroni",
            "for both effects, Bonferroni",
            NoEffect.Either,
            (w, _) => w.Bonferroni,
            "Bonferroni bound"
        ) with
        {
            Note = "The statistic is the smaller of the two tests' p-values.",
        },
    ];

    private double WithinPeriods => fits.Unchecked(EffectSet.Time).Factor.SumOfSquares(twoWay.Solution.Slopes);

    /// <summary>With the regressors' period means removed, only the response's remain.</summary>
    private double BetweenPeriods => fits.BetweenPeriods.SumOfSquares(center ? [] : twoWay.Solution.Slopes);

    private Outcome Individual => Compare(WithinPeriods, t * (n - 1)) with { Warnings = [.. SlowRegressors()] };

    private Outcome Time =>
        Outcome.ChiSquared(BetweenPeriods / variance, t - 1) with
        {
            Warnings = [.. MovingMeans(2 * (t - 1))],
        };

    private Outcome TimeRefitted =>
        center
            ? Time
            : Outcome.ChiSquared(Math.Max(0, Refitted(EffectSet.Unit) - twoWay.SumOfSquares) / variance, t - 1);

    private Outcome Joint =>
        Compare(WithinPeriods + BetweenPeriods, n * t) with
        {
            Warnings = [.. SlowRegressors(), .. MovingMeans(2 * n)],
        };

    private Outcome JointRefitted =>
        Compare(center ? Refitted(EffectSet.Time) + BetweenPeriods : Refitted(EffectSet.None), n * t);

    private Outcome Bonferroni
    {
        get
        {
            (Outcome individual, Outcome time) = (Individual, Time);
            double smaller = Math.Min(Tails.Normal(individual.Statistic), time.UpperTail!());
            return new(smaller)
            {
                UpperTail = () => Math.Min(1, 2 * smaller),
                Score = -smaller,
                Warnings = [.. individual.Warnings, .. time.Warnings],
            };
        }
    }

    private static TestDefinition Define(
        string id,
        string name,
        Hypothesis hypothesis,
        Func<WuLi, TestOptions, Outcome> run,
        string distribution = TestDefinition.Normal
    ) =>
        new(
            id,
            $"Wu-Li test {name}",
            "Wu and Li (2014)",
            (analysis, options) =>
            {
                Outcome outcome = run(new(analysis.Effects, options.Center), options);
                return outcome with { Warnings = [.. analysis.Effects.Dropped(EffectSet.Both), .. outcome.Warnings] };
            }
        )
        {
            Hypothesis = hypothesis,
            Assumptions =
                "n large; independent errors of equal variance and any distribution; the effects may be related to the "
                + "regressors"
                + (
                    id is "wu_li_time" or "wu_li_weighted" or "wu_li_bonferroni"
                        ? "; the regressors' means do not move over time."
                        : "."
                ),
            Distribution = distribution,
            Needs = Needs.Balance,
            Weakness = hypothesis == NoEffect.Time ? Weakness.None : Weakness.Persistence,
            OwnOptions = ["center"],
        };

    private double Refitted(EffectSet effects) => fits.Unchecked(effects).SumOfSquares;

    private Outcome Compare(double squares, double freedom) =>
        new(Math.Sqrt(n * t * (t - 1) / 2) * ((squares / (freedom * variance)) - 1));

    private Outcome Weighted(double weight)
    {
        (Outcome individual, Outcome time) = (Individual, Time);
        double statistic = (weight * individual.Statistic * individual.Statistic) + ((1 - weight) * time.Statistic);
        return new(statistic)
        {
            UpperTail = () => Tails.Mixture(statistic, weight, 1, 1 - weight, t - 1),
            Details = new() { ["weight"] = weight },
            Warnings = [.. individual.Warnings, .. time.Warnings],
        };
    }

    /// <summary>
    /// tr(BW⁻¹): how many error variances the slopes' own error adds to the sum of squares that B measures.
    /// </summary>
    private double Leverage(Triangle between) =>
        Enumerable.Range(0, between.Size).Sum(row => twoWay.Solution.Leverage(column => between.Column(column)[row]));

    /// <summary>
    /// The two-way fit has no slope for a regressor it absorbs, so that regressor's effect counts as the tested one.
    /// </summary>
    private bool AbsorbsPartOf(EffectSet other) =>
        fits.Unchecked(other).Solution.Kept.Length > twoWay.Solution.Kept.Length;

    private IEnumerable<PanelWarning> MovingMeans(double nullVariance)
    {
        double leverage = Leverage(fits.BetweenPeriods),
            df = twoWay.Solution.Kept.Length * (t - 1);
        if (
            !center
            && (
                AbsorbsPartOf(EffectSet.Unit)
                || (
                    leverage > Tuning.HarmfulShift / 2 * Math.Sqrt(nullVariance)
                    && Tails.ChiSquared(leverage * (n - 1) * (t - 1), df) < 0.01
                )
            )
        )
        {
            yield return new(
                "moving_means",
                "The regressors' means move over time, so the Wu-Li time statistic rejects a true null too often.",
                "Use f_time or wu_li_time_star."
            );
        }
    }

    private IEnumerable<PanelWarning> SlowRegressors()
    {
        if (AbsorbsPartOf(EffectSet.Time) || Leverage(fits.BetweenUnits) > Tuning.HarmfulShift * Math.Sqrt(2 * n))
        {
            yield return new(
                "slow_regressors",
                "The regressors vary far more between units than within them, so the Wu-Li individual statistic "
                    + "rejects a true null too often.",
                "Use f_individual or wu_li_individual_star."
            );
        }
    }
}
