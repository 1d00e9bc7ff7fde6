using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>What weights, further effects and instruments ask of a model, and what they change in a fit.</summary>
internal static class Extensions
{
    /// <summary>Such as "weights and instruments"; empty for a plain panel.</summary>
    public static string Words(bool weights, bool effects, bool instruments) =>
        Phrase.List(
            new[]
            {
                weights ? "weights" : null,
                effects ? "further effects" : null,
                instruments ? "instruments" : null,
            }.OfType<string>()
        );

    public static string Words(Panel panel) => Words(panel.IsWeighted, panel.Absorbed.Length > 0, panel.IsInstrumented);

    /// <summary>Refuses a model that would ignore any of them.</summary>
    public static void Require(Model model, bool dynamic, string words)
    {
        if (words == "")
        {
            return;
        }

        if (model.HasData && !model.FitsEffectsAlone)
        {
            IEnumerable<string> able = ModelCatalogue
                .All.Where(other => other.FitsEffectsAlone)
                .Select(other => other.Name);
            throw new PanelException(
                $"The {model.Name} model cannot take {words}. These can: {string.Join(", ", able)}."
            );
        }

        if (dynamic)
        {
            throw new PanelException(
                $"Option 'dynamic' corrects a bias that is not known with {words}. Put the response's lag in the formula instead, which leaves that bias."
            );
        }
    }

    /// <summary>The model whose own effects include the intercepts that these effects give each unit or period.</summary>
    public static Model ModelWith(Model model, IEnumerable<Grouping> intercepts)
    {
        EffectSet effects = intercepts
            .Where(grouping => grouping == Grouping.Unit || grouping == Grouping.Period)
            .Aggregate(model.Effects, (set, grouping) => set.With(grouping));
        return model.FitsEffectsAlone ? ModelCatalogue.Absorbing(effects) : model;
    }

    /// <summary>The same from the user's table, and the table without the effects that the model then has itself.</summary>
    public static (Model Model, PanelInput Input) Fold(Model model, PanelInput input)
    {
        if (!model.FitsEffectsAlone)
        {
            return (model, input);
        }

        Grouping? KeyOf(EffectTerm effect) =>
            effect switch
            {
                { HasIntercepts: true, Factors: [var name] } when name == input.Unit.Name => Grouping.Unit,
                { HasIntercepts: true, Factors: [var name] } when name == input.Time.Name => Grouping.Period,
                _ => null,
            };
        return (
            ModelWith(model, input.Effects.Select(KeyOf).OfType<Grouping>()),
            input with
            {
                Effects = Array.FindAll(input.Effects, effect => effect.Slopes.Length > 0 || KeyOf(effect) is null),
            }
        );
    }

    /// <summary>Effects that are slopes alone leave the pooled model its intercept, which then needs a column.</summary>
    public static PanelInput WithInterceptColumn(Model model, PanelInput input)
    {
        if (!model.HasIntercept || input.Effects.Length == 0 || input.Effects.Any(effect => effect.HasIntercepts))
        {
            return input;
        }

        string name = Estimate.InterceptBeside([.. input.Regressors.Select(column => column.Name)]);
        return input with
        {
            Regressors = [Column.Of(name, WeightColumn.Roots(default, input.Unit.Length)), .. input.Regressors],
        };
    }

    public static bool HasInterceptColumn(Panel panel) =>
        !panel.Absorbed.Any(effect => effect.HasIntercepts)
        && panel.Names[0] == Estimate.InterceptBeside(panel.Names[1..]);

    /// <summary>
    /// The fit with other errors, which are on the scale of <see cref="Fit.Residuals"/> and are overwritten. Residuals made
    /// elsewhere lose the effects that they are said to have lost.
    /// </summary>
    public static Fit WithErrors(Fit fit, double[] errors)
    {
        RequireRefittable(fit);
        double[] roots = fit.Panel.Roots();
        for (int row = 0; row < errors.Length; row++)
        {
            errors[row] /= roots[row];
        }

        Panel drawn = fit.Panel.WithResponse(errors);
        return fit.HasData ? Estimator.FitTransformed(drawn, fit.Model) : OfResiduals(drawn, fit.TimeEffectsRemoved);
    }

    /// <summary>New errors would not move with the endogenous regressors as the old ones do.</summary>
    public static Fit RequireRefittable(Fit fit)
    {
        if (fit.Panel.IsInstrumented)
        {
            throw new NotApplicableException(
                "needs refits with new errors, and with instruments those would not move with the endogenous regressors"
            );
        }

        return fit;
    }

    /// <summary>The response as residuals, after unit effects, any time effects, and the panel's further effects.</summary>
    public static Fit OfResiduals(Panel panel, bool timeEffects, Omissions? omissions = null)
    {
        bool implied = panel.Absorbed.Any(effect => effect.SpansPeriods);
        double[] values = LargePages.Uninitialised<double>(panel.Layout.Rows);
        new Sweep(panel, timeEffects && !implied ? EffectSet.Both : EffectSet.Unit).WriteResiduals([], values);
        Panel swept = panel.WithResponse(Unscaled(panel, values));
        return Estimator.FitTransformed(swept, ModelCatalogue.Residuals, omissions) with
        {
            TimeEffectsRemoved = timeEffects,
            TimeEffectsStated = true,
        };
    }

    /// <summary>From values times the roots of the weights, to values as the user has them.</summary>
    public static ReadOnlyMemory<double> Unscaled(Panel panel, ReadOnlyMemory<double> scaled)
    {
        if (!panel.IsWeighted)
        {
            return scaled;
        }

        double[] values = panel.Roots();
        ReadOnlySpan<double> given = scaled.Span;
        for (int row = 0; row < values.Length; row++)
        {
            values[row] = given[row] / values[row];
        }

        return values;
    }

    /// <summary>Of a regression that was just solved.</summary>
    public static PanelWarning[] Warnings(Regression regression) =>
        regression.Absorber is { Solver.RankIsExact: false }
            ?
            [
                new(
                    "freedom_bound",
                    $"The effects are counted as {Phrase.Count(regression.Absorbed, "parameter")}. That is an upper bound: they are too many to factor, and some may be redundant in ways that connected sets do not show.",
                    "Nothing; it can only make classical standard errors a little too large."
                ),
            ]
            : [];
}
