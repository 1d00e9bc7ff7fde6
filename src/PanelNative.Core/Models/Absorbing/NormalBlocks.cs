using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// The matrix S = D'MD of an <see cref="Absorber"/>, as dense blocks on its diagonal. Columns are in one block if a unit
/// or a row links them, so firm + industry^year has a block of T columns for each industry.
/// </summary>
internal sealed class NormalBlocks
{
    /// <summary>So few columns are left in one block, which saves looking for links.</summary>
    private const int FewColumns = 64;

    /// <summary>A unit's products are added by whole rows of its block if it has one of every so many columns.</summary>
    private const int DenseShare = 6;

    private readonly Absorber absorber;
    private readonly int[] blockOf,
        placeOf,
        starts,
        columns;
    private readonly long[] offsets;

    public NormalBlocks(Absorber absorber)
    {
        this.absorber = absorber;
        (Layout layout, int width) = (absorber.Layout, absorber.Shared.Width);
        blockOf = width <= FewColumns || layout.Peers.Exist ? new int[width] : Link(absorber).Codes();
        (starts, columns) = Ranks.Sort(blockOf, width == 0 ? 0 : blockOf.Max() + 1);
        (placeOf, offsets) = (new int[width], new long[Count + 1]);
        for (int block = 0; block < Count; block++)
        {
            ReadOnlySpan<int> own = Columns(block);
            for (int place = 0; place < own.Length; place++)
            {
                placeOf[own[place]] = place;
            }

            offsets[block + 1] = offsets[block] + ((long)own.Length * Stride(block));
            Cost += Math.Pow(own.Length, 3) / 6;
        }

        Cost +=
            (double)absorber.Units.Count * layout.Rows * layout.Longest * Math.Pow(absorber.Shared.All.Length, 2) / 4;
    }

    public int Count => starts.Length - 1;

    /// <summary>About how many multiplications it takes to form and to factor the blocks.</summary>
    public double Cost { get; }

    public ReadOnlySpan<int> Columns(int block) => columns.AsSpan(starts[block]..starts[block + 1]);

    /// <summary>One pass over the rows.</summary>
    public Sums Form()
    {
        Budget.Require(24.0 * offsets[^1], "The equations of the effects");
        Sums sums = Work.Reduce(
            absorber.Layout.Units,
            absorber.Parts(offsets[^1]),
            (first, end) => new Sums(this).Add(first, end),
            (a, b) => a.Absorb(b)
        );
        return sums.Finish();
    }

    private static ConnectedSets Link(Absorber absorber)
    {
        (Layout layout, SharedTerm[] terms) = (absorber.Layout, absorber.Shared.All);
        var sets = new ConnectedSets(absorber.Shared.Width);
        bool byUnit = absorber.Units.Count > 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            int start = layout.Start(unit);
            foreach (SharedTerm term in terms)
            {
                for (int row = start, end = start + layout.Length(unit); row < end; row++)
                {
                    sets.Join(terms[0].Codes[byUnit ? start : row], term.First + term.Codes[row]);
                }
            }
        }

        return sets;
    }

    private int Stride(int block) =>
        Columns(block).Length < Matrix.Line ? Columns(block).Length : Matrix.Pad(Columns(block).Length);

    /// <summary>S is kept as a matrix A with S = A + A', so that a product can be added on either side of the diagonal.</summary>
    internal sealed class Sums(NormalBlocks blocks)
    {
        private readonly Layout layout = blocks.absorber.Layout;
        private readonly SharedTerm[] terms = blocks.absorber.Shared.All;
        private readonly double[] cells = new double[checked((int)blocks.offsets[^1])];

        /// <summary>Each column's sum of squares, before the units' terms are taken out.</summary>
        public double[] Squares { get; } = new double[blocks.blockOf.Length];

        /// <summary>The cell of S for two columns of one block.</summary>
        public double Between(int first, int second) =>
            cells[Cell(first, second)] + cells[Cell(second, first)] + (first == second ? Squares[first] : 0);

        public Sums Add(int first, int end)
        {
            AddRows(layout.Start(first), layout.Start(end));
            UnitTerms units = blocks.absorber.Units;
            int[] places = new int[layout.Longest * terms.Length];
            double[] products = new double[places.Length],
                spread = new double[Matrix.Pad(DenseShare * places.Length)];
            for (int unit = first; unit < end && terms.Length > 0; unit++)
            {
                Progress.Poll(layout.Longest > 64 ? 0 : unit);
                int block = blocks.blockOf[terms[0].Codes[layout.Start(unit)]];
                for (int term = 0; term < units.Count; term++)
                {
                    int count = Gather(unit, term, places, products);
                    Subtract(block, places.AsSpan(0, count), products, spread);
                }
            }

            return this;
        }

        public Sums Absorb(Sums other)
        {
            Vectors.Add(cells, other.cells);
            Vectors.Add(Squares, other.Squares);
            return this;
        }

        public Sums Finish()
        {
            layout.Peers.Total("equations of the effects", cells, Squares);
            return this;
        }

        private long Cell(int row, int column)
        {
            int block = blocks.blockOf[row];
            return blocks.offsets[block] + ((long)blocks.placeOf[row] * blocks.Stride(block)) + blocks.placeOf[column];
        }

        /// <summary>Adds D'D.</summary>
        private void AddRows(int start, int end)
        {
            for (int a = 0; a < terms.Length; a++)
            {
                (int[] codes, double[] values, int first) = (terms[a].Codes, terms[a].Values, terms[a].First);
                for (int row = start; row < end; row++)
                {
                    Squares[first + codes[row]] += values[row] * values[row];
                }

                foreach (SharedTerm other in terms.AsSpan(0, a))
                {
                    for (int row = start; row < end; row++)
                    {
                        cells[Cell(first + codes[row], other.First + other.Codes[row])] +=
                            values[row] * other.Values[row];
                    }
                }
            }
        }

        /// <summary>The products D'q of one of a unit's own terms q, with their places in its block. Gives their number.</summary>
        private int Gather(int unit, int own, int[] places, double[] products)
        {
            ReadOnlySpan<double> direction = blocks.absorber.Units.Column(own, unit);
            double scale = blocks.absorber.Units.Scale(own, unit);
            int count = 0;
            foreach (SharedTerm term in terms)
            {
                ReadOnlySpan<int> codes = term.Codes.AsSpan(layout.Start(unit), direction.Length),
                    placeOf = blocks.placeOf.AsSpan(term.First);
                ReadOnlySpan<double> values = term.Values.AsSpan(layout.Start(unit), direction.Length);
                for (int k = 0; k < codes.Length; k++)
                {
                    double product = values[k] * direction[k] * scale;
                    if (k > 0 && codes[k] == codes[k - 1])
                    {
                        products[count - 1] += product;
                    }
                    else
                    {
                        places[count] = placeOf[codes[k]];
                        products[count++] = product;
                    }
                }
            }

            return count;
        }

        /// <summary>Takes the outer product of those products from a block.</summary>
        private void Subtract(int block, ReadOnlySpan<int> places, double[] products, double[] spread)
        {
            int stride = blocks.Stride(block);
            Span<double> own = cells.AsSpan((int)blocks.offsets[block]);
            if (stride % Matrix.Line == 0 && stride <= DenseShare * places.Length)
            {
                SubtractRows(own, places, products, spread.AsSpan(0, stride));
                return;
            }

            for (int a = 0; a < places.Length; a++)
            {
                Span<double> row = own.Slice(places[a] * stride, stride);
                row[places[a]] -= products[a] * products[a] / 2;
                for (int b = 0; b < a; b++)
                {
                    row[places[b]] -= products[a] * products[b];
                }
            }
        }

        private static void SubtractRows(
            Span<double> block,
            ReadOnlySpan<int> places,
            double[] products,
            Span<double> spread
        )
        {
            spread.Clear();
            for (int a = 0; a < places.Length; a++)
            {
                spread[places[a]] += products[a];
            }

            Span<Vector<double>> lanes = Vectors.Lanes(spread),
                all = Vectors.Lanes(block);
            for (int a = 0; a < places.Length; a++)
            {
                Span<Vector<double>> row = all.Slice(places[a] * lanes.Length, lanes.Length);
                var factor = new Vector<double>(-products[a] / 2);
                for (int k = 0; k < lanes.Length; k++)
                {
                    row[k] = Vectors.MultiplyAdd(factor, lanes[k], row[k]);
                }
            }
        }
    }
}
