using PanelNative.Models;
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
    /// <summary>Each period's Σu², beside its mean if the periods have one variance.</summary>
    public PeriodVariances Variances =>
        new(
            observed: Products.Diagonal,
            expected: [.. Weights.Zip(Removed.Diagonal, (weight, removed) => weight - removed)],
            noise: Unevenness / Count
        );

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

    /// <summary>One thread's sums, of about so many rows and bases.</summary>
    internal sealed class Builder(Layout layout, int rows, int bases, bool keepGram)
    {
        private readonly double[] total = new double[layout.Periods],
            cubes = new double[layout.Periods],
            weights = new double[layout.Periods],
            scratch = new double[layout.Longest];
        private readonly RowProducts.Builder products = new(layout.Periods, rows, keepGram),
            removed = new(layout.Periods, bases, keepGram);

        /// <summary>ΣΣu⁴, and what it would be if each row were spread evenly over its periods.</summary>
        private double fourthPowers,
            evenFourthPowers;

        public int Count { get; private set; }

        public void AddRow(int unit, ReadOnlySpan<double> row)
        {
            Count++;
            layout.AddByPeriod(unit, row, total);
            layout.Spread(unit, row, products.Next());
            Span<double> cubed = scratch.AsSpan(0, row.Length);
            Vectors.Cube(row, cubed);
            layout.AddByPeriod(unit, cubed, cubes);
            fourthPowers += Vectors.Dot(cubed, row);
        }

        /// <summary>Adds what the null expects of a row with this unit's periods and basis, so many times.</summary>
        public void AddBasis(int unit, UnitBasis basis, double times)
        {
            Span<double> row = scratch.AsSpan(0, layout.Length(unit));
            double weight = times / (row.Length - basis.Rank);
            row.Fill(weight);
            layout.AddByPeriod(unit, row, weights);
            evenFourthPowers += times / row.Length;
            for (int k = 0; k < basis.Rank; k++)
            {
                Vectors.Affine(basis[k], row, 0, 0, Math.Sqrt(weight));
                layout.Spread(unit, row, removed.Next());
            }
        }

        public RowSums Finish(bool[] used)
        {
            double unevenness = fourthPowers - evenFourthPowers;
            return new(used, Count, total, cubes, unevenness, weights, products.Finish(), removed.Finish());
        }
    }
}
