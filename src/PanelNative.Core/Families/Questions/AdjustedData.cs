using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// The data for a test that fits unit effects of its own: without time effects, if the fit removes them, and without any
/// further effects.
/// </summary>
internal sealed class AdjustedData
{
    private readonly FitAnalysis analysis;
    private readonly EffectFits fits;
    private readonly Panel given;
    private readonly bool timeEffects;

    /// <summary>The fixed effects fit, if it has weights or further effects.</summary>
    private readonly Fit? extended;

    /// <summary>In place of those of <see cref="Within"/>.</summary>
    private double[]? residuals;

    private AdjustedData(FitAnalysis analysis)
    {
        this.analysis = analysis;
        (given, timeEffects) = (analysis.Given, analysis.Shape.TimeEffectsRemoved);
        if (given.IsPlain)
        {
            fits = timeEffects ? new(TimeAdjustment.Of(analysis.Effects)) : analysis.Effects;
            return;
        }

        if (given.IsInstrumented)
        {
            throw new NotApplicableException("needs regressors that are all exogenous, and this fit has instruments");
        }

        extended = Refitting.WithoutDroppedRegressors(FixedEffects.Fit);
        given = extended.Panel;
        ReadOnlyMemory<double>[] columns =
        [
            .. given.Columns.Select(column => (ReadOnlyMemory<double>)Unweighted.WithoutEffects(extended, column)),
        ];
        fits = new(new(given.Layout, given.Names, columns));
    }

    /// <summary>Time effects that further ones already span would only make the fit slower.</summary>
    public FitAnalysis FixedEffects =>
        given.Absorbed.Any(effect => effect.SpansPeriods) ? analysis.Within : analysis.FixedEffects;

    public Panel Panel => fits.Panel;

    /// <summary>Has at least one slope.</summary>
    public Regression Within =>
        field ??= fits[EffectSet.Unit] is { Solution.Kept.Length: > 0 } within
            ? within
            : throw new NotApplicableException("needs a regressor that varies within units, and there is none");

    /// <summary>With only the regressors that <see cref="Within"/> keeps.</summary>
    public Panel Varying => field ??= Panel.Keep(Within.Solution.Kept);

    /// <summary>The same regressors with their time effects, as a unit's slopes multiply them.</summary>
    public Panel Unadjusted =>
        field ??= given.Keep([.. Varying.Names[..^1].Select(name => Array.IndexOf(given.Names, name))]);

    /// <summary>Of the <see cref="Residuals"/>.</summary>
    public double SumOfSquares => residuals is null ? Within.SumOfSquares : Vectors.SumOfSquares(residuals);

    /// <summary>Among the <see cref="Residuals"/>.</summary>
    public Outliers Outliers => field ??= new(new(Panel.Layout, AllResiduals()));

    /// <summary>For a test that goes on to fit unweighted least squares of its own.</summary>
    public static AdjustedData Of(FitAnalysis analysis)
    {
        _ = analysis.Data;
        return OfAnyFit(analysis);
    }

    /// <summary>
    /// For a test of common slopes, which weights do not make more or less true. It does without them: a few heavy units
    /// would set the slopes, and their error would pass for slopes of the others' own.
    /// </summary>
    public static AdjustedData OfAnyFit(FitAnalysis analysis) => analysis.Shared(() => new AdjustedData(analysis));

    /// <summary>What the fit would leave of values whose units' means are 0.</summary>
    public double[] WithoutEffects(double[] values)
    {
        if (extended is not null)
        {
            return Unweighted.WithoutEffects(extended, values);
        }

        return timeEffects ? Sweep.WithoutEffects(Panel.Layout, values).Values.ToArray() : values;
    }

    public double[] AllResiduals()
    {
        double[] all = new double[Panel.Layout.Rows];
        for (int unit = 0; unit < Panel.Layout.Units; unit++)
        {
            Residuals(unit, Panel.Layout.Slice(all, unit));
        }

        return all;
    }

    /// <summary>With other residuals, one for each row, and no new fit.</summary>
    public AdjustedData WithResiduals(double[] others)
    {
        var copy = (AdjustedData)MemberwiseClone();
        copy.residuals = others;
        return copy;
    }

    /// <summary>One unit's within residuals.</summary>
    public Span<double> Residuals(int unit, Span<double> scratch)
    {
        Span<double> own = scratch[..Panel.Layout.Length(unit)];
        if (residuals is not null)
        {
            Panel.Layout.Slice(residuals, unit).CopyTo(own);
            return own;
        }

        Panel.Values(Panel.Regressors, unit).CopyTo(own);
        LeastSquares solution = Within.Solution;
        foreach (int column in solution.Kept)
        {
            Vectors.AddScaled(own, Panel.Values(column, unit), -solution.Slopes[column]);
        }

        Vectors.Centre(own, own);
        return own;
    }
}
