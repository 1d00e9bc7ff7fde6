using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;

namespace PanelNative.Numerics;

/// <summary>
/// Threaded loops. Work is cut by its size alone and merged in order, so no result depends on the
/// thread count. Parallel.For is not used: its caller cannot report to the host while it waits,
/// and its pool ends the process when it cannot start a thread.
/// </summary>
internal static class Work
{
    public const int MostThreads = 1024;
    private const int MostParts = 64;
    private const long SmallestPart = 1 << 15;

    private static readonly BlockingCollection<Job> Invitations = [];
    private static readonly Lock Hiring = new();
    private static int helpers;

    [ThreadStatic]
    private static bool insideLoop;

    public static int Threads { get; set; } = Math.Min(Environment.ProcessorCount, MostThreads);

    public static bool IsInsideLoop => insideLoop;

    public static void For(int count, Action<int> body, string? stage = null)
    {
        if (count == 1 || insideLoop)
        {
            for (int index = 0; index < count; index++)
            {
                Progress.Poll();
                body(index);
            }
        }
        else if (count > 1)
        {
            new Job(count, body, stage).Run(Hire(Math.Min(Threads, count) - 1));
        }
    }

    /// <summary>
    /// How many parts to cut <paramref name="items"/> into, when they cost <paramref name="cost"/> in all.
    /// </summary>
    public static int Parts(int items, long cost, int most = MostParts) =>
        (int)Math.Clamp(cost / SmallestPart, 1, Math.Max(1, Math.Min(items, most)));

    public static void Ranges(int items, long cost, Action<int, int> body)
    {
        int parts = Parts(items, cost);
        For(parts, part => body(Edge(items, part, parts), Edge(items, part + 1, parts)));
    }

    /// <summary>Maps each part's range [first, end) to a summary and merges the summaries in order.</summary>
    public static T Reduce<T>(int items, int parts, Func<int, int, T> map, Func<T, T, T> merge, string? stage = null)
    {
        var results = new T[parts];
        For(parts, part => results[part] = map(Edge(items, part, parts), Edge(items, part + 1, parts)), stage);
        return results.Aggregate(merge);
    }

    private static int Edge(int items, int part, int parts) => (int)((long)items * part / parts);

    private static int Hire(int wanted)
    {
        lock (Hiring)
        {
            try
            {
                for (; helpers < wanted; helpers++)
                {
                    new Thread(Serve) { IsBackground = true, Name = "panelnative" }.UnsafeStart();
                }
            }
            catch (Exception error) when (error is OutOfMemoryException or ThreadStartException)
            {
                // Fewer threads give the same answer.
            }

            return Math.Min(wanted, helpers);
        }
    }

    private static void Serve()
    {
        while (true)
        {
            Invitations.Take().Drain();
        }
    }

    private sealed class Job(int count, Action<int> body, string? stage)
    {
        private const int WaitMilliseconds = 20;

        /// <summary>A loop without a name is shown only once it has run this long, so that short ones do not flicker.</summary>
        private const int UnnamedMilliseconds = 250;

        private readonly long started = Environment.TickCount64;
        private readonly Progress? progress = Progress.Current;
        private readonly TaskCompletionSource completion = new();
        private Action<int>? work = body;
        private Exception? failure;
        private int failedIndex = int.MaxValue;
        private int claimed;
        private int finished;

        private bool IsShown => stage is not null || Environment.TickCount64 - started >= UnnamedMilliseconds;

        public void Run(int helperCount)
        {
            Report(0);
            for (int helper = 0; helper < helperCount; helper++)
            {
                Invitations.Add(this);
            }

            Drain();
            while (!completion.Task.Wait(WaitMilliseconds))
            {
                progress?.Cancelled();
            }

            // A late helper may hold this job for long; it must not hold the job's data.
            work = null;
            if (IsShown)
            {
                progress?.Show("", 0);
            }

            if (failure is not null)
            {
                ExceptionDispatchInfo.Throw(failure);
            }
        }

        public void Drain()
        {
            Progress.Current = progress;
            insideLoop = true;
            for (int index; (index = Interlocked.Increment(ref claimed) - 1) < count;)
            {
                Attempt(index);

                // Before it counts as finished, so that no report comes after the loop has ended.
                Report((Volatile.Read(ref finished) + 1.0) / count);
                if (Interlocked.Increment(ref finished) == count)
                {
                    completion.SetResult();
                }
            }

            insideLoop = false;
        }

        private void Attempt(int index)
        {
            try
            {
                if (index < Volatile.Read(ref failedIndex))
                {
                    Progress.Poll();
                    work!(index);
                }
            }
            catch (Exception error)
            {
                // The earliest failure wins, so an error message does not depend on timing either.
                lock (Hiring)
                {
                    if (index < failedIndex)
                    {
                        (failedIndex, failure) = (index, error);
                    }
                }
            }
        }

        private void Report(double done)
        {
            if (IsShown)
            {
                progress?.Show(stage ?? "computing", done);
            }
        }
    }
}
