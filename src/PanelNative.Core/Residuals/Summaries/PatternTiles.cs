using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// Sums of correlations, but not of their squares, in time nK for K patterns of gaps. A unit is standardised on an
/// overlap alike for all partners of one pattern, so two patterns' pairs sum to the product of two totals. K cannot
/// pass 2^T, so a short panel's cost becomes linear in n.
/// </summary>
internal sealed class PatternTiles
{
    /// <summary>Patterns in a tile: a multiple of four vectors on every kernel.</summary>
    private const int Width = 32;

    /// <summary>With more patterns for each unit than this, visiting every pair is as fast.</summary>
    private const double MostPatterns = 0.6;

    private readonly Series series;
    private readonly PatternGroups groups;
    private readonly int periods;

    /// <summary>For each tile, a 1 where a pattern (column) has a period (row).</summary>
    private readonly Matrix[] masks;

    /// <summary>For each pattern, its units' standardised values, end to end.</summary>
    private readonly double[][] values;

    private PatternTiles(Series series, PatternGroups groups)
    {
        (this.series, this.groups, periods) = (series, groups, series.Layout.Periods);
        masks = [.. groups.Patterns.Chunk(Width).Select(_ => new Matrix(periods, Width))];
        values = new double[groups.Patterns.Count][];
        Series.Reader reader = series.Open();
        foreach ((int k, int[] pattern) in groups.Patterns.Index())
        {
            Array.ForEach(pattern, period => masks[k / Width][period, k % Width] = 1);
            values[k] = new double[groups.Members[k].Count * pattern.Length];
            foreach ((int place, int unit) in groups.Members[k].Index())
            {
                Vectors.Standardise(reader[unit], values[k].AsSpan(place * pattern.Length));
            }
        }
    }

    /// <summary>A pattern's rows in a tile's totals: Σx/σ in each period, then Σx̄/σ, then how many units vary.</summary>
    private int RowsEach => periods + 2;

    public static PatternTiles? IfCheaper(Series series) =>
        RowProducts.IsCheap(series.Layout.Periods)
        && PatternGroups.Of(series.Layout, MostPatterns * series.Layout.Units) is { } groups
            ? new(series, groups)
            : null;

    public PairSums Sum()
    {
        // A part takes a long row of tiles with a short one, so progress is even.
        int couples = (masks.Length + 1) / 2;
        return Work.Reduce(
            couples,
            Math.Min(couples, 256),
            (first, end) =>
            {
                Matrix overlaps = new(Width, Width),
                    left = new(Width * RowsEach, Width),
                    right = new(Width * RowsEach, Width);
                PairSums sums = default;
                foreach (
                    int row in Enumerable
                        .Range(first, end - first)
                        .SelectMany(k => new[] { k, masks.Length - 1 - k })
                        .Distinct()
                )
                {
                    for (int column = 0; column <= row; column++)
                    {
                        Progress.Poll();
                        Total(column, row, overlaps, right);
                        Total(row, column, overlaps, left);
                        sums = PairSums.Add(sums, Meet(left, right, overlaps, row == column));
                    }
                }

                return sums;
            },
            PairSums.Add,
            "patterns of gaps"
        );
    }

    /// <summary>The totals of one tile's units, on their overlaps with each pattern of another.</summary>
    private void Total(int own, int other, Matrix overlaps, Matrix totals)
    {
        Products.Cross(masks[own], masks[other], overlaps);
        totals.Cells.Clear();
        for (int k = 0; k < Math.Min(Width, values.Length - (own * Width)); k++)
        {
            for (int column = 0; column < Width; column += 4 * Vectors.Width)
            {
                AddUnits((own * Width) + k, masks[other], column, overlaps.Row(k)[column..], totals);
            }
        }
    }

    /// <summary>For four vectors of partners, from <paramref name="column"/> on.</summary>
    private unsafe void AddUnits(int pattern, Matrix mask, int column, ReadOnlySpan<double> overlaps, Matrix totals)
    {
        int[] present = groups.Patterns[pattern];
        nint stride = totals.Stride / Vectors.Width;
        Vector<double>* moments = stackalloc Vector<double>[12],
            scales = moments + 8;
        fixed (
            double* start = values[pattern],
                partners = &mask[0, column],
                sizes = overlaps,
                cells = &totals[pattern % Width * RowsEach, column]
        )
        {
            Vector<double>* rows = (Vector<double>*)cells,
                means = rows + (periods * stride),
                varying = means + stride;
            double* x = start;
            for (int place = 0; place < groups.Members[pattern].Count; place++, x += present.Length)
            {
                OverlapKernel.Moments(x, present, (Vector<double>*)partners, stride, moments);
                for (int lane = 0; lane < 4; lane++)
                {
                    Vector<double> count = ((Vector<double>*)sizes)[lane],
                        sum = moments[lane],
                        size = count * moments[lane + 4],
                        spread = size - (sum * sum);
                    Vector<long> enough = Vector.GreaterThan(count, Vector<double>.One),
                        accurate =
                            enough
                            & Vector.GreaterThan(
                                spread,
                                Vectors.MultiplyAdd(new(PairTiles.Cancellation), size, new(PairTiles.Floor))
                            );
                    Vector<double> root =
                        (Vector<double>.One / Vector.SquareRoot(spread * count)) & Vector.AsVectorDouble(accurate);
                    scales[lane] = root * count;
                    means[lane] += root * sum;
                    varying[lane] += Vector<double>.One & Vector.AsVectorDouble(accurate);
                    if (enough != accurate)
                    {
                        AddExactly(pattern, place, mask, column + (lane * Vectors.Width), enough ^ accurate, totals);
                    }
                }

                OverlapKernel.AddScaled(x, present, scales, rows, stride);
            }
        }
    }

    /// <summary>For the overlaps on which a variance from sums has lost too many digits.</summary>
    private void AddExactly(int pattern, int place, Matrix mask, int firstColumn, Vector<long> doubtful, Matrix totals)
    {
        ReadOnlySpan<double> whole = series.Open()[groups.Members[pattern][place]];
        Span<double> common = stackalloc double[whole.Length];
        Span<int> shared = stackalloc int[whole.Length];
        for (int lane = 0, top = pattern % Width * RowsEach; lane < Vectors.Width; lane++)
        {
            int column = firstColumn + lane,
                count = 0;
            for (int k = 0; k < whole.Length && doubtful[lane] != 0; k++)
            {
                (common[count], shared[count]) = (whole[k], groups.Patterns[pattern][k]);
                count += (int)mask[shared[count], column];
            }

            if (count > 0 && PairCorrelation.Varies(common[..count], whole))
            {
                totals[top + periods + 1, column]++;
                for (int k = 0; k < count; k++)
                {
                    totals[top + shared[k], column] += common[k];
                }
            }
        }
    }

    /// <summary>The pairs between two tiles. Within one, every pair comes twice, and each unit meets itself.</summary>
    private PairSums Meet(Matrix left, Matrix right, Matrix overlaps, bool same)
    {
        Span<double> turned = stackalloc double[Width * Width],
            products = stackalloc double[Width * Width],
            pairs = stackalloc double[Width * Width];
        const int Cells = Width * Width;
        int lanes = Width / Vectors.Width;
        for (int row = 0; row < RowsEach; row++)
        {
            Transposer.Copy(right.Cells[(row * right.Stride)..], RowsEach * right.Stride, Width, Width, turned);
            Span<Vector<double>> target = Vectors.Lanes(row > periods ? pairs : products),
                other = Vectors.Lanes(turned);
            for (int k = 0; k < Width; k++)
            {
                Span<Vector<double>> own = Vectors.Lanes(left.Row((k * RowsEach) + row)),
                    counts = Vectors.Lanes(overlaps.Row(k));
                for (int lane = 0, at = k * lanes; lane < own.Length; lane++, at++)
                {
                    target[at] = Vectors.MultiplyAdd(
                        row == periods ? -counts[lane] * own[lane] : own[lane],
                        other[at],
                        target[at]
                    );
                }
            }
        }

        double count = 0,
            correlations = 0,
            scaled = 0,
            excess = 0,
            share = same ? 0.5 : 1;
        for (int cell = 0; cell < Cells; cell++)
        {
            (int k, int column) = (cell / Width, cell % Width);
            double selves = same && k == column ? Math.Sqrt(pairs[cell]) : 0,
                overlap = Math.Max(2, overlaps[k, column]);
            count += pairs[cell] - selves;
            correlations += products[cell] - selves;
            scaled += Math.Sqrt(overlap) * (products[cell] - selves);
            excess += (pairs[cell] - selves) / (overlap - 1);
        }

        return new(share * count, share * correlations, share * scaled, 0, share * excess, 0);
    }
}
