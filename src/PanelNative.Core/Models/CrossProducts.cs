using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>All that least squares needs to know of some rows.</summary>
/// <param name="Factor">Of the swept regressors and response.</param>
/// <param name="RawSquares">Each column's sum of squares before sweeping, which says how much of it is rounding.</param>
internal sealed record CrossProducts(Triangle Factor, double[] RawSquares)
{
    /// <summary>About a quarter of a second's worth.</summary>
    private const double NoticeableOperations = 4e9;

    public static CrossProducts Of(Panel panel, Sweep sweep)
    {
        int width = panel.Columns.Length,
            parts = Triangle.MostParts(width, panel.Layout.Rows, 64);

        // Several parts show their own progress.
        bool shown = parts == 1 && (double)panel.Layout.Rows * width * width > NoticeableOperations;
        CrossProducts own = sweep.Reduce(
            () => new CrossProducts(new Triangle(width), new double[width]),
            (sums, block, first, end) =>
            {
                Range rows = panel.Layout.Start(first)..panel.Layout.Start(end);
                for (int column = 0; column < width && sweep.Absorbed is null; column++)
                {
                    sums.RawSquares[column] += Vectors.SumOfSquares(panel.Columns[column].Span[rows]);
                }

                sums.Factor.Absorb(block, rows.End.Value - rows.Start.Value);
                if (shown)
                {
                    Progress.Report(end < panel.Layout.Units ? "computing" : "", (double)end / panel.Layout.Units);
                }
            },
            (a, b) => a.Absorb(b),
            parts
        );
        CrossProducts all = own.Among(panel.Layout.Peers);
        return all with { RawSquares = sweep.Absorbed?.Solved.RawSquares ?? all.RawSquares };
    }

    /// <summary>
    /// Of the same regressors, all kept, with this panel's response. It takes one product with each, and no new factor.
    /// That loses digits with the regressors' condition number, so it serves draws and not estimates.
    /// </summary>
    public CrossProducts WithResponseOf(Panel panel, Sweep sweep)
    {
        int response = Factor.Size - 1;
        double[] column = sweep.Stream(
            () => new double[Factor.Size],
            (sums, room, first, end) =>
            {
                Span<double> swept = sweep.Column(response, first, end, room.Row(0));
                for (int k = 0; k < sums.Length; k++)
                {
                    sums[k] += Vectors.Dot(swept, sweep.Column(k, first, end, room.Row(1)));
                }
            },
            Vectors.Add
        );
        Factor.SolveTransposed(column.AsSpan(..response));
        column[response] = Math.Sqrt(Math.Max(0, column[response] - Vectors.SumOfSquares(column.AsSpan(..response))));
        Triangle factor = Factor.Copy();
        column.CopyTo(factor.Cells, response * Factor.Size);
        return new(factor, [.. RawSquares[..response], Vectors.SumOfSquares(panel.Response.Values.Span)]);
    }

    /// <summary>Of every shard's rows.</summary>
    public CrossProducts Among(Peers peers)
    {
        peers.Post("raw squares", RawSquares);
        return new(peers.Absorb("factor", Factor), RawSquares);
    }

    public CrossProducts Absorb(CrossProducts other) =>
        new(Factor.Absorb(other.Factor), Vectors.Add(RawSquares, other.RawSquares));
}
