namespace PanelNative.Numerics;

/// <summary>
/// Collects a stream of rows into cache-sized blocks, and hands each block on with its number of rows.
/// </summary>
internal sealed class RowBlocks(int width, int rows, Action<Matrix, int> consume)
{
    private readonly Matrix block = new(rows, width);
    private int filled;

    /// <summary>
    /// The rows that suit a product: a block in the first-level cache, or else the depth of a packed panel.
    /// </summary>
    public static int RowsFor(int width, int expectedRows) =>
        Math.Clamp(expectedRows, 1, width <= Products.Narrow ? Math.Max(64, 3584 / Matrix.Pad(width)) : Products.Depth);

    /// <summary>The row to fill next. It holds old values.</summary>
    public Span<double> Next()
    {
        if (filled == block.Rows)
        {
            Flush();
        }

        return block.Row(filled++);
    }

    public void Flush()
    {
        Progress.Poll();
        consume(block, filled);
        filled = 0;
    }
}
