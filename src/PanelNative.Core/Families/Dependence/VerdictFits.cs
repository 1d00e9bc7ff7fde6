using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The fits on which the study of the answers finds that the verdict holds.</summary>
internal static class VerdictFits
{
    /// <summary>Those of studies/absorbed.</summary>
    public static MeasuredFits[] Extended { get; } =
    [
        new(
            ["within", "twoways", "time", "pooled"],
            [FitTrait.Lag, FitTrait.Weights, FitTrait.FurtherEffects, FitTrait.Instruments],
            OnOneMachine,
            Spare(3)
        ),
        new(["residuals"], [FitTrait.Weights, FitTrait.FurtherEffects], OnOneMachine, Spare(3)),
    ];

    public static MeasuredFits[] Measured { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous"], [FitTrait.Lag], Spare(3)),
        new(["cce"], [FitTrait.Lag], Spare(4)),
        new(["cce_pooled"], [], Spare(4)),
        new(["cce_pooled"], [FitTrait.Lag], Spare(10)),
        new(["residuals"], []),
        .. Extended,
    ];

    private static Condition OnOneMachine => new("shards", analysis => analysis.HasRows);

    /// <summary>A unit's periods on average, less one for each slope of its own.</summary>
    public static double SparePeriods(FitAnalysis analysis) =>
        analysis.Shape.MeanLength - analysis.Shape.OwnRegressors - EffectStructure.Of(analysis).OwnSlopes.Length;

    private static Condition Spare(int fewest) =>
        new($"under {fewest} periods beyond each unit's own slopes", analysis => SparePeriods(analysis) >= fewest);
}
