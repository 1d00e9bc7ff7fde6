using PanelNative.Inference;
using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Storage;

/// <summary>An <see cref="Influence"/>, with its matrices packed.</summary>
internal sealed record StoredInfluence(
    double[] Classical,
    double[] OfRows,
    double[] OfUnits,
    double[] ByPeriod,
    double Freedom,
    int Regressors,
    int Units,
    long Rows,
    long[] Positions
);

/// <summary>An <see cref="Estimation"/> with its sums made. It has either an influence, or the covariance of the means of so many units' slopes.</summary>
internal sealed record StoredEstimation(
    EstimatedTerm[] Terms,
    ScoreDependence Dependence,
    StoredInfluence? Influence,
    double[]? MeanGroup,
    int MeanGroupUnits
)
{
    public static StoredEstimation Of(Estimation estimation) =>
        new(
            estimation.Terms,
            estimation.Dependence,
            estimation.Influence is { Sums.Value: var sums } all
                ? new(
                    all.Classical.Pack(),
                    sums.OfRows.Pack(),
                    sums.OfUnits.Pack(),
                    sums.ByPeriod.Pack(),
                    all.Freedom,
                    all.Regressors,
                    all.Units,
                    all.Rows,
                    all.Positions
                )
                : null,
            estimation.MeanGroup?.Value.Matrix.Pack(),
            (int)(estimation.MeanGroup?.Value.Rank + 1 ?? 0)
        );

    public Estimation Open(FitAnalysis analysis)
    {
        int size = Influence is null ? Terms.Length : Terms.Count(term => double.IsFinite(term.Coefficient));
        Matrix Unpack(double[] packed, int columns) =>
            packed.Length == size * columns ? Matrix.Unpack(packed, size, columns) : throw Archive.Damaged();
        return new(analysis.Shape, analysis.Shape.Model, Terms, analysis.Warnings, new(Dependence))
        {
            Influence = Influence is { } all
                ? new(
                    Unpack(all.Classical, size),
                    all.Freedom,
                    all.Regressors,
                    all.Units,
                    all.Rows,
                    all.Positions,
                    new(
                        new InfluenceSums(
                            Unpack(all.OfRows, size),
                            Unpack(all.OfUnits, size),
                            Unpack(all.ByPeriod, all.Positions.Length)
                        )
                    )
                )
                : null,
            MeanGroup = MeanGroup is null
                ? null
                : new(Inference.MeanGroup.Describe(Unpack(MeanGroup, size), MeanGroupUnits)),
            PrefersMeanGroup = MeanGroup is not null,
        };
    }
}
