using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>Warns of <see cref="CancellingBlocks"/> in bare residuals whose description does not explain them.</summary>
internal sealed record UndescribedEffects(bool Found)
{
    private static readonly PanelWarning Warning = new(
        "negative_blocks",
        "The residuals of some units cancel exactly in every period, as they do after effects such as industry-by-year, and the negative correlations in such blocks alone could explain this result.",
        "Describe the fit that made them, with absorbed= for its effects (such as 'firm + industry^year') and weights=, or fit the model here from its data."
    );

    public static PanelWarning[] Warnings(FitAnalysis analysis)
    {
        bool undescribed =
            analysis is { HasRows: true, Fit.HasData: false } && !EffectStructure.Of(analysis).LinksUnits;
        return undescribed && analysis.Shared(() => Search(analysis)).Found ? [Warning] : [];
    }

    private static UndescribedEffects Search(FitAnalysis analysis)
    {
        int lacking = analysis.OwnTerms ?? (1 + EffectStructure.Of(analysis).OwnSlopes.Length);
        return new(CancellingBlocks.AreIn(analysis.Residuals, lacking));
    }
}
