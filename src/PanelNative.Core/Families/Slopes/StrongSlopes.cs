using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// The strong departure from common slopes: one regressor's slopes add as much variance as the residuals have.
/// </summary>
internal static class StrongSlopes
{
    /// <summary>Later ones are as a rule controls.</summary>
    private const int MostRegressors = 12;

    /// <summary>
    /// The planted slopes take two values, which is easier to find than a smooth spread of the same variance.
    /// </summary>
    private const double Margin = 0.75;

    /// <summary>
    /// From how far the departure moves the test's normal score, so that what the test found in the data plays no part.
    /// It is the largest over the regressors, or the first that shows the test to be blind.
    /// </summary>
    public static double PValue(FitAnalysis analysis, Func<AdjustedData, double> pvalue)
    {
        AdjustedData data = AdjustedData.Of(analysis);
        double observed = Tails.ScoreOf(pvalue(data)),
            largest = 0;
        int columns = Math.Min(data.Varying.Regressors, MostRegressors);
        for (int column = 0; column < columns && largest < Sensitivity.Level; column++)
        {
            double[] residuals = Plant(data, column, analysis.Shape.TimeEffectsRemoved);
            double shift = Tails.ScoreOf(pvalue(data.WithResiduals(residuals))) - observed;
            largest = Math.Max(largest, Tails.Normal(shift - Margin));
        }

        return largest;
    }

    private static double[] Plant(AdjustedData data, int column, bool timeEffects)
    {
        Layout layout = data.Panel.Layout;
        double[] planted = new double[layout.Rows],
            regressor = new double[layout.Rows],
            scratch = new double[layout.Longest];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> own = layout.Slice(planted, unit);
            Vectors.Centre(data.Unadjusted.Values(column, unit), own);
            Vectors.Scale(own, RandomSource.SignOf(Settings.DefaultSeed, unit));
            Vectors.Centre(data.Varying.Values(column, unit), layout.Slice(regressor, unit));
        }

        Vectors.Scale(planted, Math.Sqrt(data.SumOfSquares / Vectors.SumOfSquares(planted)));

        // What a refit would take out again: the time effects, and the common slope.
        planted = timeEffects ? Sweep.WithoutEffects(layout, planted).Values.ToArray() : planted;
        Vectors.AddScaled(planted, regressor, -Vectors.Dot(planted, regressor) / Vectors.SumOfSquares(regressor));
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Vectors.AddScaled(layout.Slice(planted, unit), data.Residuals(unit, scratch), 1);
        }

        return planted;
    }
}
