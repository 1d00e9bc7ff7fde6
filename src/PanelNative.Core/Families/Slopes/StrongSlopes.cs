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
        AdjustedData data = AdjustedData.OfAnyFit(analysis);
        double observed = Tails.ScoreOf(pvalue(data)),
            largest = 0;
        for (int column = 0; column < data.Varying.Regressors && largest < Sensitivity.Level; column++)
        {
            double[] residuals = Plant(data, column);
            double shift = Tails.ScoreOf(pvalue(data.WithResiduals(residuals))) - observed;
            largest = Math.Max(largest, Tails.Normal(shift - Margin));
        }

        return largest;
    }

    private static double[] Plant(AdjustedData data, int column)
    {
        Layout layout = data.Panel.Layout;
        double[] planted = new double[layout.Rows],
            regressor = new double[layout.Rows];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> own = layout.Slice(planted, unit);
            Vectors.Centre(data.Unadjusted.Values(column, unit), own);
            Vectors.Scale(own, RandomSource.SignOf(Settings.DefaultSeed, unit));
            Vectors.Centre(data.Varying.Values(column, unit), layout.Slice(regressor, unit));
        }

        Vectors.Scale(
            planted,
            Math.Sqrt(data.Outliers.ShareOfRest * data.SumOfSquares / Vectors.SumOfSquares(planted))
        );

        // What a refit would take out again: the effects, and the common slope.
        planted = data.WithoutEffects(planted);
        Vectors.AddScaled(planted, regressor, -Vectors.Dot(planted, regressor) / Vectors.SumOfSquares(regressor));
        return Vectors.Add(planted, data.AllResiduals());
    }
}
