using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>How well a model fits, from sums of squares under its weights. A figure is null where it has no meaning.</summary>
/// <param name="Rows">Those with a residual.</param>
/// <param name="Freedom">The rows less every parameter, the effects among them.</param>
internal sealed record Goodness(long Rows, double Freedom)
{
    /// <summary>The share of the response's squares about its mean that the regressors and the effects explain.</summary>
    public double? Overall { get; private init; }

    public double? AdjustedOverall { get; private init; }

    /// <summary>The share of what the effects leave that the regressors explain. Null without effects.</summary>
    public double? Within { get; private init; }

    public double? AdjustedWithin { get; private init; }

    /// <summary>The residual standard error, in the user's units.</summary>
    public double? Sigma { get; private init; }

    /// <summary>The residuals' sum of squares, in the user's units.</summary>
    public double? Deviance { get; private init; }

    /// <summary>Under independent normal errors. Null unless least squares maximises it.</summary>
    public double? LogLikelihood { get; private init; }

    public static Goodness Of(Fit fit)
    {
        (Panel panel, Layout layout) = (FittedValues.RequireData(fit).Panel, fit.Panel.Layout);
        int[] units = FittedUnits(fit);
        long rows = units.Sum(unit => (long)layout.Length(unit));
        double freedom = FreedomOf(fit, units, rows),
            squares = Total(units, layout, unit => Vectors.SumOfSquares(RowsOf(fit.Residuals.Values, layout, unit))),
            unexplained = fit.Model is RandomEffectsModel ? SquaresAboutLine(fit) : squares,
            scale = panel.Response.Scale * Math.Sqrt(panel.Weights?.Scale ?? 1);
        var overall = new Variation(SquaresAboutMean(panel, units), rows - 1);
        Variation? within = AfterEffects(fit, units, rows);
        return new(rows, freedom)
        {
            Overall = overall.Explained(unexplained),
            AdjustedOverall = overall.Adjusted(unexplained, freedom),
            Within = within?.Explained(squares),
            AdjustedWithin = within?.Adjusted(squares, freedom),
            Sigma = Finite(scale * Math.Sqrt(squares / freedom)),
            Deviance = Finite(scale * scale * squares),
            LogLikelihood = IsLeastSquares(fit) ? Finite(LogLikelihoodOf(panel, squares, rows)) : null,
        };
    }

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private static ReadOnlySpan<double> RowsOf(ReadOnlyMemory<double> values, Layout layout, int unit) =>
        values.Span.Slice(layout.Start(unit), layout.Length(unit));

    /// <summary>A unit too short for a regression of its own has no residuals.</summary>
    private static int[] FittedUnits(Fit fit)
    {
        Layout layout = fit.Panel.Layout;
        IEnumerable<int> all = Enumerable.Range(0, layout.Units);
        return fit.Model.HasUnitSlopes
            ? [.. all.Where(unit => !double.IsNaN(fit.Residuals.Values.Span[layout.Start(unit)]))]
            : [.. all];
    }

    private static double Total(int[] units, Layout layout, Func<int, double> ofUnit)
    {
        double Sum(int first, int end)
        {
            double sum = 0;
            for (int k = first; k < end; k++)
            {
                sum += ofUnit(units[k]);
            }

            return sum;
        }

        return Work.Reduce(units.Length, Work.Parts(units.Length, layout.Rows), Sum, (a, b) => a + b);
    }

    private static double FreedomOf(Fit fit, int[] units, long rows)
    {
        if (fit.Model is CommonSlopesModel common)
        {
            return fit.Estimate.Freedom > 0 ? fit.Estimate.Freedom : common.Regress(fit.Panel).Freedom;
        }

        long parameters = fit.Estimate.Coefficients.ToArray().LongCount(double.IsFinite);
        Panel means = fit.Panel.PeriodSeriesAlone;
        if (means.Terms == 0)
        {
            return rows - parameters;
        }

        // Neither the intercepts nor the coefficients on the period means are kept.
        var basis = new UnitBasis(means.Terms, means.Layout.Longest);
        foreach (int unit in units)
        {
            Progress.Poll(unit);
            if (unit == units[0] || !means.Layout.Balanced)
            {
                basis.Build(means, unit);
            }

            parameters += 1 + basis.Rank;
        }

        return rows - parameters;
    }

    /// <summary>The random model's residuals are of partly demeaned rows, and its fitted values are not.</summary>
    private static double SquaresAboutLine(Fit fit)
    {
        double[] errors = FittedValues.Of(fit);
        Vectors.AddScaled(errors, fit.Panel.Response.Values.Span, -1);
        return Vectors.SumOfSquares(errors);
    }

    private static double SquaresAboutMean(Panel panel, int[] units)
    {
        Layout layout = panel.Layout;
        double Sum(double origin, Func<double, double> power) =>
            Total(
                units,
                layout,
                unit =>
                {
                    ReadOnlySpan<double> values = RowsOf(panel.Response.Values, layout, unit),
                        weights = panel.Weights is null ? [] : RowsOf(panel.Weights.Values, layout, unit);
                    double sum = 0;
                    for (int k = 0; k < values.Length; k++)
                    {
                        sum += (weights.IsEmpty ? 1 : weights[k]) * power(values[k] - origin);
                    }

                    return sum;
                }
            );

        double first = panel.Values(panel.Regressors, units[0])[0],
            mean = first + (Sum(first, value => value) / Sum(first, _ => 1));
        return Sum(mean, value => value * value);
    }

    /// <summary>Dummies among the regressors count as regressors, even where they were absorbed.</summary>
    private static Variation? AfterEffects(Fit fit, int[] units, long rows)
    {
        (Panel panel, EffectSet effects) = (fit.Panel, (fit.Dummies?.Declared ?? fit.Model).Effects);
        if (effects == EffectSet.None && panel.Absorbed.Length == 0)
        {
            return null;
        }

        if (effects == EffectSet.Unit && panel.IsPlain)
        {
            double squares = Total(
                units,
                panel.Layout,
                unit => Vectors.Spread(panel.Values(panel.Regressors, unit)).Squares
            );
            return new(squares, rows - units.Length);
        }

        if (
            fit.Estimate is { CrossProducts: { } products, Freedom: > 0 }
            && fit.Dummies is null
            && !panel.IsInstrumented
        )
        {
            return new(
                Vectors.SumOfSquares(products.Factor.Column(panel.Regressors)),
                fit.Estimate.Freedom + fit.Estimate.Rank
            );
        }

        Panel alone = panel.Keep([]);
        var regression = Regression.Of(alone, new(alone, effects));
        return new(regression.SumOfSquares, regression.Freedom);
    }

    /// <summary>A corrected lag, instruments and estimated variance components each give other coefficients.</summary>
    private static bool IsLeastSquares(Fit fit) =>
        fit.Model is not RandomEffectsModel && !fit.Panel.IsInstrumented && !FittedValues.AreCorrected(fit);

    /// <summary>A row's variance is in inverse proportion to its weight, so the weights' scale does not matter.</summary>
    private static double LogLikelihoodOf(Panel panel, double squares, long rows)
    {
        double logWeights = 0;
        foreach (double weight in panel.Weights is null ? [] : panel.Weights.Values.Span)
        {
            logWeights += Math.Log(weight);
        }

        double logVariance = Math.Log(squares / rows) + (2 * Math.Log(panel.Response.Scale));
        return (logWeights - (rows * (Math.Log(2 * Math.PI) + 1 + logVariance))) / 2;
    }

    /// <summary>The squares that there are to explain, with their degrees of freedom.</summary>
    private sealed record Variation(double Squares, double Freedom)
    {
        public double? Explained(double left) => Finite(1 - (left / Squares));

        public double? Adjusted(double left, double freedom) => Finite(1 - (left / freedom / (Squares / Freedom)));
    }
}
