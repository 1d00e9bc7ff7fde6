using System.Buffers;
using PanelNative.Numerics;

namespace PanelNative.Models;

/// <summary>
/// LL' = S for each of the <see cref="NormalBlocks"/>. The column with most left of it is taken first, so the columns that
/// the others make redundant come last, and the rank is exact.
/// </summary>
internal sealed class BlockFactor : IEffectSolver
{
    /// <summary>A column with less than this share of its squares left adds nothing.</summary>
    public const double Redundant = 1e-11;

    private readonly NormalBlocks blocks;

    /// <summary>For each block, the columns that were kept, in the order of L's rows.</summary>
    private readonly int[][] kept;

    /// <summary>For each block, L's rows one after another, each as far as the diagonal.</summary>
    private readonly double[][] factors;

    public BlockFactor(NormalBlocks blocks)
    {
        (this.blocks, kept, factors) = (blocks, new int[blocks.Count][], new double[blocks.Count][]);
        if (blocks.Count == 0)
        {
            return;
        }

        NormalBlocks.Sums sums = blocks.Form();
        Work.Ranges(
            blocks.Count,
            (long)blocks.Cost,
            (first, end) =>
            {
                for (int block = first; block < end; block++)
                {
                    (kept[block], factors[block]) = Factor(sums, blocks.Columns(block).ToArray());
                }
            }
        );
        Rank = kept.Sum(columns => (long)columns.Length);
        Cost = factors.Sum(factor => 2.0 * factor.Length);
    }

    public long Rank { get; }

    public bool RankIsExact => true;

    public double Cost { get; }

    public void Solve(double[][] totals, double[] squares)
    {
        foreach (double[] one in totals)
        {
            ToCoordinates(one);
            ToMultiples(one);
        }
    }

    /// <summary>From t to u = L⁻¹t, whose squares add up to t'S⁻t.</summary>
    public void ToCoordinates(Span<double> totals) => Substitute(totals, forward: true);

    /// <summary>From that u to c.</summary>
    public void ToMultiples(Span<double> coordinates) => Substitute(coordinates, forward: false);

    private static (int[] Kept, double[] Factor) Factor(NormalBlocks.Sums sums, int[] columns)
    {
        double[] left = Array.ConvertAll(columns, column => sums.Between(column, column));
        double[][] rows = Array.ConvertAll(columns, _ => new double[columns.Length]);
        double Share(int place) => left[place] > 0 ? left[place] / sums.Squares[columns[place]] : 0;

        int rank = 0;
        for (; rank < columns.Length; rank++)
        {
            Progress.Poll(columns.Length > 64 ? 0 : 1);
            int pivot = rank;
            for (int place = rank + 1; place < columns.Length; place++)
            {
                pivot = Share(place) > Share(pivot) ? place : pivot;
            }

            if (!(Share(pivot) > Redundant))
            {
                break;
            }

            (columns[rank], columns[pivot]) = (columns[pivot], columns[rank]);
            (left[rank], left[pivot]) = (left[pivot], left[rank]);
            (rows[rank], rows[pivot]) = (rows[pivot], rows[rank]);
            double root = Math.Sqrt(left[rank]);
            rows[rank][rank] = root;
            for (int place = rank + 1; place < columns.Length; place++)
            {
                double explained = Vectors.Dot(rows[rank].AsSpan(0, rank), rows[place]),
                    cell = (sums.Between(columns[rank], columns[place]) - explained) / root;
                rows[place][rank] = cell;
                left[place] -= cell * cell;
            }
        }

        double[] packed = new double[(long)rank * (rank + 1) / 2];
        for (int row = 0; row < rank; row++)
        {
            rows[row].AsSpan(0, row + 1).CopyTo(Row(packed, row));
        }

        return (columns[..rank], packed);
    }

    private static Span<double> Row(double[] packed, int row) =>
        packed.AsSpan((int)((long)row * (row + 1) / 2), row + 1);

    private void Substitute(Span<double> values, bool forward)
    {
        double[] scratch = ArrayPool<double>.Shared.Rent(values.Length);
        for (int block = 0; block < kept.Length; block++)
        {
            Span<double> own = scratch.AsSpan(0, kept[block].Length);
            for (int k = 0; k < own.Length; k++)
            {
                own[k] = values[kept[block][k]];
            }

            foreach (int column in blocks.Columns(block))
            {
                values[column] = 0;
            }

            // One cluster has nothing in most blocks.
            if (!own.ContainsAnyExcept(0))
            {
                continue;
            }

            SubstituteBlock(factors[block], own, forward);
            for (int k = 0; k < own.Length; k++)
            {
                values[kept[block][k]] = own[k];
            }
        }

        ArrayPool<double>.Shared.Return(scratch);
    }

    private static void SubstituteBlock(double[] factor, Span<double> values, bool forward)
    {
        for (int step = 0; step < values.Length; step++)
        {
            int k = forward ? step : values.Length - 1 - step;
            Span<double> row = Row(factor, k);
            if (forward)
            {
                values[k] = (values[k] - Vectors.Dot(values[..k], row)) / row[k];
            }
            else
            {
                values[k] /= row[k];
                Vectors.AddScaled(values[..k], row, -values[k]);
            }
        }
    }
}
