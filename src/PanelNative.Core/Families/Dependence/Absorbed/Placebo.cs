using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// What a fit's effects add to a statistic where the filtered rows cannot undo them. Independent errors like the
/// residuals are tested with the effects taken out and as they are. The two share their noise, so few draws suffice.
/// </summary>
internal static class Placebo
{
    private const int Draws = 4;

    /// <summary>The errors are stationary.</summary>
    private const double LargestRoot = 0.99;

    public static double Shift(FitAnalysis analysis, Func<ReadOnlyMemory<double>, double> statisticOf)
    {
        double root = Math.Clamp(FilteredResiduals.Of(analysis).Root, -LargestRoot, LargestRoot),
            total = 0;
        Series residuals = analysis.Fit.UserResiduals;
        for (int draw = 0; draw < Draws; draw++)
        {
            double[] errors = Draw(residuals, root, new(Settings.DefaultSeed, draw, RandomSource.Purpose.Errors));
            total += statisticOf(WithoutEffects(analysis, errors)) - statisticOf(errors);
        }

        return total / Draws;
    }

    /// <summary>AR(1), with each unit's own mean and variance.</summary>
    private static double[] Draw(Series residuals, double root, RandomSource random)
    {
        Layout layout = residuals.Layout;
        ReadOnlySpan<long> positions = layout.Positions.Span;
        Series.Reader reader = residuals.Open();
        double[] errors = new double[layout.Rows];
        random.FillNormal(errors);
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> row = layout.Slice(errors, unit);
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            for (int k = 1; k < row.Length; k++)
            {
                long distance = positions[periods[k]] - positions[periods[k - 1]];
                double memory = distance == 1 ? root : Math.Pow(root, distance);
                row[k] = (memory * row[k - 1]) + (Math.Sqrt(1 - (memory * memory)) * row[k]);
            }

            ReadOnlySpan<double> own = reader[unit];
            (double offset, double squares) = Vectors.Spread(own);
            Vectors.Standardise(row, row);
            foreach (ref double error in row)
            {
                error = own[0] + offset + (Math.Sqrt(Math.Max(0, squares)) * error);
            }
        }

        return errors;
    }

    private static ReadOnlyMemory<double> WithoutEffects(FitAnalysis analysis, double[] errors)
    {
        Fit fit = analysis.Fit;
        Panel panel = fit.Panel.Keep([]).WithResponse(errors);
        bool unlisted = analysis.Shape.TimeEffectsRemoved && !panel.Absorbed.Any(effect => effect.SpansPeriods);
        double[] scaled = new double[errors.Length];
        new Sweep(panel, unlisted ? fit.Model.Effects.With(Grouping.Period) : fit.Model.Effects).WriteResiduals(
            [],
            scaled
        );
        return Extensions.Unscaled(panel, scaled);
    }
}
