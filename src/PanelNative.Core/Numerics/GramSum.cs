namespace PanelNative.Numerics;

/// <summary>Σ vv' over a stream of rows v, multiplied a cache-sized block at a time.</summary>
internal sealed class GramSum(int width, int expectedRows)
{
    private const int BlockCells = 3584;
    private const int WideBlockRows = 2048;
    private const long CellsInAllParts = 1 << 21;

    private readonly Matrix lower = new(width, width);
    private readonly Matrix block = new(
        Math.Clamp(expectedRows, 1, width <= Products.Narrow ? Math.Max(64, BlockCells / Matrix.Pad(width)) : WideBlockRows), width);

    private int filled;

    /// <summary>How many partial sums to keep side by side. Wide ones are few, and thread inside instead.</summary>
    public static int Parts(int rows, int width)
    {
        long affordable = CellsInAllParts / ((long)width * width);
        return Work.Parts(rows / Math.Max(64, width), (long)rows * width, affordable < 8 ? 1 : (int)Math.Min(affordable, 32));
    }

    /// <summary>The row to fill next. It holds old values.</summary>
    public Span<double> Next()
    {
        if (filled == block.Rows)
        {
            Flush();
        }

        return block.Row(filled++);
    }

    public Matrix Finish()
    {
        Flush();
        return lower.Mirror();
    }

    private void Flush()
    {
        Products.AddLowerGram(block, filled, lower);
        filled = 0;
    }
}
