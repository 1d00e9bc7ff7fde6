using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The fits on which the study of the answers finds that the verdict holds.</summary>
internal static class VerdictFits
{
    public static MeasuredFits[] Measured { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous"], [FitTrait.Lag], Spare(3)),
        new(["cce", "cce_pooled"], [FitTrait.Lag], Spare(4)),
        new(["residuals"], []),
    ];

    /// <summary>A unit's periods on average, less one for each slope of its own.</summary>
    public static double SparePeriods(PanelShape shape) => shape.MeanLength - shape.OwnRegressors;

    private static Condition Spare(int fewest) =>
        new($"under {fewest} periods beyond each unit's own slopes", analysis => SparePeriods(analysis.Shape) >= fewest);
}
