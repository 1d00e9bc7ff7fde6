using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// The error in an instrumented slope leaves some of its regressor in the residuals, and least squares cannot take that
/// out. It passes for dependence if the regressor is itself dependent and the instruments are not strong.
/// </summary>
internal static class InstrumentedSlopes
{
    /// <summary>Staiger and Stock's (1997) rule for a first stage's F.</summary>
    private const double WeakFirstStage = 10;

    /// <summary>In standard errors. The search for the slope with least dependence tries each in turn, both ways.</summary>
    private static readonly double[] Steps = [2, 1, 0.5, 0.25, 0.125, 0.0625];

    /// <summary>An endogenous regressor whose slope's error could explain the <paramref name="sum"/>, or null.</summary>
    public static string? Culprit(Fit fit, PairedSum sum, Func<ReadOnlyMemory<double>, PairedSum> sumOf)
    {
        if (!fit.Panel.IsInstrumented)
        {
            return null;
        }

        var stages = new TwoStage(fit.Panel, fit.Model.Effects, fit.Estimate.Solved);
        var sweep = new Sweep(fit.Panel.WithResponse(new double[fit.Panel.Layout.Rows]), fit.Model.Effects);
        ReadOnlyMemory<double> residuals = fit.UserResiduals.Values;
        foreach (int regressor in stages.Endogenous)
        {
            double[] scaled = new double[residuals.Length];
            sweep.WriteResiduals(OneStandardError(stages.Second, fit.Residuals, regressor), scaled);
            ReadOnlyMemory<double> change = Extensions.Unscaled(fit.Panel, scaled);
            PairedSum Moved(double standardErrors)
            {
                double[] moved = residuals.ToArray();
                Vectors.AddScaled(moved, change.Span, standardErrors);
                return sumOf(moved);
            }

            // The ratio is about the first stage's F. A weak one leaves no standard error to search by.
            bool weak = Vectors.SumOfSquares(fit.Residuals.Values.Span) < WeakFirstStage * Vectors.SumOfSquares(scaled);
            if (IsClear(sumOf(change)) && (weak || CanRemove(sum, Moved)))
            {
                return fit.Panel.Names[regressor];
            }
        }

        return null;
    }

    private static bool IsClear(PairedSum sum) => sum.Statistic >= Tuning.StatisticBeyondDoubt;

    /// <summary>The search follows the sum, since the statistic levels off under strong dependence.</summary>
    private static bool CanRemove(PairedSum sum, Func<double, PairedSum> moved)
    {
        PairedSum least = sum;
        double best = 0;
        foreach (double step in Steps.TakeWhile(_ => IsClear(least)))
        {
            foreach (double trial in new[] { best - step, best + step })
            {
                PairedSum found = moved(trial);
                if (found.Sum < least.Sum)
                {
                    (least, best) = (found, trial);
                }
            }
        }

        return !IsClear(least);
    }

    /// <summary>How all the slopes move with an error of one standard error, clustered by unit, in this one.</summary>
    private static double[] OneStandardError(Regression second, Series residuals, int regressor)
    {
        LeastSquares solution = second.Solution;
        double[] inverse = solution.Expand(solution.InverseColumn(Array.IndexOf(solution.Kept, regressor)));
        Series.Reader reader = residuals.Open();
        double variance = 0;
        for (int unit = 0; unit < residuals.Layout.Units; unit++)
        {
            double influence = 0;
            foreach (int column in solution.Kept)
            {
                influence += inverse[column] * Vectors.Dot(second.Panel.Values(column, unit), reader[unit]);
            }

            variance += influence * influence;
        }

        Vectors.Scale(inverse, Math.Sqrt(variance) / inverse[regressor]);
        return inverse;
    }
}
