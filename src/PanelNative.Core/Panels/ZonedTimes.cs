using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Which clock times with a zone go by, so that a change of the clocks makes no gap and no duplicate.</summary>
internal static class ZonedTimes
{
    private const long Hour = 3_600_000,
        Day = 24 * Hour;

    /// <summary>
    /// The clock that keeps to fewer times of day: the local one for daily data, and UTC for hours, which repeat. Both
    /// are days since 1970, with NaN for missing.
    /// </summary>
    public static bool GoByLocalClock(ReadOnlySpan<double> local, ReadOnlySpan<double> universal)
    {
        if (HaveOneOffset(local, universal))
        {
            return true;
        }

        HashSet<long> instants = [],
            localTimes = [],
            universalTimes = [];
        for (int row = 0; row < local.Length; row++)
        {
            Progress.Poll(row);
            if (double.IsFinite(local[row] - universal[row]) && instants.Add(Milliseconds(universal[row])))
            {
                localTimes.Add(TimeOfDay(local[row]));
                universalTimes.Add(TimeOfDay(universal[row]));
            }
        }

        long[] ordered = [.. instants];
        Array.Sort(ordered);
        bool hourly = ordered.Skip(1).Zip(ordered, (later, earlier) => later - earlier).Any(step => step < 2 * Hour);
        return !hourly && localTimes.Count < Math.Max(2, universalTimes.Count);
    }

    private static bool HaveOneOffset(ReadOnlySpan<double> local, ReadOnlySpan<double> universal)
    {
        long? first = null;
        for (int row = 0; row < local.Length; row++)
        {
            double offset = local[row] - universal[row];
            if (double.IsFinite(offset))
            {
                first ??= Milliseconds(offset);
                if (Milliseconds(offset) != first)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private static long Milliseconds(double days) => (long)Math.Round(days * Day);

    private static long TimeOfDay(double days) => ((Milliseconds(days) % Day) + Day) % Day;
}
