using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>A test's estimate of the errors' first-order autocorrelation, which is unbiased if that is 0.</summary>
/// <param name="Estimate">The coefficient.</param>
/// <param name="Error">Its standard error.</param>
/// <param name="Freedom">Of their ratio's t law; null for the normal.</param>
internal readonly record struct Autocorrelation(double Estimate, double Error, double? Freedom)
{
    /// <summary>The only test that runs on 3 periods estimates AR(0.5) as 3/7 there.</summary>
    private const double StrongInThreePeriods = 0.39;

    public double Statistic => Estimate / Error;

    public double PValue => PValueOf(Estimate);

    public Outcome Outcome
    {
        get
        {
            double pvalue = PValue;
            return Freedom is { } freedom
                ? new(Statistic)
                {
                    DegreesOfFreedom = [freedom],
                    UpperTail = () => pvalue,
                    Score = Math.Abs(Statistic),
                }
                : new(Statistic);
        }
    }

    /// <summary>
    /// A little less than what is left of AR(0.5) once each unit's mean and own terms are taken out, and outliers added.
    /// </summary>
    public static double Strong(FitAnalysis analysis)
    {
        double freedom = Math.Max(1, analysis.Shape.MeanLength - 1 - OwnTerms.Of(analysis).Most);
        Outliers outliers = analysis.Shared(() => new Outliers(Unweighted.Residuals(analysis)));
        bool threePeriods = analysis.Residuals.Layout.Longest == 3;
        return outliers.ShareOfRest * (threePeriods ? StrongInThreePeriods : 0.5 * freedom / (freedom + 1.5));
    }

    public double StrongPValue(FitAnalysis analysis) => PValueOf(Strong(analysis));

    private double PValueOf(double coefficient) =>
        double.IsFinite(coefficient / Error) ? Tails.TwoSidedT(coefficient / Error, Freedom) : 1;
}
