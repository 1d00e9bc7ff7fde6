using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>Sums over the <see cref="FilteredResiduals"/> u. With errors independent over time, Σuu' averages diag(Weights) − Removed.</summary>
/// <param name="Used">For each unit, whether it has a row.</param>
/// <param name="Count">How many do.</param>
/// <param name="Total">Σ u.</param>
/// <param name="Cubes">Σ u³ in each period.</param>
/// <param name="Unevenness">Σ (Σₜu⁴ − 1/Tᵢ).</param>
/// <param name="Weights">Σ 1/m over the units present in each period, with m a unit's degrees of freedom.</param>
/// <param name="Products">Σ uu'.</param>
/// <param name="Removed">Σ QQ'/m, with Q the basis of what was projected out of the unit.</param>
internal sealed record RowSums(
    bool[] Used,
    double Count,
    double[] Total,
    double[] Cubes,
    double Unevenness,
    double[] Weights,
    RowProducts Products,
    RowProducts Removed
)
{
    public double VarianceNoise => Unevenness / Count;

    /// <summary>Over every shard's units.</summary>
    public RowSums Among(Peers peers)
    {
        double[] figures = [Count, Unevenness];
        peers.Total("filtered rows", [figures, Total, Cubes, Weights, .. Products.Figures(), .. Removed.Figures()]);
        return this with { Count = figures[0], Unevenness = figures[1] };
    }

    public RowSums Add(RowSums other) =>
        new(
            Used,
            Count + other.Count,
            Vectors.Add(Total, other.Total),
            Vectors.Add(Cubes, other.Cubes),
            Unevenness + other.Unevenness,
            Vectors.Add(Weights, other.Weights),
            Products.Add(other.Products),
            Removed.Add(other.Removed)
        );

    /// <summary>
    /// For each lag from 1: Σuₜuₜ₊ₖ beyond its null mean, and that sum's variance under the null.
    /// </summary>
    public (double Excess, double Variance)[] Lags()
    {
        double[] observed = Products.AllLags(),
            removed = Removed.AllLags();
        return
        [
            .. observed.Select((sum, k) => (sum + removed[k], Vectors.Dot(Weights.AsSpan(k + 1), Weights) / Count)),
        ];
    }
}
