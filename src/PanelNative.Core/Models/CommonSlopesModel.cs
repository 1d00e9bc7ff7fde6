using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>A model that is least squares with slopes common to all units, after some transform.</summary>
internal abstract class CommonSlopesModel : Model
{
    /// <summary>The least squares behind the transformed panel's fit.</summary>
    public virtual Regression Regress(Panel panel, CrossProducts? known = null) => Regress(panel, known, null);

    /// <summary>For a model that fits its effects alone. What was <paramref name="solved"/> before saves doing so again.</summary>
    public Regression Regress(Panel panel, CrossProducts? known, SolvedEffects? solved) =>
        panel.IsInstrumented
            ? new TwoStage(panel, Effects, solved).Second
            : WithMeans(Regression.Of(panel, new(panel, Effects, known: solved), known));

    /// <summary>Adds what an intercept needs, if the model has one and it is not there yet.</summary>
    public Regression WithMeans(Regression regression) =>
        HasInterceptOn(regression.Panel) && regression.Means.Length == 0
            ? regression with
            {
                Means = [.. regression.Panel.Columns.Select((_, column) => regression.Sweep.Mean(column, 0))],
            }
            : regression;

    /// <summary>A new response leaves the regressors that it factors as they are.</summary>
    public virtual bool KeepsRegressors => FitsEffectsAlone;

    public override Estimate Fit(Panel panel, Memory<double> residuals) => Fit(panel, Regress(panel), residuals);

    public Estimate Fit(Panel panel, Regression regression, Memory<double> residuals)
    {
        RequireFreedom(panel.Layout.Rows, regression.Absorbed + regression.Solution.Kept.Length);
        (double[] slopes, PanelWarning[] warnings) =
            panel.Dynamic && regression.Solution.Kept is [0, ..]
                ? AllowForLag(regression)
                : (regression.Solution.Slopes, []);
        regression.Sweep.WriteResiduals(slopes, residuals);
        Estimate estimate = Describe(
            panel.Names,
            regression.Solution,
            slopes,
            regression.Means,
            panel.Layout.Rows,
            panel.Absorbed
        );
        return estimate with
        {
            Warnings =
            [
                .. estimate.Warnings,
                .. regression.Warnings,
                .. warnings,
                .. StaggeredTreatment.Warnings(this, regression),
                .. Extensions.Warnings(regression),
            ],
            Solved = regression.Absorption?.Solved,
            Freedom = regression.Freedom,
            TimeEffects =
                FitsEffectsAlone && Effects.HasPeriods && panel.IsPlain
                    ? regression.Sweep.TimeEffects([.. slopes.Select(slope => -slope), 1])
                    : [],
        };
    }

    /// <summary><paramref name="means"/>, of every column, is used only for an intercept.</summary>
    public Estimate Describe(
        string[] columns,
        LeastSquares solution,
        double[] slopes,
        double[] means,
        long rows,
        params AbsorbedEffect[] further
    )
    {
        string[] names = columns[..^1];
        double[] coefficients = [.. slopes.Select((slope, k) => solution.Kept.Contains(k) ? slope : double.NaN)];
        if (HasIntercept && further.Length == 0)
        {
            (names, coefficients) = (
                [Estimate.InterceptBeside(names), .. names],
                [means[^1] - Vectors.Dot(slopes, means), .. coefficients]
            );
        }

        EffectSet named = further.Aggregate(
            RemovesTimeEffects ? Effects.With(Grouping.Period) : Effects,
            (effects, effect) => effects.With(new(effect.Name, Grain.Row))
        );
        double[] raw = solution.CrossProducts.RawSquares;
        return new(names, coefficients, solution.Kept.Length)
        {
            Warnings = [.. solution.Warnings(columns, named)],
            CrossProducts = solution.CrossProducts,
            TermSquares =
                (
                    slopes.Select((slope, k) => slope * slope * raw[k]).Sum()
                    + (Effects == EffectSet.Unit && FitsEffectsAlone ? 0 : raw[^1])
                ) / rows,
        };
    }

    public void RequireFreedom(long rows, long parameters)
    {
        if (rows <= parameters)
        {
            throw new PanelException(
                $"Too few rows: the {Name} model has {Phrase.Count(parameters, "parameter")} and "
                    + $"{Phrase.Count(rows, "usable row")}, which leaves no residuals. "
                    + "It needs more periods or fewer regressors."
            );
        }
    }

    /// <summary>The slopes to report when the first regressor is the lagged response, and what bias remains.</summary>
    protected virtual (double[] Slopes, PanelWarning[] Warnings) AllowForLag(Regression regression) =>
        (regression.Solution.Slopes, DynamicBias.WithoutUnitEffects(regression));
}
