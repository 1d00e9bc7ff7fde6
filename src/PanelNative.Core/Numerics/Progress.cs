namespace PanelNative.Numerics;

/// <summary>
/// The host's line into one call: it hears of progress and can cancel. The host is only ever
/// called on its own thread, since R and Python accept nothing else.
/// </summary>
/// <param name="keepGoing">Gets the stage and the share of it done; returns false to cancel.</param>
internal sealed class Progress(Func<string, double, bool> keepGoing)
{
    private const int IntervalMilliseconds = 50;
    private const long CostlyOperations = 100_000;

    [ThreadStatic]
    private static Progress? current;

    private readonly int hostThread = Environment.CurrentManagedThreadId;
    private long nextReport = Environment.TickCount64 + IntervalMilliseconds;
    private volatile bool cancelled;
    private (string Step, double Done) announced = ("", 0);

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

    /// <summary>For a step of about so many <paramref name="operations"/>, which is cheap in most panels.</summary>
    public static void PollIfCostly(long operations)
    {
        if (operations > CostlyOperations)
        {
            Poll();
        }
    }

    /// <summary>Says how far a long loop has come, unless it is part of a threaded one, and polls. An empty stage ends it.</summary>
    public static void Report(string stage, double done)
    {
        if (current is { } progress && !Work.IsInsideLoop)
        {
            progress.Show(stage, done);
        }

        Poll();
    }

    /// <summary>Names a step of the whole call, which is shown whenever no loop within it has more to say.</summary>
    public static void Announce(string step, double done)
    {
        if (current is { } progress && !Work.IsInsideLoop)
        {
            progress.announced = (step, done);
            progress.Show("", 0);
        }
    }

    /// <summary>An empty stage returns to the step that was announced.</summary>
    public void Show(string stage, double done) => (Stage, Done) = stage == "" ? announced : (stage, done);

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
