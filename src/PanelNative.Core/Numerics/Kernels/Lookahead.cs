namespace PanelNative.Numerics;

/// <summary>
/// The memory that the next block will be read from, fetched a few lines at a time between a product's kernels. All at
/// once, the fetches would queue and the arithmetic would wait for them.
/// </summary>
internal sealed unsafe class Lookahead
{
    private double* run;
    private long stride;
    private int runsLeft,
        linesPerRun,
        done,
        steps,
        linesPerStep;

    /// <summary>Some runs of equal length, <paramref name="apart"/> values from each other. They may pass the end of the values.</summary>
    public void Aim(ReadOnlySpan<double> from, int runs, int runLength, long apart)
    {
        // A run that starts inside a line ends in one more.
        (runsLeft, linesPerRun, stride, done) = (runs, (runLength / Matrix.Line) + 1, apart, 0);
        run = (double*)Prefetch.End(from[..0]);

        // The last block's number of steps is the best guess of this one's.
        (linesPerStep, steps) = (1 + (runs * linesPerRun / Math.Max(1, steps)), 0);
    }

    public void Step()
    {
        steps++;
        for (int left = linesPerStep; left > 0 && runsLeft > 0;)
        {
            int count = Math.Min(left, linesPerRun - done);
            for (
                double* line = run + (done * Matrix.Line), end = line + (count * Matrix.Line);
                line < end;
                line += Matrix.Line
            )
            {
                Prefetch.Line(line);
            }

            left -= count;
            if ((done += count) == linesPerRun)
            {
                run += stride;
                (done, runsLeft) = (0, runsLeft - 1);
            }
        }
    }
}
