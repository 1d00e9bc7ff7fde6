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

    /// <summary>With more, the intervals would take longer than all the tests, so the step leaves them to be asked for.</summary>
    private const int MostRegressors = 100;

    /// <summary>The warnings that a reader of the step's intervals must see.</summary>
    private static readonly string[] IntervalCautions =
    [
        "few_units",
        "few_clusters",
        "borrowed_variance",
        "dependent_scores",
        "dependent_groups",
        "more_groups",
        "untested_dependence",
        InstrumentTests.WeakCode,
    ];

    private static Dictionary<string, string> Calls =>
        new()
        {
            ["python"] = "fit.estimates()",
            ["r"] = "panel_estimates(fit)",
            ["shell"] = "--se auto",
            ["c"] = "pn_estimates",
        };

    /// <summary>Null if there is nothing to estimate and no dependence. A refit <paramref name="addsUnits"/> if they are wanted.</summary>
    public static NextStep? Of(FitAnalysis analysis, Verdict verdict, bool addsUnits)
    {
        if (!DependenceFamily.CanJudge(analysis))
        {
            string cause = $"the test for dependence {DependenceFamily.WhyUnmeasured(analysis)}";
            return new(null, null, $"Cannot tell which model or standard errors to use: {cause}.", [], []);
        }

        bool dependent = verdict.Dependence == true;
        int regressors = analysis.HasRows ? analysis.Fit.Estimate.Rank : 0;
        (Estimates? estimates, Widening[] intervals) =
            regressors > MostRegressors ? (null, []) : Widen(analysis, verdict);
        string skipped =
            regressors > MostRegressors
                ? $" The intervals would take long with {Phrase.Whole(regressors)} regressors, so they were skipped; the estimates have them, with their warnings."
                : "";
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

        // Every other model is in levels, which whoever took differences has a reason to avoid.
        bool inChanges = analysis.Shape.Model is FirstDifferenceModel;
        if (dependent && inChanges && !analysis.Shape.TimeEffectsRemoved)
        {
            untried = " Time effects may remove the dependence: add a dummy for each period to this model to see.";
        }

        if (dependent && !inChanges && analysis.HasRows && Remodel(analysis, verdict.Level, addsUnits) is { } refit)
        {
            var why = new StepText(refit.Why + skipped, null, Cautions(estimates));
            return new(refit.Model.Name, estimates?.Method, why.ToString(), refit.Calls(), intervals)
            {
                Parts = why,
                Absorb = refit.Absorb,
                Description = estimates?.Description,
            };
        }

        if (regressors > MostRegressors)
        {
            const string Description = "chosen automatically";
            return new(null, Estimation.Auto, $"Report standard errors {Description}.{skipped}{untried}", Calls, [])
            {
                Description = Description,
            };
        }

        if (estimates is null)
        {
            return null;
        }

        var parts = new StepText(
            $"Report standard errors {estimates.Description}.{Despite(analysis, verdict, estimates)}{untried}",
            estimates.Reason,
            Cautions(estimates)
        );
        return new(null, estimates.Method, parts.ToString(), Calls, intervals)
        {
            Parts = parts,
            Description = estimates.Description,
        };
    }

    /// <summary>A sentence for the first screen, where the advice would otherwise seem to contradict the verdict.</summary>
    private static string Despite(FitAnalysis analysis, Verdict verdict, Estimates estimates) =>
        verdict.Dependence == false
        && estimates.Method == Covariances.Cosine
        && FitEstimation.Of(analysis).Dependence.PValue < verdict.Level
            ? " Although no dependence is found overall, the errors of different units move together where their regressors do."
            : "";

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

    private static PanelWarning[] Cautions(Estimates? estimates) =>
        Array.FindAll(estimates?.Warnings ?? [], warning => IntervalCautions.Contains(warning.Code));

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

    /// <summary>A sample would part the units of a small group, and hide what they share.</summary>
    private static Remodelling? Remodel(FitAnalysis analysis, double level, bool addsUnits)
    {
        try
        {
            bool grouped = analysis.Given.Groupings.Length > 0 || EffectStructure.Of(analysis).LinksUnits;
            return Remodelling.Find(grouped ? analysis : analysis.Sample(MostUnits), level, addsUnits);
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }
}
