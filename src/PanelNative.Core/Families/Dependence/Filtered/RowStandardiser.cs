using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// One pass over the filtered rows, which weights each, takes its own regression out, scales it to length 1, and adds
/// it to the <see cref="RowSums"/>.
/// </summary>
/// <param name="layout">Of the rows.</param>
/// <param name="values">The rows, centred. They are overwritten.</param>
/// <param name="regressions">With the periods' weights as they are after the pass.</param>
/// <param name="pivots">Units that are standardised, but left out of the sums.</param>
internal sealed class RowStandardiser(Layout layout, double[] values, UnitRegressions regressions, int[] pivots)
{
    /// <summary>A row with fewer degrees of freedom has no shape.</summary>
    public const int FewestFreedom = 2;

    private readonly int[] sortedPivots = [.. pivots.Order()];
    private readonly bool keepGram = RowProducts.IsCheap(layout.Periods);

    /// <summary>Every unit then has the same basis, which is built and summed once.</summary>
    private readonly bool alike = layout.Balanced && regressions.Regressors == 0;

    /// <summary><paramref name="rescaling"/> multiplies each period's values; null leaves them.</summary>
    public RowSums Run(double[]? rescaling)
    {
        bool[] used = new bool[layout.Units];
        RowSums sums = Work.Reduce(
            layout.Units,
            RowProducts.Parts(layout.Units, layout.Periods, keepGram),
            (first, end) => Run(first, end, rescaling, used),
            (a, b) => a.Add(b)
        );
        return sums.Among(layout.Peers);
    }

    /// <summary>Scales a row's residual to length 1. False, and zeros, if it has no variation left.</summary>
    private static bool Standardise(Span<double> row, UnitBasis basis, bool project, Span<double> coordinates)
    {
        double before = Vectors.SumOfSquares(row),
            after = before;
        if (project)
        {
            basis.Project(row, coordinates);
            after = Vectors.SumOfSquares(row);
        }

        bool varies = row.Length - basis.Rank >= FewestFreedom && !LeastSquares.IsNegligible(after, before, 0);
        Vectors.Scale(row, varies ? 1 / Math.Sqrt(after) : 0);
        return varies;
    }

    private RowSums Run(int first, int end, double[]? rescaling, bool[] used)
    {
        UnitBasis basis = regressions.NewBasis();
        double[] scratch = new double[layout.Longest],
            coordinates = regressions.NewCoordinates();
        var sums = new RowSums.Builder(layout, rows: end - first, bases: alike ? 1 : end - first, keepGram);
        for (int unit = first; unit < end; unit++)
        {
            Span<double> row = layout.Slice(values, unit);
            if (!alike || unit == first)
            {
                regressions.BuildBasis(unit, basis, scratch);
            }

            if (rescaling is not null)
            {
                Vectors.Multiply(row, layout.Gather(unit, rescaling, scratch));
            }

            // The rows come centred, which is all that an unweighted constant asks.
            bool varies = Standardise(row, basis, project: rescaling is not null || basis.Rank > 1, coordinates);
            used[unit] = varies && sortedPivots.AsSpan().BinarySearch(unit) < 0;
            if (!used[unit])
            {
                continue;
            }

            sums.AddRow(unit, row);
            if (!alike)
            {
                sums.AddBasis(unit, basis, times: 1);
            }
        }

        if (alike)
        {
            sums.AddBasis(first, basis, times: sums.Count);
        }

        return sums.Finish(used);
    }
}
