using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>A regression's rows sorted by cluster, with their swept regressors and residuals.</summary>
internal sealed class ClusterRows
{
    private readonly int[] starts,
        rows;

    public ClusterRows(Sandwich sandwich, Grouping grouping)
    {
        Layout layout = sandwich.Layout;
        Budget.Require(8.0 * layout.Rows * (sandwich.Projection.Regressors + 5), "Standard errors cr2");
        (GroupOf, UnitOf, PeriodOf) = (
            grouping.OfRows(layout),
            Grouping.Unit.OfRows(layout),
            Grouping.Period.OfRows(layout)
        );
        (starts, rows) = Ranks.Sort(GroupOf, grouping.Count(layout));
        Regressors = Columns(layout, sandwich.Projection.Regressors);
        Residuals = LargePages.Uninitialised<double>(layout.Rows);
        sandwich.Reduce([], 0, () => new Copier(layout, [.. Regressors, Residuals], ReadData));
    }

    private delegate ReadOnlySpan<double> Reader(WeightedRows block, int column);

    public int Count => starts.Length - 1;

    public int[] GroupOf { get; }

    public int[] UnitOf { get; }

    public int[] PeriodOf { get; }

    public double[][] Regressors { get; }

    public double[] Residuals { get; }

    /// <summary>Ascending, so a unit's are together.</summary>
    public ArraySegment<int> this[int cluster] => new(rows, starts[cluster], starts[cluster + 1] - starts[cluster]);

    /// <summary>Each of these terms' weights a, for every row.</summary>
    public static double[][] Weights(Sandwich sandwich, int[] terms)
    {
        double[][] columns = Columns(sandwich.Layout, terms.Length);
        sandwich.Reduce(
            terms,
            0,
            () => new Copier(sandwich.Layout, columns, (block, term) => block.Weights(term, block.All))
        );
        return columns;
    }

    private static double[][] Columns(Layout layout, int count) =>
        [.. Enumerable.Range(0, count).Select(_ => LargePages.Uninitialised<double>(layout.Rows))];

    private ReadOnlySpan<double> ReadData(WeightedRows block, int column) =>
        column < Regressors.Length ? block.Regressor(column, block.All) : block.Residuals(block.All);

    private sealed class Copier(Layout layout, double[][] columns, Reader read) : IRowSums<Copier>
    {
        public void Add(WeightedRows rows)
        {
            for (int column = 0; column < columns.Length; column++)
            {
                read(rows, column).CopyTo(columns[column].AsSpan(layout.Start(rows.First)));
            }
        }

        public Copier Absorb(Copier other) => this;
    }
}
