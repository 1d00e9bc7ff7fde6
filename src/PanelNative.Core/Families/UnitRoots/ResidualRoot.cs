using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Tests the errors' root by the panel Durbin-Watson ratio, after Bhargava, Franzini and Narendranathan (1982). Each
/// law comes from errors drawn through the same fit, since fitting takes much of a random walk's persistence away.
/// </summary>
internal sealed class ResidualRoot
{
    /// <summary>The highest root that counts as stationary.</summary>
    public const double Stationary = 0.9;

    /// <summary>The draws use a sample of about this many rows, and of at least this many units.</summary>
    private const int SampleRows = 3000,
        FewestUnits = 30;

    /// <summary>The statistic is about normal, so a few draws give its law; fewer still show a plain case.</summary>
    private const int Draws = 24,
        FirstDraws = 6;

    /// <summary>In standard deviations of the first draws.</summary>
    private const double PlainDistance = 8;

    /// <summary>
    /// The steps of a walk with noise have at least this share of the changes' variance, as they do if the noise is no
    /// larger than they are.
    /// </summary>
    private const double LeastSteps = 1.0 / 3;

    /// <summary>A long panel can show a walk under more noise: its steps then need this share over the periods.</summary>
    private const double StepsByLength = 9;

    /// <summary>In standard errors, from which the changes' correlation counts as momentum.</summary>
    private const double Momentum = 2;

    private readonly Fit fit;

    /// <summary>
    /// What the draws go through. New errors would not move with an endogenous regressor, so it counts as exogenous.
    /// </summary>
    private readonly Fit exogenous;

    private readonly Moments observed;
    private readonly long seed;

    public ResidualRoot(FitAnalysis analysis, long seed)
    {
        FitAnalysis sample = Sample(analysis);

        // Effects left in would bias the slopes, and so put the regressors' persistence in the residuals.
        bool leavesEffects =
            !sample.Shape.Model.Effects.HasUnits && sample.Fit.Panel.Layout.Rows == sample.Given.Layout.Rows;
        fit = Refitting.WithoutDroppedRegressors((leavesEffects ? sample.FixedEffects : sample).Fit);
        exogenous = fit.Panel.IsInstrumented ? Estimator.FitTransformed(WithoutInstruments(fit.Panel), fit.Model) : fit;
        observed = Moments.Of(fit);
        this.seed = seed;
    }

    /// <summary>
    /// Of a unit root, with or without noise, against less persistence. Terms of each unit's own make a plain walk look
    /// noisy, so with those it must be rejected too.
    /// </summary>
    public double UnitRootPValue(bool hasOwnTerms)
    {
        // Noise that has this share of the changes' variance gives neighbouring ones that correlation, with a minus.
        double mostNoise = (1 - Math.Min(LeastSteps, StepsByLength / observed.Length)) / 2,
            noise = Math.Clamp(-observed.Correlation, 0, mostNoise);

        // With no such limit, white noise would pass for a walk.
        double Statistic(Moments moments) => moments.Statistic(Math.Max(-mostNoise, moments.Correlation));
        double withNoise = UpperTail(new(fit, noise), 1, Statistic, -1);
        return hasOwnTerms && noise > 0 ? Math.Max(withNoise, UpperTail(new(fit), 1, Statistic, -1)) : withNoise;
    }

    /// <summary>
    /// Of the highest stationary root, against more persistence. To allow for momentum costs much power, so that is done
    /// only where it shows, or where terms of each unit's own would hide it.
    /// </summary>
    public double StationaryPValue(bool hasOwnTerms)
    {
        bool allowed = hasOwnTerms || observed.Correlation > Momentum * observed.CorrelationError;
        double Statistic(Moments moments) => moments.Statistic(allowed ? Math.Max(-LeastSteps, moments.Correlation) : 0);
        return UpperTail(new(fit), Stationary, Statistic, 1);
    }

    /// <summary>The units that the draws use. Further effects leave out a unit that is drawn without the rest of its group.</summary>
    public static FitAnalysis Sample(FitAnalysis analysis)
    {
        int wanted = Math.Max(FewestUnits, (int)(SampleRows / analysis.Shape.MeanLength));
        if (analysis.Fit.Data.Absorbed.Length == 0)
        {
            return analysis.Sample(wanted);
        }

        for (long drawn = wanted; drawn < analysis.Fit.Data.Layout.Units; drawn *= 2)
        {
            if (TrySample(analysis, (int)drawn) is { } sample && sample.Shape.Units >= wanted / 2)
            {
                return sample;
            }
        }

        return analysis;
    }

    private static Panel WithoutInstruments(Panel panel) =>
        panel with
        {
            Variables =
            [
                .. panel
                    .Variables.Where(column => column.Role != Role.Instrument)
                    .Select(column => column.IsRegressor ? column with { Role = Role.Regressor } : column),
            ],
        };

    private static FitAnalysis? TrySample(FitAnalysis analysis, int units)
    {
        try
        {
            return analysis.Sample(units);
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }

    /// <summary>Sums over all units, since a ratio for each would be biased by skewness.</summary>
    /// <param name="Ratio">The centred squares over the squared changes.</param>
    /// <param name="Correlation">Of neighbouring changes.</param>
    /// <param name="CorrelationError">Its standard error, if it is 0.</param>
    /// <param name="Length">A unit's mean number of rows.</param>
    private sealed record Moments(double Ratio, double Correlation, double CorrelationError, double Length)
    {
        public static Moments Of(Fit fit)
        {
            Series.Reader reader = fit.UserResiduals.Open();
            double squares = 0,
                changes = 0,
                products = 0,
                squaredProducts = 0,
                paired = 0,
                rows = 0;
            int[] units = fit.UsableUnits();
            foreach (int unit in units)
            {
                ReadOnlySpan<double> e = reader[unit];
                squares += Vectors.Spread(e).Squares;
                rows += e.Length;
                for (int k = 1; k < e.Length; k++)
                {
                    double change = e[k] - e[k - 1];
                    changes += change * change;
                    if (k > 1)
                    {
                        double last = e[k - 1] - e[k - 2];
                        products += change * last;
                        squaredProducts += change * last * change * last;
                        paired += ((change * change) + (last * last)) / 2;
                    }
                }
            }

            double scale = paired > 0 ? 1 / paired : 0;
            return new(squares / changes, scale * products, scale * Math.Sqrt(squaredProducts), rows / units.Length);
        }

        /// <summary>The log of the ratio, less what a walk gains or loses if its changes have this correlation.</summary>
        public double Statistic(double correlation) =>
            Math.Log(Ratio / (1 + (2 * correlation * Math.Max(0, Length - 2) / (Length + 1))));
    }

    /// <summary>
    /// The chance of a statistic further than the observed one in the direction of <paramref name="sign"/>.
    /// </summary>
    private double UpperTail(ResidualDraws errors, double root, Func<Moments, double> statistic, int sign)
    {
        double found = statistic(observed);
        double[] draws = new double[Draws];
        double Distance(int first, int end)
        {
            Work.For(end - first, k => draws[first + k] = statistic(Draw(errors, root, first + k)));
            double deviation = Math.Sqrt(Vectors.Spread(draws.AsSpan(0, end)).Squares / (end - 1) * (1 + (1.0 / end)));

            // Two periods have the same ratio whatever the errors.
            return deviation > 1e-9 ? sign * (found - draws.Take(end).Average()) / deviation : 0;
        }

        double distance = Distance(0, FirstDraws);
        int count = FirstDraws;
        if (Math.Abs(distance) < PlainDistance)
        {
            distance = Distance(FirstDraws, Draws);
            count = Draws;
        }

        double tail = Tails.TwoSidedT(distance, count - 1) / 2;
        return distance > 0 ? tail : 1 - tail;
    }

    private Moments Draw(ResidualDraws errors, double root, int draw)
    {
        try
        {
            double[] drawn = errors.Errors(root, new(seed, draw, RandomSource.Purpose.Walks));
            if (fit.Panel.IsWeighted)
            {
                Vectors.Multiply(drawn, fit.Panel.Roots());
            }

            return Moments.Of(Refitting.WithErrors(exogenous, drawn));
        }
        catch (PanelException)
        {
            throw new NotApplicableException("needs errors that the model does not fit exactly");
        }
    }
}
