using MathNet.Numerics.RootFinding;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Score tests for one random effect given the other, whose variance is fitted by maximum likelihood.
/// Written for individual effects given time effects; the other test swaps units and periods.
/// </summary>
internal static class ConditionalScoreTests
{
    private const double SmallestLogRatio = -50,
        GridStep = 0.25;

    public static TestDefinition Individual { get; } =
        new(
            "bcl_individual",
            "Baltagi-Chang-Li test for individual effects, given time effects",
            "Baltagi, Chang and Li (1992)",
            (analysis, _) => Run(analysis.Effects, given: EffectSet.Time)
        )
        {
            Hypothesis = NoEffect.Individual,
            Assumptions = "Normal, independent errors of equal variance; random effects unrelated to the regressors.",
            Needs = Needs.Balance,
            Weakness = Weakness.Persistence,
        };

    public static TestDefinition Time { get; } =
        Individual with
        {
            Id = "bcl_time",
            Name = "Baltagi-Chang-Li test for time effects, given individual effects",
            Hypothesis = NoEffect.Time,
            Weakness = Weakness.None,
            Run = (analysis, _) => Run(analysis.Effects, given: EffectSet.Unit),
        };

    private static Outcome Run(EffectFits fits, EffectSet given)
    {
        Layout layout = fits.Panel.Layout;
        (Triangle tested, Triangle between, double n, double t) =
            given == EffectSet.Time
                ? (fits.BetweenUnits, fits.BetweenPeriods, layout.Units, layout.Periods)
                : (fits.BetweenPeriods, fits.BetweenUnits, layout.Periods, layout.Units);
        CrossProducts within = fits[given].Solution.CrossProducts;

        // Given θ = v/w, least squares with the means weighted by √θ maximises the likelihood, so only θ is searched.
        Point At(double logRatio)
        {
            double ratio = Math.Exp(logRatio);
            double[] slopes = new LeastSquares(
                within with
                {
                    Factor = within.Factor.Copy().Absorb(between, Math.Sqrt(ratio)),
                }
            ).Slopes;
            double inside = within.Factor.SumOfSquares(slopes),
                across = between.SumOfSquares(slopes),
                total = inside + (ratio * across);
            return new(
                logRatio,
                slopes,
                total / (n * t),
                logRatio - (n * Math.Log(total)),
                1 - (n * ratio * across / total)
            );
        }

        // The likelihood can have two peaks, so every sign change of its slope on a grid is followed up.
        List<Point> peaks = [];
        Point upper = At(0);
        if (upper.Slope >= 0)
        {
            peaks.Add(upper);
        }

        while (upper.LogRatio > SmallestLogRatio)
        {
            Progress.Poll();
            Point lower = At(upper.LogRatio - GridStep);
            if (lower.Slope >= 0 && upper.Slope < 0)
            {
                peaks.Add(
                    At(
                        Brent.TryFindRoot(x => At(x).Slope, lower.LogRatio, upper.LogRatio, 1e-12, 200, out double root)
                            ? root
                            : lower.LogRatio
                    )
                );
            }

            upper = lower;
        }

        Point best =
            peaks.MaxBy(peak => peak.Likelihood)
            ?? throw new NotApplicableException(
                "needs a finite ratio between the other effect's variance and the error's"
            );
        double v = best.Variance,
            w = v / Math.Exp(best.LogRatio);

        // The intercept makes the residuals' grand mean 0.
        double score = t / 2 * ((-1 / w) + (((tested.SumOfSquares(best.Slopes) / ((n - 1) * v)) - 1) * (n - 1) / v));
        return new(Math.Sqrt(2) * w * v * score / Math.Sqrt(t * (t - 1) * ((v * v) + ((n - 1) * w * w))))
        {
            Warnings = fits.Dropped(EffectSet.None),
        };
    }

    private sealed record Point(double LogRatio, double[] Slopes, double Variance, double Likelihood, double Slope);
}
