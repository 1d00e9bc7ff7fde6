namespace PanelNative.Numerics;

/// <summary>Σ vv' over blocks of rows v.</summary>
internal sealed class GramSum(int width)
{
    /// <summary>Columns in a packed panel: a multiple of every kernel's block.</summary>
    public const int PanelWidth = 24;

    /// <summary>This many panels stay in the second-level cache while the others pass by.</summary>
    private const int PanelsPerTask = 8;
    private const long CellsInAllParts = 1 << 21;

    private readonly Matrix[] panels = new Matrix[width <= Products.Narrow ? 0 : (width + PanelWidth - 1) / PanelWidth];

    /// <summary>Only its lower triangle is complete.</summary>
    public Matrix Lower { get; } = new(width, width);

    /// <summary>Says where the next block will be read from, so that memory and arithmetic overlap.</summary>
    public Lookahead? Ahead { get; init; }

    /// <summary>How many partial sums to keep side by side. Wide ones are few, and thread inside instead.</summary>
    public static int Parts(int rows, int width)
    {
        long affordable = CellsInAllParts / ((long)width * width);
        return Work.Parts(
            rows / Math.Max(256, width),
            (long)rows * width,
            affordable < 8 ? 1 : (int)Math.Min(affordable, 32)
        );
    }

    /// <summary>A'A.</summary>
    public static Matrix Of(Matrix a) => Whole(a).Finish();

    /// <summary>‖A'A‖².</summary>
    public static double SquaresOf(Matrix a)
    {
        Matrix lower = Whole(a).Lower;
        return Enumerable
            .Range(0, lower.Rows)
            .Sum(i => (2 * Vectors.SumOfSquares(lower.Row(i)[..i])) + (lower[i, i] * lower[i, i]));
    }

    /// <summary>
    /// The lower triangle of S'S for a wide, square S, with each entry summed only over the rows of S before those of
    /// its own row's panel.
    /// </summary>
    public static Matrix OverEarlierRows(Matrix square)
    {
        var sum = new GramSum(square.Columns);
        sum.AddPanels(square, square.Rows, panel => panel * PanelWidth);
        return sum.Lower;
    }

    /// <summary>Takes in the first rows of a block.</summary>
    public void Add(Matrix block, int rows)
    {
        if (panels.Length == 0)
        {
            Products.Multiply(block, block, rows, Lower, 0, 0, add: true, lower: true, ahead: Ahead);
        }
        else
        {
            AddPanels(block, rows, _ => rows);
        }
    }

    public Matrix Finish() => Lower.Mirror();

    private static GramSum Whole(Matrix a)
    {
        var sum = new GramSum(a.Columns);
        sum.Add(a, a.Rows);
        return sum;
    }

    /// <summary><paramref name="rowsOf"/> says how many of the rows count for each panel of the sum's rows.</summary>
    private void AddPanels(Matrix block, int rows, Func<int, int> rowsOf)
    {
        int tasks = (panels.Length + PanelsPerTask - 1) / PanelsPerTask;
        for (int first = 0; first < rows; first += Products.Depth)
        {
            int depth = Math.Min(Products.Depth, rows - first);
            Work.For(tasks, task => Pack(block, first, depth, task * PanelsPerTask));
            Work.For(tasks, task => Multiply(task * PanelsPerTask, panel => Math.Min(depth, rowsOf(panel) - first)));
        }
    }

    /// <summary>One task's panels, from <paramref name="left"/> on, by every panel at or after them.</summary>
    private void Multiply(int left, Func<int, int> depthOf)
    {
        for (int i = left; i < panels.Length; i++)
        {
            int depth = depthOf(i);
            for (int j = left; depth > 0 && j <= i && j < left + PanelsPerTask; j++)
            {
                Products.Multiply(
                    panels[i],
                    panels[j],
                    depth,
                    Lower,
                    i * PanelWidth,
                    j * PanelWidth,
                    add: true,
                    lower: i == j,
                    j == left && i + 1 < panels.Length ? Prefetch.End(panels[i + 1].Cells[..0]) : 0
                );
            }
        }
    }

    private void Pack(Matrix block, int first, int depth, int firstPanel)
    {
        int end = Math.Min(panels.Length, firstPanel + PanelsPerTask);
        for (int panel = firstPanel; panel < end; panel++)
        {
            panels[panel] ??= new Matrix(
                Math.Min(Products.Depth, block.Rows),
                Math.Min(PanelWidth, width - (panel * PanelWidth))
            );
        }

        // Row by row, since one panel's short pieces of many rows would each wait for memory.
        for (int row = 0; row < depth; row++)
        {
            ReadOnlySpan<double> source = block.Row(first + row);
            for (int panel = firstPanel; panel < end; panel++)
            {
                source.Slice(panel * PanelWidth, panels[panel].Columns).CopyTo(panels[panel].Row(row));
            }
        }
    }
}
