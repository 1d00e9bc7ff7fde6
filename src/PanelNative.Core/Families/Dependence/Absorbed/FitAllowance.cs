using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>What a sum over pairs owes to further effects and instruments, beyond what the filtered rows undo.</summary>
/// <param name="Shift">The standard deviations to take off it.</param>
/// <param name="Doubts">If the fit alone could explain it.</param>
internal sealed record FitAllowance(double Shift, PanelWarning[] Doubts)
{
    /// <summary>A smaller statistic is far from rejecting, and not worth the refits.</summary>
    private const double SmallestChecked = 1;

    /// <summary><paramref name="sumOf"/> gives the same sum for other rows.</summary>
    public static FitAllowance For(FitAnalysis analysis, PairedSum sum, Func<FilteredResiduals, PairedSum> sumOf)
    {
        if (analysis.Fit.Panel.IsPlain || !(sum.Statistic > SmallestChecked))
        {
            return new(0, []);
        }

        PairedSum SumOf(ReadOnlyMemory<double> residuals) =>
            sumOf(FilteredResiduals.Of(UnweightedRows.Of(analysis, residuals)));

        // The placebo's errors are more alike than the true ones, so a large shift is known only roughly.
        double shift = EffectStructure.Of(analysis).IsUndone
            ? 0
            : Placebo.Shift(analysis, errors => SumOf(errors).Statistic);
        List<PanelWarning> doubts = [];
        if (shift > Tuning.SmallestScaleDoubt && sum.Statistic - (2 * shift) < Tuning.StatisticBeyondDoubt)
        {
            doubts.Add(OfEffects);
        }

        if (InstrumentedSlopes.Culprit(analysis.Fit, sum, SumOf) is { } regressor)
        {
            doubts.Add(OfSlope(regressor));
        }

        return new(Math.Clamp(shift, 0, Tuning.SmallestScaleDoubt), [.. doubts]);
    }

    private static PanelWarning OfEffects =>
        new(
            "absorbed_effects",
            "Taking out this fit's effects makes even independent errors look dependent, which alone could explain this result.",
            "Test a fit with fewer effects, or with one set of effects by group and period."
        );

    private static PanelWarning OfSlope(string regressor) =>
        new(
            "uncertain_slope",
            $"{Phrase.Quote(regressor)} moves together across the units, and the error in its instrumented slope could alone explain this result.",
            "Use stronger instruments, or effects that take out what the units share in it."
        );
}
