using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>What the tests for effects share on fits with weights, further effects or instruments.</summary>
internal static class ExtendedFits
{
    private sealed record Shared(EffectFits Fits);

    public static MeasuredFits Measured { get; } =
        new(["within", "twoways", "time", "pooled"], [FitTrait.Weights, FitTrait.FurtherEffects, FitTrait.Instruments]);

    /// <summary>Of any fit with data, plain or not.</summary>
    public static EffectFits Of(FitAnalysis analysis) =>
        analysis.Given.IsPlain ? analysis.Effects : analysis.Shared(() => new Shared(new(analysis.Given))).Fits;

    /// <summary>A clause that says why the further effects leave no test of individual effects; null if they do.</summary>
    public static string? HidingIndividual(Panel panel)
    {
        AbsorbedEffect[] lasting = Array.FindAll(
            panel.Absorbed,
            effect => !effect.SpansPeriods && !effect.Grouping.HoldsPeriods
        );
        if (Array.Find(lasting, effect => effect.HasIntercepts && effect.Factors.Contains(Grouping.Unit)) is { } own)
        {
            return $"{Phrase.Quote(own.Name)} includes them";
        }

        return lasting.Length > 0 ? $"{Phrase.Quote(lasting[0].Name)} takes up part of them" : null;
    }

    /// <summary>The same for time effects.</summary>
    public static string? HidingTime(EffectFits fits)
    {
        if (Array.Find(fits.Panel.Absorbed, effect => effect.SpansPeriods) is { } spanning)
        {
            return $"{Phrase.Quote(spanning.Name)} includes them";
        }

        return fits.Ordinary(EffectSet.Unit).Freedom <= fits.Ordinary(EffectSet.Both).Freedom
            ? "the model's other terms include them"
            : null;
    }

    /// <summary>Each unit's mean weight; ones if there are no weights.</summary>
    public static double[] UnitWeights(Panel panel)
    {
        double[] roots = panel.Roots();
        Layout layout = panel.Layout;
        return
        [
            .. Enumerable
                .Range(0, layout.Units)
                .Select(unit => Vectors.SumOfSquares(layout.Slice(roots, unit)) / layout.Length(unit)),
        ];
    }

    /// <summary>One for each row, times the root of its weight.</summary>
    public static double[] Residuals(Regression fit)
    {
        double[] residuals = new double[fit.Panel.Layout.Rows];
        fit.Sweep.WriteResiduals(fit.Solution.Slopes, residuals);
        return residuals;
    }
}
