using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Inference;

/// <summary>The <see cref="Estimation"/> of a fit with its rows.</summary>
internal static class FitEstimation
{
    /// <summary>Without the terms of period dummies that were fitted as time effects.</summary>
    public static Estimation Of(FitAnalysis analysis) =>
        analysis.Shared(() =>
        {
            (Panel data, Fit fit) = (analysis.Data, analysis.Fit);
            if (fit.Model is not CommonSlopesModel model)
            {
                return OfUnitSlopes(analysis.Shape, fit, () => OfCommonSlopes(analysis));
            }

            // A fit stored without its factor may predate a correction too, so it is made afresh.
            fit = fit.Estimate.CrossProducts is null ? Estimator.Fit(data, model, fit.Omissions) : fit;
            Regression regression =
                model.FitsEffectsAlone && fit == analysis.Fit
                    ? analysis.Effects.Unchecked(model.Effects)
                    : model.Regress(fit.Panel, fit.Estimate.CrossProducts);
            return OfCommonSlopes(analysis.Shape, fit, model.WithMeans(regression));
        });

    /// <summary>With those terms.</summary>
    public static Estimation WithDummies(FitAnalysis analysis)
    {
        (Fit fit, DummyTerms dummies) = (analysis.Fit, analysis.Fit.Dummies!);
        var sandwich = new Sandwich(analysis.Effects.Unchecked(fit.Model.Effects), SlopesOf(fit));
        EstimatedTerm[] terms = RequireSome(
            dummies.Among(
                TermsOf(fit, fit.Estimate.Coefficients.ToArray()),
                term => new(term.Name, term.Anchor < 0 ? double.NaN : term.Coefficient, fit.Panel.Response.Scale)
            )
        );
        return new(analysis.Shape, dummies.Declared, terms, fit.Warnings, new(() => ScoreDependence.Of(sandwich)))
        {
            Influence = DummyInfluence.Of(sandwich, dummies),
        };
    }

    public static Estimation OfCommonSlopes(PanelShape shape, Fit fit, Regression regression)
    {
        EstimatedTerm[] terms = RequireSome(TermsOf(fit, fit.Estimate.Coefficients.ToArray()));
        var sandwich = new Sandwich(regression, SlopesOf(fit));
        return new(
            shape,
            fit.Dummies?.Declared ?? fit.Model,
            terms,
            fit.Warnings,
            new(() => ScoreDependence.Of(sandwich))
        )
        {
            Influence = sandwich.Influence with
            {
                Regressors = sandwich.Influence.Regressors + (fit.Dummies?.Kept ?? 0),
            },
            MeanGroup = fit.Model.AveragesUnitSlopes ? new(() => MeanGroup.OfPooledSlopes(sandwich)) : null,
            PrefersMeanGroup = fit.Model.AveragesUnitSlopes && shape.MeanLength > fit.Panel.Terms + 2,
        };
    }

    /// <summary><paramref name="dependence"/> is that of the common slopes after the same effects.</summary>
    public static Estimation OfUnitSlopes(PanelShape shape, Fit fit, Func<ScoreDependence> dependence)
    {
        (double[] means, Covariance covariance) = MeanGroup.OfUnitSlopes(fit.Estimate, fit.Panel.Layout);
        return new(shape, fit.Model, RequireSome(TermsOf(fit, means)), fit.Warnings, new(dependence))
        {
            MeanGroup = new(covariance),
            PrefersMeanGroup = true,
        };
    }

    private static double[] SlopesOf(Fit fit) =>
        [
            .. Enumerable
                .Range(0, fit.Panel.Regressors)
                .Select(column => fit.Estimate.Slope(fit.Panel, fit.Model, column, 0)),
        ];

    private static EstimatedTerm[] TermsOf(Fit fit, double[] coefficients) =>
        [
            .. fit.Estimate.Names.Select(
                (name, k) => new EstimatedTerm(name, coefficients[k], fit.Estimate.Scale(fit.Panel, k))
            ),
        ];

    private static EstimatedTerm[] RequireSome(EstimatedTerm[] terms) =>
        terms.Any(term => double.IsFinite(term.Coefficient))
            ? terms
            : throw new NotApplicableException("needs a coefficient to estimate, and this model has no regressor left");

    private static ScoreDependence OfCommonSlopes(FitAnalysis analysis)
    {
        try
        {
            return Of(
                analysis.With(
                    analysis.Fit.Model.RemovesTimeEffects ? ModelCatalogue.CcePooled : ModelCatalogue.Within,
                    "common slopes"
                )
            ).Dependence;
        }
        catch (NotApplicableException)
        {
            return ScoreDependence.None;
        }
    }
}
