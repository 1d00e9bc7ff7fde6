using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>What absorbing found for each of a panel's columns. A fit keeps it, so that no later call solves again.</summary>
/// <param name="Multiples">The c of each column, one after another.</param>
/// <param name="RawSquares">As in <see cref="CrossProducts"/>.</param>
/// <param name="Rank">The degrees of freedom that the effects use.</param>
internal sealed record SolvedEffects(ReadOnlyMemory<double> Multiples, double[] RawSquares, long Rank);

/// <summary>A panel's columns times the roots of the weights, and without an <see cref="Models.Absorber"/>'s effects.</summary>
internal sealed class AbsorbedColumns
{
    /// <summary>Of a column's length, what solving for shared effects may leave even if they absorb all of it.</summary>
    private const double Leftover = 1e-8;

    private readonly Panel panel;

    /// <summary>Where there are intercepts, but none for the units: a value near each column's level.</summary>
    private readonly double[] origins;

    /// <summary>Shards must agree on the <paramref name="origins"/>.</summary>
    public AbsorbedColumns(Panel panel, Absorber absorber, double[]? origins = null, SolvedEffects? known = null)
    {
        (this.panel, Absorber) = (panel, absorber);
        this.origins = origins ?? [.. panel.Columns.Select(column => absorber.HasIntercepts ? column.Span[0] : 0)];
        Solved = known ?? Solve();
        if (Solved.Multiples.Length != (long)panel.Columns.Length * absorber.Shared.Width)
        {
            throw new PanelException("This fit's effects are damaged. Fit the model again.");
        }
    }

    public Absorber Absorber { get; }

    public SolvedEffects Solved { get; }

    /// <summary>A column's weighted mean, if an intercept is all that is absorbed.</summary>
    public double Mean(int column) => origins[column] + Solved.Multiples.Span[column];

    /// <summary>Writes one column for the rows of the units [first, end).</summary>
    public void Load(int column, int first, int end, Span<double> row)
    {
        Span<double> block = Level(column, first, end, row);
        int width = Absorber.Shared.Width;
        Absorber.Shared.Subtract(panel.Layout.Start(first), Solved.Multiples.Span.Slice(column * width, width), block);
        Absorber.RemoveUnitTerms(first, end, block);
    }

    /// <summary>Takes off a value that the intercepts absorb, so that a large level costs no digits, and then scales.</summary>
    private Span<double> Level(int column, int first, int end, Span<double> row)
    {
        Layout layout = panel.Layout;
        int start = layout.Start(first);
        ReadOnlySpan<double> values = panel.Columns[column].Span[start..layout.Start(end)];
        if (Absorber.Units.HasIntercepts)
        {
            for (int unit = first, at = 0; unit < end; at += layout.Length(unit++))
            {
                Vectors.Affine(values.Slice(at, layout.Length(unit)), row[at..], values[at], 0, 1);
            }
        }
        else
        {
            Vectors.Affine(values, row, origins[column], 0, 1);
        }

        Vectors.Multiply(row[..values.Length], Absorber.Roots.AsSpan(start));
        return row[..values.Length];
    }

    private SolvedEffects Solve()
    {
        (int count, int width) = (panel.Columns.Length, Absorber.Shared.Width);
        Budget.Require(16.0 * count * width, "The effects of each column");
        Sums sums = Work.Reduce(panel.Layout.Units, Absorber.Parts(width), Sum, (a, b) => a.Absorb(b));
        panel.Layout.Peers.Total("totals of the effects", [sums.Raw, sums.Levelled, .. sums.Totals]);
        Absorber.Solver.Solve(sums.Totals, sums.Levelled);

        double[] multiples = new double[checked(count * width)];
        for (int column = 0; column < count; column++)
        {
            sums.Totals[column].CopyTo(multiples, column * width);
        }

        double noise = width > 1 ? Leftover * Leftover / LeastSquares.RoundingOf(1) : 0;
        Vectors.AddScaled(sums.Raw, sums.Levelled, noise);
        return new(multiples, sums.Raw, Absorber.Rank);
    }

    private Sums Sum(int first, int end)
    {
        (Layout layout, int count) = (panel.Layout, panel.Columns.Length);
        var sums = new Sums(
            new double[count],
            new double[count],
            Array.ConvertAll(panel.Columns, _ => new double[Absorber.Shared.Width])
        );
        double[] row = new double[layout.BlockUnits * layout.Longest];
        for (int from = first; from < end; from += layout.BlockUnits)
        {
            Progress.Poll();
            int to = Math.Min(end, from + layout.BlockUnits),
                start = layout.Start(from);
            for (int column = 0; column < count; column++)
            {
                Span<double> block = row.AsSpan(0, layout.Start(to) - start);
                panel.Columns[column].Span.Slice(start, block.Length).CopyTo(block);
                Vectors.Multiply(block, Absorber.Roots.AsSpan(start));
                sums.Raw[column] += Vectors.SumOfSquares(block);

                sums.Levelled[column] += Vectors.SumOfSquares(Level(column, from, to, block));
                Absorber.RemoveUnitTerms(from, to, block);
                Absorber.Shared.AddTotals(start, block, sums.Totals[column]);
            }
        }

        return sums;
    }

    /// <summary>For each column: its weighted squares as given and without its level, and D'Mv.</summary>
    private sealed record Sums(double[] Raw, double[] Levelled, double[][] Totals)
    {
        public Sums Absorb(Sums other) =>
            new(
                Vectors.Add(Raw, other.Raw),
                Vectors.Add(Levelled, other.Levelled),
                [.. Totals.Zip(other.Totals, Vectors.Add)]
            );
    }
}
