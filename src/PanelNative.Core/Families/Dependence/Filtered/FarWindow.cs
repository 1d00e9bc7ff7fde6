using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// The vectors v of <see cref="FarLm"/> on the periods [first, end). The projection is linear and depends only on a
/// unit's gaps, so units that share their gaps are summed first and projected once.
/// </summary>
internal sealed class FarWindow(FilteredResiduals rows, int first, int end, int band)
{
    /// <summary>Σ‖v‖² is a small correction, so in a larger group it is estimated from this many units.</summary>
    private const int MostMeasured = 512;

    private readonly Layout layout = rows.Layout;
    private readonly FilteredResiduals rows = rows;
    private readonly int first = first,
        width = end - first,
        band = band;

    /// <summary>
    /// ‖Σv‖², Σ‖v‖², the sample's v as the columns of a matrix, its keys, and the part of Σw that had
    /// the shapes of a <see cref="VolatilityBias"/>: any of them, and those of a volatile scale.
    /// </summary>
    public (double Total, double Own, Matrix Sample, long[] Keys, double Leaked, double LeakedByScale) Sum(
        int[] units,
        int[] sample,
        Peers peers
    )
    {
        int cells = FarProjection.Cells(width);
        int[] order = layout.Balanced ? units : ByPattern(units);
        int[] places = new int[layout.Units];
        for (int k = 0; k < sample.Length; k++)
        {
            places[sample[k]] = k + 1;
        }

        var columns = new Matrix(cells, sample.Length);
        (double[] total, double[] regressors, double own) = Work.Reduce(
            order.Length,
            Work.Parts(order.Length / 16, (long)order.Length * cells / 8, layout.Balanced ? 8 : 64),
            (from, to) =>
            {
                var worker = new Worker(this, places, columns);
                for (int next; from < to; from = next)
                {
                    for (
                        next = layout.Balanced ? to : from + 1;
                        next < to && PeriodsOf(order[next], out _).SequenceEqual(PeriodsOf(order[from], out _));

                    )
                    {
                        next++;
                    }

                    worker.Add(order.AsSpan(from..next));
                }

                return (worker.Total, worker.Regressors, worker.Own);
            },
            (a, b) => (Vectors.Add(a.Total, b.Total), Vectors.Add(a.Regressors, b.Regressors), a.Own + b.Own),
            "far products"
        );

        double[] squaredLengths = [own];
        peers.Post("far sums", total, regressors, squaredLengths);
        (columns, long[] keys, _) = peers.Gather("far", sample, columns, PairedSum.SampledUnits);
        own = squaredLengths[0];

        // Takes a direction out of every v, and returns what that takes from Σw.
        List<double[]> removed = [];
        double Remove(double[] direction)
        {
            double before = Vectors.SumOfSquares(direction);
            removed.ForEach(earlier => Vectors.AddScaled(direction, earlier, -Vectors.Dot(direction, earlier)));
            if (Vectors.SumOfSquares(direction) is var squares && squares <= 1e-20 + (1e-10 * before))
            {
                return 0;
            }

            Vectors.Scale(direction, 1 / Math.Sqrt(squares));
            removed.Add(direction);
            double whole = Vectors.Dot(total, direction);
            double[] along = new double[columns.Columns];
            Vectors.AddScaled(total, direction, -whole);
            for (int cell = 0; cell < cells; cell++)
            {
                Vectors.AddScaled(along, columns.Row(cell), direction[cell]);
            }

            for (int cell = 0; cell < cells; cell++)
            {
                Vectors.AddScaled(columns.Row(cell), along, -direction[cell]);
            }

            double lost =
                own
                * Vectors.SumOfSquares(along)
                / Math.Max(1e-300, Vectors.SumOfSquares(along) + columns.SumOfSquares());
            own -= lost;
            return ((whole * whole) - lost) / 2;
        }

        // QQ'/m undoes a unit's own regression exactly only for white errors; what is left lies along ΣQQ', and
        // along what that projection makes of serial correlation.
        Remove(regressors);
        foreach (double[] direction in ProjectedMemories())
        {
            Remove(direction);
        }

        (double Sum, bool OfScale)[] leaks =
        [
            .. LeakDirections().Select(leak => (Remove(leak.Direction), leak.OfScale)),
        ];
        return (
            Vectors.SumOfSquares(total),
            own,
            columns,
            keys,
            leaks.Sum(leak => leak.Sum),
            leaks.Sum(leak => leak.OfScale ? leak.Sum : 0)
        );
    }

    /// <summary>MKM for a few stationary K, with M the units' mean residual-maker. A long panel needs none.</summary>
    private IEnumerable<double[]> ProjectedMemories()
    {
        if (rows.OwnRegressors == 0 || rows.Sums.Removed.Gram is not { } removed)
        {
            return [];
        }

        double[] weights = rows.Sums.Weights;
        Matrix maker = Matrix.Of(
            width,
            (t, s) => (t == s ? 1 : 0) - (removed[t, s] / Math.Sqrt(Math.Max(1e-300, weights[t] * weights[s])))
        );
        return Directions(
            Tuning.FarDecays.Select(decay =>
            {
                Matrix memory = Matrix.Of(
                        width,
                        (t, s) => t == s ? 0 : rows.Scales[t] * rows.Scales[s] * Math.Pow(decay, Math.Abs(t - s) - 1)
                    ),
                    half = new(width, width);
                Products.Cross(memory, maker, half);
                Products.Cross(maker, half, memory);
                return (Func<int, int, double>)((t, s) => memory[t, s] / (rows.Scales[t] * rows.Scales[s]));
            })
        );
    }

    /// <summary>Those of shared volatility, each with whether it is a volatile scale's.</summary>
    private IEnumerable<(double[] Direction, bool OfScale)> LeakDirections()
    {
        (Func<int, int, double> Cell, bool OfScale)[] shapes = [.. rows.VolatilityBias?.Shapes(band) ?? []];
        return shapes.Length == 0
            ? []
            : Directions(shapes.Select(shape => shape.Cell))
                .Zip(shapes, (direction, shape) => (direction, shape.OfScale));
    }

    /// <summary>Covariances of the periods as they would show in Σv, as many as the dimensions can spare.</summary>
    private IEnumerable<double[]> Directions(IEnumerable<Func<int, int, double>> shapes)
    {
        var projection = new FarProjection(width, band);
        long[] positions = layout.Positions.ToArray();
        projection.Prepare([.. Enumerable.Range(first, width)], positions, rows.Scales);
        double[] presence =
        [
            .. rows.Scales.Zip(rows.Sums.Weights, (scale, weight) => scale * weight / rows.Sums.Count),
        ];
        return shapes
            .Take(Math.Min(projection.Dimensions - 2, Math.Max(Tuning.FewestShapes, projection.Dimensions / Tuning.DimensionsPerShape)))
            .Select(shape =>
            {
                double[] direction = new double[FarProjection.Cells(width)];
                for (int t = first + 1, cell = 0; t < first + width; t++)
                {
                    for (int s = first; s < t; s++)
                    {
                        direction[cell++] =
                            positions[t] - positions[s] > band ? presence[t] * presence[s] * shape(t, s) : 0;
                    }
                }

                projection.Apply(direction);
                return direction;
            });
    }

    /// <summary>A unit's periods in the window, and how many of its rows come before them.</summary>
    private ReadOnlySpan<int> PeriodsOf(int unit, out int skipped)
    {
        ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
        static int Before(ReadOnlySpan<int> periods, int period) =>
            periods.BinarySearch(period) is var place && place < 0 ? ~place : place;

        skipped = width == layout.Periods ? 0 : Before(periods, first);
        return width == layout.Periods ? periods : periods[skipped..Before(periods, first + width)];
    }

    private int[] ByPattern(int[] units)
    {
        int[] order = [.. units];
        long[] keys = new long[units.Length];
        for (int k = 0; k < keys.Length; k++)
        {
            uint hash = 0;
            foreach (int period in PeriodsOf(units[k], out _))
            {
                hash = (hash + (uint)period + 1) * 0x9E3779B1;
            }

            keys[k] = ((long)hash << 31) + k;
        }

        Array.Sort(keys, order);
        return order;
    }

    /// <summary>One thread's sums.</summary>
    private sealed class Worker(FarWindow window, int[] places, Matrix columns)
    {
        private const int FewestPeriods = 4;

        private readonly FarProjection projection = new(window.width, window.band);
        private readonly UnitBasis basis = window.rows.NewBasis();
        private readonly double[] packed = new double[columns.Rows],
            sum = new double[columns.Rows],
            removed = new double[columns.Rows],
            scratch = new double[window.layout.Longest];

        /// <summary>Σ v.</summary>
        public double[] Total { get; } = new double[columns.Rows];

        /// <summary>The projection of Σ QQ'/m.</summary>
        public double[] Regressors { get; } = new double[columns.Rows];

        public double Own { get; private set; }

        /// <summary>Takes in units that have the same periods.</summary>
        public void Add(ReadOnlySpan<int> group)
        {
            Progress.Poll();
            ReadOnlySpan<int> periods = window.PeriodsOf(group[0], out _);
            if (periods.Length < FewestPeriods)
            {
                return;
            }

            projection.Prepare(periods, window.layout.Positions.Span, window.rows.Scales);
            if (projection.Dimensions == 0)
            {
                return;
            }

            int cells = FarProjection.Cells(periods.Length),
                step = ((group.Length - 1) / MostMeasured) + 1,
                measured = 0;
            Span<double> v = packed.AsSpan(0, cells),
                total = sum.AsSpan(0, cells),
                regressors = removed.AsSpan(0, cells);
            total.Clear();
            regressors.Clear();
            double own = 0;
            for (int k = 0; k < group.Length; k++)
            {
                if (k % step != 0 && places[group[k]] == 0)
                {
                    continue;
                }

                v.Clear();
                AddProducts(group[k], v, step == 1 ? regressors : []);
                (own, measured) =
                    k % step == 0 && group.Length > 1
                        ? (own + projection.SquaresLeft(v), measured + 1)
                        : (own, measured);
                Vectors.AddScaled(total, v, step == 1 ? 1 : 0);
                if (places[group[k]] > 0)
                {
                    projection.Apply(v);
                    Scatter(v, periods, columns.Cells[(places[group[k]] - 1)..], columns.Stride);
                }
            }

            if (step > 1)
            {
                SumProducts(group, periods.Length, total, regressors);
            }

            projection.Apply(total);
            Own += group.Length > 1 ? own * group.Length / measured : Vectors.SumOfSquares(total);
            Scatter(total, periods, Total, 1);
            if (window.rows.OwnRegressors > 0)
            {
                projection.Apply(regressors);
                Scatter(regressors, periods, Regressors, 1);
            }
        }

        /// <summary>Adds uu' + QQ'/m to <paramref name="v"/>, and QQ'/m to <paramref name="regressors"/> if there is one.</summary>
        private void AddProducts(int unit, Span<double> v, Span<double> regressors)
        {
            int length = window.PeriodsOf(unit, out int skipped).Length;
            FarProjection.AddSquare(v, window.rows[unit].Slice(skipped, length), 1);
            for (int k = 1, rank = Regress(unit, out double share); k < rank; k++)
            {
                FarProjection.AddSquare(v, basis[k].Slice(skipped, length), share);
                if (!regressors.IsEmpty)
                {
                    FarProjection.AddSquare(regressors, basis[k].Slice(skipped, length), share);
                }
            }
        }

        /// <summary>The same summed over many units, as matrix products.</summary>
        private void SumProducts(ReadOnlySpan<int> group, int length, Span<double> total, Span<double> regressors)
        {
            RowProducts.Builder products = new(length, group.Length, keepGram: true),
                bases = new(length, group.Length, keepGram: true);
            foreach (int unit in group)
            {
                window.PeriodsOf(unit, out int skipped);
                window.rows[unit].Slice(skipped, length).CopyTo(products.Next());
                for (int k = 1, rank = Regress(unit, out double share); k < rank; k++)
                {
                    Vectors.Affine(basis[k].Slice(skipped, length), bases.Next(), 0, 0, Math.Sqrt(share));
                }
            }

            Matrix removedSum = bases.Finish().Gram!;
            FarProjection.Pack(removedSum, regressors);
            FarProjection.Pack(products.Finish().Gram!.Add(removedSum), total);
        }

        /// <summary>Builds the unit's basis if it has regressors of its own, and returns its rank and 1/m.</summary>
        private int Regress(int unit, out double share)
        {
            share = 0;
            if (window.rows.OwnRegressors == 0)
            {
                return 1;
            }

            window.rows.BuildBasis(unit, basis, scratch);
            share = 1.0 / (window.layout.Length(unit) - basis.Rank);
            return basis.Rank;
        }

        /// <summary>Adds a matrix over a unit's periods into one over the window's.</summary>
        private void Scatter(ReadOnlySpan<double> v, ReadOnlySpan<int> periods, Span<double> target, int stride)
        {
            for (int t = 1, cell = 0; t < periods.Length; t++)
            {
                int row = FarProjection.Cells(periods[t] - window.first) - window.first;
                for (int s = 0; s < t; s++)
                {
                    target[(row + periods[s]) * stride] += v[cell++];
                }
            }
        }
    }
}
