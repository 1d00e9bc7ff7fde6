using System.Collections.Concurrent;
using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// A square block of pairs. Cell (i, j) is unit <see cref="Top"/> + i with unit <see cref="Left"/> + j.
/// </summary>
internal sealed class PairTile(int width, int scratchCount)
{
    /// <summary>0 for a pair that is unusable, or that is visited elsewhere.</summary>
    public Matrix Correlations { get; } = new(width, width);

    /// <summary>0 for the same pairs.</summary>
    public Matrix Overlaps { get; } = new(width, width);

    public Matrix[] Scratch { get; } = [.. Enumerable.Range(0, scratchCount).Select(_ => new Matrix(width, width))];

    public int Top { get; set; }

    public int Left { get; set; }
}

/// <summary>Visits every pair of units once, a tile at a time, so that memory stays linear in n.</summary>
internal sealed class PairTiles
{
    /// <summary>Below this share of the sum of squares, a variance from sums has lost too many digits.</summary>
    public const double Cancellation = 1e-5,
        Floor = 1e-12;

    private const int MostParts = 1024;

    private readonly Series series;
    private readonly Matrix[] values,
        squares = [],
        masks = [];

    public PairTiles(Series series, int widest = Products.Tile)
    {
        this.series = series;
        Layout layout = series.Layout;
        Width = Math.Min(widest, Matrix.Pad(layout.Units));
        Budget.Require((layout.Balanced ? 9.0 : 27.0) * layout.Units * layout.Periods, "Correlating every pair");
        values = Pack((first, end) => UnitRows.Columns(series, RowForm.Standardised, first, end, Width));
        if (!layout.Balanced)
        {
            squares = Pack((first, _) => values[first / Width].Squared());
            masks = Pack(Mask);
        }
    }

    public int Width { get; }

    /// <summary>Multiplications and their like, for choosing between methods.</summary>
    public static double Cost(Layout layout) =>
        (double)layout.Units * layout.Units / 2 * (layout.Balanced ? layout.Periods + 40 : (6 * layout.Periods) + 80);

    public static PairSums Sum(Series series) =>
        new PairTiles(series).Reduce(
            () => default(PairSums),
            (sums, tile) => PairSums.Add(sums, PairSums.OfTile(tile)),
            PairSums.Add
        );

    /// <summary>One matrix for each tile's units [first, end).</summary>
    public T[] Pack<T>(Func<int, int, T> build)
    {
        int units = series.Layout.Units;
        var packed = new T[(units + Width - 1) / Width];
        Work.Ranges(
            packed.Length,
            (long)units * series.Layout.Periods,
            (first, end) =>
            {
                for (int tile = first; tile < end; tile++)
                {
                    Progress.Poll();
                    packed[tile] = build(tile * Width, Math.Min(units, (tile + 1) * Width));
                }
            }
        );
        return packed;
    }

    public T Reduce<T>(Func<T> create, Func<T, PairTile, T> visit, Func<T, T, T> merge, int scratch = 0)
    {
        // A part takes a long row of tiles with a short one, so progress is even.
        int count = values.Length,
            couples = (count + 1) / 2;
        ConcurrentStack<PairTile> spare = [];
        return Work.Reduce(
            couples,
            Math.Min(couples, MostParts),
            (first, end) =>
            {
                PairTile tile = spare.TryPop(out PairTile? free)
                    ? free
                    : new(Width, Math.Max(scratch, masks.Length == 0 ? 0 : 4));
                T state = create();
                foreach (
                    int row in Enumerable
                        .Range(first, end - first)
                        .SelectMany(k => new[] { k, count - 1 - k })
                        .Distinct()
                )
                {
                    for (int column = 0; column <= row; column++)
                    {
                        Progress.Poll();
                        Fill(tile, row, column);
                        state = visit(state, tile);
                    }
                }

                spare.Push(tile);
                return state;
            },
            merge,
            "pairs of units"
        );
    }

    private Matrix Mask(int first, int end)
    {
        var mask = new Matrix(series.Layout.Periods, Width);
        for (int unit = first; unit < end; unit++)
        {
            foreach (int period in series.Layout.PeriodsOf(unit))
            {
                mask[period, unit - first] = 1;
            }
        }

        return mask;
    }

    private void Fill(PairTile tile, int row, int column)
    {
        (tile.Top, tile.Left) = (row * Width, column * Width);
        Products.Cross(values[row], values[column], tile.Correlations);
        if (masks.Length > 0)
        {
            Products.Cross(masks[row], masks[column], tile.Overlaps);
            Products.Cross(values[row], masks[column], tile.Scratch[0]);
            Products.Cross(masks[row], values[column], tile.Scratch[1]);
            Products.Cross(squares[row], masks[column], tile.Scratch[2]);
            Products.Cross(masks[row], squares[column], tile.Scratch[3]);
            CentreOnOverlaps(tile);
        }

        for (int i = 0; i < Width && (masks.Length == 0 || row == column); i++)
        {
            int pairs =
                tile.Top + i >= series.Layout.Units ? 0
                : row == column ? i
                : Width;
            tile.Correlations.Row(i)[pairs..].Clear();
            tile.Overlaps.Row(i)[pairs..].Clear();
            if (masks.Length == 0)
            {
                tile.Overlaps.Row(i)[..pairs].Fill(series.Layout.Periods);
            }
        }
    }

    private void CentreOnOverlaps(PairTile tile)
    {
        Span<Vector<double>> products = Vectors.Lanes(tile.Correlations.Cells),
            counts = Vectors.Lanes(tile.Overlaps.Cells);
        Span<Vector<double>> xSums = Vectors.Lanes(tile.Scratch[0].Cells),
            ySums = Vectors.Lanes(tile.Scratch[1].Cells);
        Span<Vector<double>> xSquares = Vectors.Lanes(tile.Scratch[2].Cells),
            ySquares = Vectors.Lanes(tile.Scratch[3].Cells);
        Vector<double> two = new(2),
            cancellation = new(Cancellation),
            floor = new(Floor);
        for (int k = 0; k < products.Length; k++)
        {
            Vector<double> count = counts[k],
                xScale = count * xSquares[k],
                yScale = count * ySquares[k];
            Vector<double> xSpread = xScale - (xSums[k] * xSums[k]),
                ySpread = yScale - (ySums[k] * ySums[k]);
            Vector<double> rho = ((count * products[k]) - (xSums[k] * ySums[k])) / Vector.SquareRoot(xSpread * ySpread);
            Vector<long> enough = Vector.GreaterThanOrEqual(count, two);
            Vector<long> accurate =
                Vector.GreaterThan(xSpread, Vectors.MultiplyAdd(cancellation, xScale, floor))
                & Vector.GreaterThan(ySpread, Vectors.MultiplyAdd(cancellation, yScale, floor));
            products[k] = rho & Vector.AsVectorDouble(enough & accurate);
            counts[k] = count & Vector.AsVectorDouble(enough);
            if (Vector.AndNot(enough, accurate) is var doubtful && doubtful != Vector<long>.Zero)
            {
                Recompute(tile, k * Vectors.Width, doubtful);
            }
        }
    }

    private void Recompute(PairTile tile, int firstCell, Vector<long> doubtful)
    {
        var correlate = new PairCorrelation(series);
        (int i, int left) = Math.DivRem(firstCell, tile.Correlations.Stride);
        for (int lane = 0; lane < Vectors.Width; lane++)
        {
            if (doubtful[lane] != 0)
            {
                (tile.Correlations[i, left + lane], tile.Overlaps[i, left + lane]) = correlate.Of(
                    tile.Top + i,
                    tile.Left + left + lane
                );
            }
        }
    }
}
