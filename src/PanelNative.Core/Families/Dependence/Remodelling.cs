using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>A refit that takes the dependence out. It keeps the fit's weights, further effects and instruments.</summary>
/// <param name="Model">To fit.</param>
/// <param name="Why">The advice.</param>
/// <param name="Absorb">An effect to add to it, if any.</param>
internal sealed record Remodelling(Model Model, string Why, string? Absorb = null)
{
    /// <summary>CCE is advised if it takes this share of the scores' dependence away.</summary>
    private const double Removed = 0.5;

    /// <summary>On the command line, --model could not overrule a formula's effects, so the call is --refit.</summary>
    public Dictionary<string, string> Calls()
    {
        string? literal = Absorb?.Replace("\\", "\\\\").Replace("\"", "\\\""),
            quoted = Absorb?.Replace("'", "'\\''");
        string With(string text) => Absorb is null ? "" : text;
        return new()
        {
            ["python"] = $"fit.refit(\"{Model.Name}\"{With($", absorb=\"{literal}\"")}).diagnose()",
            ["r"] = $"panel_diagnose(panel_refit(fit, \"{Model.Name}\"{With($", absorb = \"{literal}\"")}))",
            ["shell"] = $"--refit {Model.Name}{With($" --absorb '{quoted}'")}",
            ["c"] = $"pn_refit with model {Model.Name}{With($" and absorb {Absorb}")}",
        };
    }

    /// <summary>
    /// Tries time effects, then those by each named group, and then CCE. Null if none helps.
    /// <paramref name="addsUnits"/> puts in the unit effects that the choice of effects keeps.
    /// </summary>
    public static Remodelling? Find(FitAnalysis analysis, double level, bool addsUnits)
    {
        try
        {
            FitAnalysis common = analysis;
            if (!analysis.Shape.TimeEffectsRemoved && analysis.Shape.Model.WithTimeEffects is { } nearest)
            {
                Model model = WithUnits(nearest, addsUnits);
                common = analysis.With(model, "time effects");
                if (Judge(common, analysis, level) is { Dependence: not true, Pvalue: { } p } && p >= level)
                {
                    string step = model.Effects.HasPeriods
                        ? "Add time effects"
                        : "Add cross-sectional averages, as common correlated effects (CCE) do";
                    return new(model, Advise(model == nearest ? step : "Add unit and time effects", p));
                }
            }

            return ByGroup(analysis, level, addsUnits) ?? Cce(analysis, common, level);
        }
        catch (NotApplicableException)
        {
            return null;
        }
    }

    private static string Advise(string step, double pvalue) =>
        $"{step}: with them, no dependence is found ({Phrase.PEquals(pvalue)}).";

    private static Model WithUnits(Model model, bool addsUnits) =>
        addsUnits && model.FitsEffectsAlone ? ModelCatalogue.Absorbing(model.Effects.With(Grouping.Unit)) : model;

    /// <summary>Null if the refit loses a regressor, or the strength of its instruments.</summary>
    private static Verdict? Judge(FitAnalysis refit, FitAnalysis analysis, double level) =>
        refit.Fit.Estimate.Rank != analysis.Fit.Estimate.Rank || (IsWeak(refit) && !IsWeak(analysis))
            ? null
            : new DependenceVerdict(refit, level).Decide([]);

    private static bool IsWeak(FitAnalysis analysis) =>
        analysis.Fit.Panel.IsInstrumented
        && FitEstimation
            .Of(analysis)
            .Run(Settings.Of(("se", Covariances.Unit)), () => false)
            .Warnings.Any(warning => warning.Code == InstrumentTests.WeakCode);

    /// <summary>Units that are alone in their group are left out, and may take the dependence with them.</summary>
    private static bool OwesToLostUnits(FitAnalysis refit, FitAnalysis analysis, double level)
    {
        Panel kept = refit.Given;
        if (kept.Layout.Units == analysis.Given.Layout.Units)
        {
            return false;
        }

        FitAnalysis? without = TryFit(kept with { Absorbed = kept.Absorbed[..^1] }, analysis.Shape.Model);
        return without is null || new DependenceVerdict(without, level).Decide([]).Dependence != true;
    }

    /// <summary>The coarsest group that suffices, since finer ones cost more precision.</summary>
    private static Remodelling? ByGroup(FitAnalysis analysis, double level, bool addsUnits)
    {
        (Panel data, Model own) = (analysis.Given, analysis.Shape.Model);
        if ((own.FitsEffectsAlone ? own : own.WithTimeEffects) is not { FitsEffectsAlone: true } nearest)
        {
            return null;
        }

        Model model = WithUnits(nearest, addsUnits);
        IEnumerable<Grouping> groups = data.Groupings.Where(group => !group.HoldsPeriods);
        foreach (Grouping group in groups.OrderBy(group => group.Count(data.Layout)))
        {
            if (
                TryFit(GroupPeriodEffects.Add(data, group), model) is { } refit
                && Judge(refit, analysis, level) is { Dependence: false, Pvalue: { } p }
                && !OwesToLostUnits(refit, analysis, level)
            )
            {
                string step = $"Add {(model == nearest ? "" : "unit and ")}{group.Name}-by-{data.Periods.Name} effects";
                int lost = data.Layout.Units - refit.Given.Layout.Units;
                string cost =
                    lost > 0 ? $" That leaves out {Phrase.Count(lost, "unit")} with no other in the same group." : "";
                return new(model, Advise(step, p) + cost, GroupPeriodEffects.Name(data, group));
            }
        }

        return null;
    }

    private static FitAnalysis? TryFit(Panel data, Model model)
    {
        try
        {
            return new(Estimator.Fit(data, model));
        }
        catch (PanelException)
        {
            return null;
        }
    }

    /// <summary><paramref name="common"/> is the fit with time effects. CCE takes no weights, further effects or instruments.</summary>
    private static Remodelling? Cce(FitAnalysis analysis, FitAnalysis common, double level)
    {
        if (!analysis.Given.IsPlain || (common.Fit.Panel.PeriodSeries.Length > 0 && common == analysis))
        {
            return null;
        }

        if (analysis.Shape.MeanLength < 4 * (analysis.Shape.Regressors + 1))
        {
            return null;
        }

        ScoreDependence before = FitEstimation
            .Of(common.Shape.Model.HasUnitSlopes ? analysis.With(ModelCatalogue.TwoWays, "time effects") : common)
            .Dependence;
        if (before.PValue >= level)
        {
            return null;
        }

        Model cce =
            analysis.Fit.Data.Dynamic || analysis.Shape.Model.HasUnitSlopes
                ? ModelCatalogue.Cce
                : ModelCatalogue.CcePooled;
        return FitEstimation.Of(analysis.With(cce, "CCE")).Dependence.Excess < (1 - Removed) * before.Excess
            ? new(
                cce,
                $"Use common correlated effects (CCE, Pesaran 2006): beyond time effects, a factor remains that the regressors share ({Phrase.PEquals(before.PValue)}), which can bias the coefficients, and cross-sectional averages take it out."
            )
            : null;
    }
}
