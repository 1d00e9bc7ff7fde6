using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>Sums of the terms Asᵢₜ by which each row moves the coefficients.</summary>
/// <param name="OfRows">Of their squares, over the rows.</param>
/// <param name="OfUnits">Of the squares of each unit's total.</param>
/// <param name="ByPeriod">Each period's total hₜ, a coefficient to a row.</param>
internal sealed record InfluenceSums(Matrix OfRows, Matrix OfUnits, Matrix ByPeriod)
{
    /// <summary>From the same sums of scores. Column k of the bread is how coefficient k answers to each score.</summary>
    public InfluenceSums Through(Matrix bread)
    {
        var byPeriod = new Matrix(bread.Columns, ByPeriod.Columns);
        Products.Cross(bread, ByPeriod, byPeriod);
        return new(Products.Around(OfRows, bread), Products.Around(OfUnits, bread), byPeriod);
    }
}

/// <summary>All that the <see cref="Covariances"/> need, for the coefficients that were kept.</summary>
/// <param name="Classical">s²(X'X)⁻¹.</param>
/// <param name="Freedom">Of the residuals.</param>
/// <param name="Regressors">Kept, without the intercept.</param>
/// <param name="Units">In the regression.</param>
/// <param name="Rows">In the regression.</param>
/// <param name="Positions">Its periods' places on the time line.</param>
/// <param name="Sums">They take a pass over the rows.</param>
internal sealed record Influence(
    Matrix Classical,
    double Freedom,
    int Regressors,
    int Units,
    long Rows,
    long[] Positions,
    Lazy<InfluenceSums> Sums
)
{
    public int Terms => Classical.Rows;

    public int Periods => Positions.Length;
}
