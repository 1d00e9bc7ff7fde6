using System.Numerics;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// Σ u and Σ uu' for the units of one gap pattern, each standardised on one overlap. Vectors run across units.
/// </summary>
internal sealed class BlockSums(int periods)
{
    private const int ChunkUnits = 256;

    private readonly double[] total = new double[periods],
        diagonal = new double[periods],
        below = new double[checked(periods * (periods - 1) / 2)];
    private double count;

    public static double Cost(int units, int periods) => ((units + 40.0) * periods * (periods + 24) * 1.5) + 2000;

    public static BlockSums[] Of(Series series, List<int> units, int[] pattern, int[][] overlaps)
    {
        BlockSums[] sums = [.. overlaps.Select(overlap => new BlockSums(overlap.Length))];
        int[][] places =
        [
            .. overlaps.Select(overlap => overlap.Select(period => Array.BinarySearch(pattern, period)).ToArray()),
        ];
        int width = Math.Min(ChunkUnits, Matrix.Pad(units.Count));
        Matrix raw = new(pattern.Length, width),
            standardised = new(pattern.Length, width);
        double[] rounding = new double[width];
        Series.Reader reader = series.Open();
        for (int first = 0; first < units.Count; first += width)
        {
            Progress.Poll();
            raw.Cells.Clear();
            for (int k = 0; k < Math.Min(width, units.Count - first); k++)
            {
                ReadOnlySpan<double> values = reader[units[first + k]];
                raw.SetColumn(k, values);
                rounding[k] = LeastSquares.RoundingOf(Vectors.SumOfSquares(values));
            }

            for (int k = 0; k < sums.Length; k++)
            {
                sums[k].Add(raw, places[k], rounding, standardised);
            }
        }

        return sums;
    }

    /// <summary>The pairs between this block and another on the same overlap, or within it if they are one.</summary>
    public PairSums With(BlockSums other)
    {
        (double own, double share) = other == this ? (count, 0.5) : (0, 1);
        double squares = Vectors.Dot(diagonal, other.diagonal) + (2 * Vectors.Dot(below, other.below));
        return PairSums.OfBlock(
            share * ((count * other.count) - own),
            periods,
            share * (Vectors.Dot(total, other.total) - own),
            share * (squares - own)
        );
    }

    private void Add(Matrix raw, int[] places, double[] rounding, Matrix standardised)
    {
        Span<Vector<double>> source = Vectors.Lanes(raw.Cells),
            target = Vectors.Lanes(standardised.Cells),
            floors = Vectors.Lanes(rounding);
        int stride = raw.Stride / Vectors.Width;
        Vector<double> used = default,
            share = new(1.0 / periods);
        for (int lane = 0; lane < floors.Length; lane++)
        {
            Vector<double> origin = source[(places[0] * stride) + lane],
                sum = default,
                squares = default;
            foreach (int place in places)
            {
                Vector<double> d = source[(place * stride) + lane] - origin;
                sum += d;
                squares = Vectors.MultiplyAdd(d, d, squares);
            }

            Vector<double> offset = sum * share,
                spread = squares - (sum * offset),
                varies = Vector.AsVectorDouble(Vector.GreaterThan(spread, floors[lane]));
            Vector<double> scale = (Vector<double>.One / Vector.SquareRoot(spread)) & varies;
            used += Vector<double>.One & varies;
            for (int t = 0; t < places.Length; t++)
            {
                target[(t * stride) + lane] = (source[(places[t] * stride) + lane] - origin - offset) * scale;
            }
        }

        count += Vector.Sum(used);
        for (int t = 0, cell = 0; t < periods; t++)
        {
            Span<double> row = standardised.Row(t);
            total[t] += Vectors.Sum(row);
            diagonal[t] += Vectors.SumOfSquares(row);
            for (int s = 0; s < t; s++)
            {
                below[cell++] += Vectors.Dot(row, standardised.Row(s));
            }
        }
    }
}
