namespace PanelNative.Numerics;

/// <summary>
/// The host's line into one call: it hears of progress and can cancel. The host is only ever
/// called on its own thread, since R and Python accept nothing else.
/// </summary>
/// <param name="keepGoing">Gets the stage and the share of it done; returns false to cancel.</param>
internal sealed class Progress(Func<string, double, bool> keepGoing)
{
    private const int IntervalMilliseconds = 50;

    [ThreadStatic]
    private static Progress? current;

    private readonly int hostThread = Environment.CurrentManagedThreadId;
    private long nextReport = Environment.TickCount64 + IntervalMilliseconds;
    private volatile bool cancelled;

    public static Progress? Current
    {
        get => current;
        set => current = value;
    }

    public string Stage { get; set; } = "";

    public double Done { get; set; }

    /// <summary>Call from any loop that can run long.</summary>
    public static void Poll()
    {
        if (current?.Cancelled() == true)
        {
            throw new OperationCanceledException();
        }
    }

    /// <summary>For loops whose single steps are too cheap to poll on.</summary>
    public static void Poll(int step)
    {
        if ((step & 0x3FFF) == 0)
        {
            Poll();
        }
    }

    public bool Cancelled()
    {
        if (!cancelled && Environment.CurrentManagedThreadId == hostThread && Environment.TickCount64 >= nextReport)
        {
            cancelled = !keepGoing(Stage, Done);
            nextReport = Environment.TickCount64 + IntervalMilliseconds;
        }

        return cancelled;
    }
}
