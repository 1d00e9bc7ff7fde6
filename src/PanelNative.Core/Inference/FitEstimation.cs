using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Inference;

/// <summary>The <see cref="Estimation"/> of a fit with its rows.</summary>
internal static class FitEstimation
{
    /// <summary>Without the terms of dummies that were absorbed, which advice has no use for.</summary>
    public static Estimation Of(FitAnalysis analysis) => analysis.Shared(() => Of(analysis, null));

    /// <summary>With every term that the user asked for.</summary>
    public static Estimation OfAllTerms(FitAnalysis analysis) =>
        analysis is { HasRows: true, Fit.Dummies: { } dummies } ? Of(analysis, dummies) : Of(analysis);

    public static Estimation OfCommonSlopes(
        PanelShape shape,
        Fit fit,
        Regression regression,
        DummyTerms? dummies = null
    )
    {
        EstimatedTerm[] terms = TermsOf(fit, fit.Estimate.Coefficients.ToArray());
        EstimatedTerm OfDummy(DummyTerm term) =>
            new(term.Name, term.IsKept ? term.Coefficient : double.NaN, fit.Panel.Response.Scale);
        terms = RequireSome(dummies?.Among(terms, OfDummy) ?? terms);

        Model declared = fit.Dummies?.Declared ?? fit.Model;
        var sandwich = new Sandwich(regression, SlopesOf(fit), dummies) { Dummies = fit.Dummies?.Kept ?? 0 };
        var influence = new RowInfluence(sandwich, declared.Effects, fit.Residuals);
        return new(shape, dummies is null ? fit.Model : declared, terms, fit.Warnings, new(() => influence.Dependence))
        {
            Influence = influence,
            Stages = regression.Stages,
            MeanGroup = fit.Model.AveragesUnitSlopes ? new(() => MeanGroup.OfPooledSlopes(influence)) : null,
            PrefersMeanGroup = fit.Model.AveragesUnitSlopes && shape.MeanLength > fit.Panel.Terms + 2,
            Columns = ClusterColumns.Of(fit.Panel),
            Levels = new(() => ClusterLevels.Of(fit, () => Members.OfUnits(fit, influence))),
            Shared = new(() => fit.Panel.Groupings.Length > 0 ? [] : SharedAmong(fit.Data, regression.Solution.Kept)),
        };
    }

    /// <summary><paramref name="dependence"/> is that of the common slopes after the same effects.</summary>
    public static Estimation OfUnitSlopes(PanelShape shape, Fit fit, Func<ScoreDependence> dependence)
    {
        var slopes = new SlopeSpread(fit.Estimate, fit.Panel.Layout);
        int intercepts = fit.Model.HasIntercept && slopes.Means.Length > 1 ? 1 : 0;
        return new(shape, fit.Model, RequireSome(TermsOf(fit, slopes.Means)), fit.Warnings, new(dependence))
        {
            MeanGroup = new(slopes.ByUnit()),
            Slopes = slopes,
            PrefersMeanGroup = true,
            Columns = ClusterColumns.Of(fit.Panel),
            Levels = new(() => ClusterLevels.Of(fit, () => Members.OfUnits(fit, slopes.Deviations[intercepts..]))),
        };
    }

    private static Estimation Of(FitAnalysis analysis, DummyTerms? dummies)
    {
        (Panel data, Fit fit) = (analysis.Given, analysis.Fit);
        if (fit.Model is not CommonSlopesModel model)
        {
            return OfUnitSlopes(analysis.Shape, fit, () => OfCommonSlopes(analysis));
        }

        if (!data.IsPlain)
        {
            return OfCommonSlopes(
                analysis.Shape,
                fit,
                model.Regress(data, fit.Estimate.CrossProducts, fit.Estimate.Solved)
            );
        }

        // A fit stored without its factor may predate a correction too, so it is made afresh.
        fit = fit.Estimate.CrossProducts is null ? Estimator.Fit(data, model, fit.Omissions) : fit;
        Regression regression =
            model.FitsEffectsAlone && fit == analysis.Fit
                ? analysis.Effects.Unchecked(model.Effects)
                : model.Regress(fit.Panel, fit.Estimate.CrossProducts);
        return OfCommonSlopes(analysis.Shape, fit, model.WithMeans(regression), dummies);
    }

    /// <summary>An instrument that was set for groups matters as such a regressor does.</summary>
    private static string[] SharedAmong(Panel data, int[] kept) =>
        SharedRegressors.Among(
            data.WithInstrumentsAsRegressors,
            kept.Concat(Enumerable.Range(data.Regressors, data.Instruments.Length))
        );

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
