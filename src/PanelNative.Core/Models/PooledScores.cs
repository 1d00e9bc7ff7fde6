using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>What the score tests need from the pooled residuals e.</summary>
/// <param name="Rows">N.</param>
/// <param name="UnitExcess">A = Σᵢ(Σₜe)²/Σe² − 1.</param>
/// <param name="PeriodExcess">The same over periods.</param>
/// <param name="UnitPairs">ΣTᵢ² − N.</param>
/// <param name="PeriodPairs">Σnₜ² − N.</param>
/// <param name="Autocorrelation">B = Σeᵢₜeᵢ,ₜ₋₁/Σeᵢₜ², from each unit's second row on.</param>
/// <param name="CrossProductRatio">ΣSᵢ/√ΣSᵢ², with Sᵢ the sum of a unit's products of different periods.</param>
internal sealed record PooledScores(
    double Rows,
    double UnitExcess,
    double PeriodExcess,
    double UnitPairs,
    double PeriodPairs,
    double Autocorrelation,
    double CrossProductRatio
)
{
    /// <summary>Honda's L₁.</summary>
    public double Individual => Rows * UnitExcess / Math.Sqrt(2 * UnitPairs);

    /// <summary>Honda's L₂.</summary>
    public double Time =>
        PeriodPairs > 0
            ? Rows * PeriodExcess / Math.Sqrt(2 * PeriodPairs)
            : throw new NotApplicableException("needs two units with a period in common, and there are none");

    public static PooledScores Of(Layout layout, Regression pooled)
    {
        const int UnitTotals = 0,
            LagProducts = 1,
            LaterSquares = 2,
            Lengths = 3,
            CrossSquares = 4,
            Scalars = 5;
        double[] sums = pooled.ReduceUnits(
            Scalars + layout.Periods,
            (totals, unit, own, _) =>
            {
                double total = Vectors.Sum(own);
                totals[UnitTotals] += total * total;
                totals[CrossSquares] += Math.Pow((total * total) - Vectors.SumOfSquares(own), 2);
                totals[LagProducts] += Vectors.Dot(own[1..], own);
                totals[LaterSquares] += Vectors.SumOfSquares(own[1..]);
                totals[Lengths] += (double)own.Length * own.Length;
                layout.AddByPeriod(unit, own, totals.AsSpan(Scalars));
            }
        );
        return new(
            layout.Rows,
            (sums[UnitTotals] / pooled.SumOfSquares) - 1,
            (Vectors.SumOfSquares(sums.AsSpan(Scalars)) / pooled.SumOfSquares) - 1,
            sums[Lengths] - layout.Rows,
            layout.UnitsPerPeriod().Sum(count => (double)count * count) - layout.Rows,
            sums[LagProducts] / sums[LaterSquares],
            (sums[UnitTotals] - pooled.SumOfSquares) / Math.Sqrt(sums[CrossSquares])
        );
    }
}
