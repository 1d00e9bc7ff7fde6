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

    private readonly Fit fit;
    private readonly ResidualDraws errors;
    private readonly double observed;
    private readonly long seed;

    public ResidualRoot(FitAnalysis analysis, long seed)
    {
        FitAnalysis sample = analysis.Sample(Math.Max(FewestUnits, (int)(SampleRows / analysis.Shape.MeanLength)));

        // Effects left in would bias the slopes, and so put the regressors' persistence in the residuals.
        bool leavesEffects =
            !sample.Shape.Model.Effects.HasUnits && sample.Fit.Panel.Layout.Rows == sample.Data.Layout.Rows;
        fit = Refitting.WithoutDroppedRegressors((leavesEffects ? sample.FixedEffects : sample).Fit);
        errors = new(fit);
        observed = Statistic(fit);
        this.seed = seed;
    }

    /// <summary>Of a unit root, against less persistence.</summary>
    public double UnitRootPValue() => UpperTail(1, -1);

    /// <summary>Of the highest stationary root, against more persistence.</summary>
    public double StationaryPValue() => UpperTail(Stationary, 1);

    /// <summary>
    /// The log of the centred squares over the squared changes. A ratio for each unit would be biased by skewness.
    /// </summary>
    private static double Statistic(Fit fit)
    {
        Series.Reader reader = fit.Residuals.Open();
        double squares = 0,
            changes = 0;
        foreach (int unit in fit.UsableUnits())
        {
            ReadOnlySpan<double> e = reader[unit];
            squares += Vectors.Spread(e).Squares;
            for (int k = 1; k < e.Length; k++)
            {
                changes += (e[k] - e[k - 1]) * (e[k] - e[k - 1]);
            }
        }

        return Math.Log(squares / changes);
    }

    /// <summary>
    /// The chance of a statistic further than the observed one in the direction of <paramref name="sign"/>.
    /// </summary>
    private double UpperTail(double root, int sign)
    {
        double[] draws = new double[Draws];
        double Distance(int first, int end)
        {
            Work.For(end - first, k => draws[first + k] = Draw(root, first + k));
            double deviation = Math.Sqrt(Vectors.Spread(draws.AsSpan(0, end)).Squares / (end - 1) * (1 + (1.0 / end)));

            // Two periods have the same ratio whatever the errors.
            return deviation > 1e-9 ? sign * (observed - draws.Take(end).Average()) / deviation : 0;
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

    private double Draw(double root, int draw)
    {
        try
        {
            double[] drawn = errors.Errors(root, new(seed, draw, RandomSource.Purpose.Walks));
            return Statistic(Refitting.WithErrors(fit, drawn));
        }
        catch (PanelException)
        {
            throw new NotApplicableException("needs errors that the model does not fit exactly");
        }
    }
}
