using System.Numerics;
using PanelNative.Numerics;

namespace PanelNative.Residuals;

/// <summary>Sums over the usable pairs of units, with T each pair's overlap.</summary>
/// <param name="Count">M.</param>
/// <param name="Correlations">Σ ρ.</param>
/// <param name="Scaled">Σ √T·ρ.</param>
/// <param name="ScaledSquares">Σ T·ρ².</param>
/// <param name="ChanceExcess">Σ 1/(T − 1), by which chance alone puts Σ T·ρ² above M.</param>
/// <param name="Magnitudes">Σ |ρ|; only where the pairs were visited one by one.</param>
internal readonly record struct PairSums(
    double Count,
    double Correlations,
    double Scaled,
    double ScaledSquares,
    double ChanceExcess,
    double Magnitudes
)
{
    /// <summary>The pairs that could have been used.</summary>
    public double Candidates { get; init; }

    /// <summary>Pairs that all overlap in the same number of periods.</summary>
    public static PairSums OfBlock(
        double count,
        int overlap,
        double correlations,
        double squares,
        double magnitudes = 0
    ) =>
        new(
            count,
            correlations,
            Math.Sqrt(overlap) * correlations,
            overlap * squares,
            count / (overlap - 1),
            magnitudes
        );

    public static PairSums OfTile(PairTile tile)
    {
        Span<Vector<double>> correlations = Vectors.Lanes(tile.Correlations.Cells),
            overlaps = Vectors.Lanes(tile.Overlaps.Cells);
        Vector<double> count = default,
            sum = default,
            scaled = default,
            squares = default,
            excess = default,
            magnitudes = default,
            one = Vector<double>.One;
        for (int k = 0; k < correlations.Length; k++)
        {
            Vector<double> rho = correlations[k],
                overlap = overlaps[k],
                used = Vector.Min(overlap, one),
                term = Vector.SquareRoot(overlap) * rho;
            count += used;
            sum += rho;
            scaled += term;
            squares = Vectors.MultiplyAdd(term, term, squares);
            excess += used / (overlap - one);
            magnitudes += Vector.Abs(rho);
        }

        return new(
            Vector.Sum(count),
            Vector.Sum(sum),
            Vector.Sum(scaled),
            Vector.Sum(squares),
            Vector.Sum(excess),
            Vector.Sum(magnitudes)
        );
    }

    public static PairSums Add(PairSums a, PairSums b) =>
        new(
            a.Count + b.Count,
            a.Correlations + b.Correlations,
            a.Scaled + b.Scaled,
            a.ScaledSquares + b.ScaledSquares,
            a.ChanceExcess + b.ChanceExcess,
            a.Magnitudes + b.Magnitudes
        );
}
