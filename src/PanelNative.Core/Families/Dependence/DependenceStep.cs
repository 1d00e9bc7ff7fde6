using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The next step after the verdict: another model, or the standard errors for this one.</summary>
internal static class DependenceStep
{
    /// <summary>Other models are tried on this many units at most.</summary>
    private const int MostUnits = 5000;

    /// <summary>CCE is advised if it takes this share of the scores' dependence away.</summary>
    private const double Removed = 0.5;

    /// <summary>Null if there is nothing to estimate and no dependence.</summary>
    public static NextStep? Of(FitAnalysis analysis, Verdict verdict)
    {
        if (!DependenceFamily.CanJudge(analysis))
        {
            string cause = $"the test for dependence {DependenceFamily.WhyUnmeasured(analysis)}";
            return new(null, null, $"Cannot tell which model or standard errors to use: {cause}.", [], []);
        }

        bool dependent = verdict.Dependence == true;
        (Estimates? estimates, Widening[] intervals) = Widen(analysis, verdict);
        if (dependent && estimates is null && !(analysis.HasRows && analysis.Fit.HasData))
        {
            return new(
                null,
                null,
                "Standard errors that assume independent units may be too small. Fit the model here from its data to get ones that allow for that, or the model that removes the dependence.",
                [],
                []
            );
        }

        // Shards cannot try another model on a sample.
        string untried =
            dependent
            && !analysis.HasRows
            && analysis.Shape is { TimeEffectsRemoved: false, Model.WithTimeEffects: { CanBeSharded: true } other }
                ? $" Time effects may remove the dependence: fit the {other.Name} model to see."
                : "";
        if (dependent && analysis.HasRows && Remodel(analysis.Sample(MostUnits), verdict.Level) is var (model, why))
        {
            return new(
                model.Name,
                estimates?.Method,
                why,
                new()
                {
                    ["python"] = $"fit.refit(\"{model.Name}\").diagnose()",
                    ["r"] = $"panel_diagnose(panel_refit(fit, \"{model.Name}\"))",
                    ["shell"] = $"--model {model.Name}",
                    ["c"] = $"pn_refit with model {model.Name}",
                },
                intervals
            );
        }

        return estimates is null
            ? null
            : new(
                null,
                estimates.Method,
                $"Report standard errors {estimates.Description}. {estimates.Reason}{string.Concat(estimates.Warnings.Where(warning => warning.Code is "few_units" or "few_clusters" or "borrowed_variance" or "dependent_scores" or "dependent_groups" or "more_groups" or "untested_dependence").Select(warning => $" {warning.Message}"))}{untried}",
                new()
                {
                    ["python"] = "fit.estimates()",
                    ["r"] = "panel_estimates(fit)",
                    ["shell"] = "--se auto",
                    ["c"] = "pn_estimates",
                },
                intervals
            )
            {
                Description = estimates.Description,
            };
    }

    /// <summary>What se = auto asks of the verdict. Dependence that a sample cannot show does not move its choice.</summary>
    public static bool IsClearlyDependent(FitAnalysis analysis)
    {
        try
        {
            FitAnalysis sample = analysis.HasRows ? analysis.Sample(MostUnits) : analysis;
            return DependenceFamily.CanJudge(sample)
                && new DependenceVerdict(sample, AutoCovariance.VerdictLevel).Decide([]).Dependence == true;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }

    private static (Estimates?, Widening[]) Widen(FitAnalysis analysis, Verdict verdict)
    {
        try
        {
            Estimation estimation = FitEstimation.Of(analysis);
            Estimates chosen = estimation.Run(
                Settings.Of(("level", verdict.Level)),
                () => IsClearlyDependent(analysis)
            );
            Term[]? Under(string method) =>
                estimation.Methods.Contains(method) ? estimation.Plain(method, new(), verdict.Level).Terms : null;
            static double? Ratio(Term term, Term? other) =>
                (term.Upper - term.Lower) / (other?.Upper - other?.Lower) is { } ratio && double.IsFinite(ratio)
                    ? ratio
                    : null;
            (Term[]? classical, Term[]? unit) = (Under(Covariances.Classical), Under(Covariances.Unit));
            return (
                chosen,
                [
                    .. chosen.Terms.Select(
                        (term, k) => new Widening(term, Ratio(term, classical?[k]), Ratio(term, unit?[k]))
                    ),
                ]
            );
        }
        catch (NotApplicableException)
        {
            return (null, []);
        }
    }

    /// <summary>Tries time effects, and then CCE. Null if neither helps.</summary>
    private static (Model Model, string Why)? Remodel(FitAnalysis analysis, double level)
    {
        try
        {
            FitAnalysis common = analysis;
            if (!analysis.Shape.TimeEffectsRemoved && analysis.Shape.Model.WithTimeEffects is { } model)
            {
                common = analysis.With(model, "time effects");
                if (
                    common.Fit.Estimate.Rank == analysis.Fit.Estimate.Rank
                    && new DependenceVerdict(common, level).Decide([]) is { Dependence: not true, Pvalue: { } p }
                    && p >= level
                )
                {
                    return (
                        model,
                        $"{(model.Effects.HasPeriods ? "Add time effects" : "Add the period means, as CCE does")}: with them, no dependence is found ({Phrase.PEquals(p)})."
                    );
                }
            }

            if (common.Fit.Panel.PeriodSeries.Length > 0 && common == analysis)
            {
                return null;
            }

            ScoreDependence before = FitEstimation
                .Of(common.Shape.Model.HasUnitSlopes ? analysis.With(ModelCatalogue.TwoWays, "time effects") : common)
                .Dependence;
            if (before.PValue >= level || analysis.Shape.MeanLength < 4 * (analysis.Shape.Regressors + 1))
            {
                return null;
            }

            Model cce =
                analysis.Fit.Data.Dynamic || analysis.Shape.Model.HasUnitSlopes
                    ? ModelCatalogue.Cce
                    : ModelCatalogue.CcePooled;
            return FitEstimation.Of(analysis.With(cce, "CCE")).Dependence.Excess < (1 - Removed) * before.Excess
                ? (
                    cce,
                    $"Use CCE: beyond time effects, a factor remains that the regressors share ({Phrase.PEquals(before.PValue)}), which can bias the coefficients, and the period means take it out."
                )
                : null;
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }
}
