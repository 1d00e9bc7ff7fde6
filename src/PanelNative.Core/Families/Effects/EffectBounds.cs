using MathNet.Numerics.Statistics;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Whether the data rule out strong effects, without which "no evidence" says nothing. An effect with the share s of
/// the errors' variance, seen in m rows, multiplies the F statistic by 1 + ms; persistence only adds to that for the
/// units.
/// </summary>
internal static class EffectBounds
{
    private const double Share = 0.5,
        Level = 0.15;

    /// <summary>A lagged response, or a regressor related to the effects, would take them up if its slope were fitted anew.</summary>
    public static bool ExcludeIndividual(EffectFits fits, LevelErrors errors)
    {
        Panel panel = fits.Panel;
        bool keepSlopes = !panel.IsPlain || LaggedResponse.IsIn(panel);
        return Exclude(fits, EffectSet.Time, panel.Layout.Units, keepSlopes, Evenness(panel))
            && ExcludeForMostUnits(errors.Fit);
    }

    public static bool ExcludeTime(EffectFits fits) =>
        Exclude(fits, EffectSet.Unit, fits.Panel.Layout.Periods, keepSlopes: fits.Panel.IsInstrumented, evenness: 1);

    /// <summary>Kish's effective number of units, as a share of them.</summary>
    private static double Evenness(Panel panel)
    {
        if (!panel.IsWeighted)
        {
            return 1;
        }

        double[] weights = ExtendedFits.UnitWeights(panel);
        return Math.Pow(weights.Average(), 2) * weights.Length / Vectors.SumOfSquares(weights);
    }

    /// <summary>
    /// A few wild rows or units can set the mean variance, and hide effects that are strong beside everyone else's. With
    /// such effects, half of the units' own F statistics would be over the median of their law: this is the sign test.
    /// </summary>
    private static bool ExcludeForMostUnits(Regression fit)
    {
        Layout layout = fit.Panel.Layout;
        Dictionary<int, double> medians = Enumerable
            .Range(0, layout.Units)
            .Select(layout.Length)
            .Where(rows => rows > 1)
            .Distinct()
            .ToDictionary(rows => rows, rows => (1 + (Share * rows)) * Math.Pow(Tails.TQuantile(0.25, rows - 1), 2));
        double[] residuals = ExtendedFits.Residuals(fit),
            means = new double[layout.Units];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> own = layout.Slice(residuals, unit);
            means[unit] = Vectors.Centre(own, own);
        }

        TakeOutPeriodMedians(layout, residuals);
        int[] units = [.. Enumerable.Range(0, layout.Units).Where(unit => layout.Length(unit) > 1)];
        bool IsOver(int unit)
        {
            int rows = layout.Length(unit);
            double variance = Vectors.Spread(layout.Slice(residuals, unit)).Squares / (rows - 1);
            return rows * means[unit] * means[unit] > medians[rows] * variance;
        }

        return Tails.Normal((units.Length - (2.0 * units.Count(IsOver))) / Math.Sqrt(units.Length)) < Level;
    }

    /// <summary>Through the periods' means, a wild unit's errors are in every other unit's residuals.</summary>
    private static void TakeOutPeriodMedians(Layout layout, double[] values)
    {
        int[] periods = Grouping.Period.OfRows(layout),
            filled = new int[layout.Periods];
        double[][] byPeriod = Array.ConvertAll(layout.UnitsPerPeriod(), count => new double[count]);
        for (int row = 0; row < values.Length; row++)
        {
            byPeriod[periods[row]][filled[periods[row]]++] = values[row];
        }

        double[] medians = Array.ConvertAll(byPeriod, ArrayStatistics.MedianInplace);
        for (int row = 0; row < values.Length; row++)
        {
            values[row] -= medians[periods[row]];
        }
    }

    /// <summary>With <paramref name="keepSlopes"/>, the smaller model has the slopes of the two-way one.</summary>
    private static bool Exclude(EffectFits fits, EffectSet other, int groups, bool keepSlopes, double evenness)
    {
        Layout layout = fits.Panel.Layout;
        if (!fits.CanFit(EffectSet.Both))
        {
            // A panel too large for the two-way fit has power to spare.
            return fits.Panel.IsPlain && !TwoWaySystem.CanSolve(layout);
        }

        Regression full = fits[EffectSet.Both],
            restricted = fits.Ordinary(other);
        double restrictions = restricted.Freedom - full.Freedom;
        if (restrictions < 1)
        {
            return false;
        }

        double squares = keepSlopes ? restricted.Factor.SumOfSquares(full.Solution.Slopes) : restricted.SumOfSquares;
        double ratio = Math.Max(0, squares - full.SumOfSquares) / restrictions / (full.SumOfSquares / full.Freedom);
        return 1 - Tails.F(ratio / (1 + (Share * layout.Rows / groups)), evenness * restrictions, full.Freedom) < Level;
    }
}
