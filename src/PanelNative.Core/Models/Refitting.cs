using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>Fits the same model to the same regressors and gaps, with other errors.</summary>
internal static class Refitting
{
    /// <summary>With fewer regressors, factoring them again costs about as much as reading them.</summary>
    private const int FewestToReuseFactor = 32;

    /// <summary><paramref name="errors"/>, one for each row, are overwritten.</summary>
    public static Fit WithErrors(Fit fit, double[] errors)
    {
        Panel panel = fit.Panel;
        if (!panel.IsPlain)
        {
            return Extensions.WithErrors(fit, errors);
        }

        if (!fit.HasData)
        {
            ReadOnlyMemory<double> residuals = fit.TimeEffectsRemoved
                ? Sweep.WithoutEffects(panel.Layout, errors).Values
                : errors;
            return Estimator.Fit(panel.WithResponse(residuals), ModelCatalogue.Residuals) with
            {
                TimeEffectsRemoved = fit.TimeEffectsRemoved,
                TimeEffectsStated = true,
            };
        }

        // A static model's residuals do not depend on its coefficients, so the errors can stand for the response.
        Panel drawn = panel.WithResponse(errors);
        if (panel.Dynamic)
        {
            double[] lags = Regenerate(fit, errors);
            drawn = drawn.WithValues(column => column == 0 ? lags : drawn.Columns[column]);
        }

        return ByKnownFactor(fit, drawn) ?? Estimator.FitTransformed(fit.Model.WithNewResponse(drawn), fit.Model);
    }

    /// <summary>
    /// The same residuals, at less cost to refit: a sample of the units leaves most of their own dummies empty.
    /// </summary>
    public static Fit WithoutDroppedRegressors(Fit fit)
    {
        Panel panel = fit.Panel;
        if (!fit.Model.FitsEffectsAlone || panel.Dynamic || fit.Estimate.Rank == panel.Regressors)
        {
            return fit;
        }

        int first = fit.Estimate.Names.Length - panel.Regressors;
        IEnumerable<int> kept = Enumerable
            .Range(0, panel.Regressors)
            .Where(column => !double.IsNaN(fit.Estimate.Coefficients.Span[first + column]));
        return Estimator.FitTransformed(panel.Keep([.. kept]), fit.Model);
    }

    /// <summary>Null unless the fit's factor of its regressors serves again.</summary>
    private static Fit? ByKnownFactor(Fit fit, Panel drawn)
    {
        if (
            fit is not { Model: CommonSlopesModel { KeepsRegressors: true } model, Estimate.CrossProducts: { } known }
            || drawn.Dynamic
            || drawn.Regressors < FewestToReuseFactor
            || fit.Estimate.Rank < drawn.Regressors
        )
        {
            return null;
        }

        var sweep = new Sweep(drawn, model.Effects);
        Regression regression = model.WithMeans(Regression.Of(drawn, sweep, known.WithResponseOf(drawn, sweep)));
        double[] residuals = new double[drawn.Layout.Rows];
        Estimate estimate = model.Fit(drawn, regression, residuals);
        return Estimator.RequireVariation(
            Estimator.Inspect(drawn, model, estimate, new(drawn.Layout, residuals), new()).Fit
        );
    }

    /// <summary>Turns errors into a response that follows the fitted recursion, and returns its lag.</summary>
    private static double[] Regenerate(Fit fit, double[] errors)
    {
        (Panel panel, Layout layout) = (fit.Panel, fit.Panel.Layout);
        double[] lags = panel.Columns[0].ToArray();
        ReadOnlySpan<double> response = panel.Response.Values.Span,
            residuals = fit.Residuals.Values.Span;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            double slope = fit.Estimate.Slope(panel, fit.Model, 0, unit),
                change = 0;
            ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
            for (int k = 0, row = layout.Start(unit); k < periods.Length; k++, row++)
            {
                change = Lag.Reaches(layout.Positions.Span, periods, k) ? change : 0;
                lags[row] += change;
                change = double.IsNaN(residuals[row]) ? 0 : (slope * change) + errors[row] - residuals[row];
                errors[row] = response[row] + change;
            }
        }

        return lags;
    }
}
