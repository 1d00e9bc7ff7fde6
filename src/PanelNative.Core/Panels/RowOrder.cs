using System.Numerics;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>The user's rows in order of unit and period, without those whose key is missing.</summary>
/// <param name="Starts">Where each unit's rows begin, and their count last.</param>
/// <param name="Rows">The user's row at each place; null if the table was in order already.</param>
/// <param name="Periods">The period's code at each place.</param>
internal sealed record RowOrder(int[] Starts, int[]? Rows, int[] Periods)
{
    private const int RowsAhead = 24;

    public static RowOrder Of(KeyCodes units, KeyCodes periods, PanelInput input)
    {
        int[] starts = new int[units.Levels.Count + 1];
        return FindStartsIfSorted(units.Codes, periods.Codes, starts)
            ? new(starts, null, periods.Codes)
            : Sort(units, periods, input);
    }

    public int Row(int place) => Rows is null ? place : Rows[place];

    private static bool FindStartsIfSorted(int[] units, int[] periods, int[] starts)
    {
        starts[^1] = units.Length;
        return Work.Reduce(
            units.Length,
            Work.Parts(units.Length, units.Length),
            (first, end) =>
            {
                (int unit, int period) = first == 0 ? (-1, int.MaxValue) : (units[first - 1], periods[first - 1]);
                for (int row = first; row < end; period = periods[row++])
                {
                    if (units[row] != unit || periods[row] <= period)
                    {
                        if (units[row] <= unit || periods[row] < 0)
                        {
                            return false;
                        }

                        starts[unit = units[row]] = row;
                    }
                }

                return true;
            },
            (a, b) => a && b
        );
    }

    private static RowOrder Sort(KeyCodes unitKeys, KeyCodes periodKeys, PanelInput input)
    {
        int[] units = unitKeys.Codes,
            periods = periodKeys.Codes,
            starts = new int[unitKeys.Levels.Count + 1];
        for (int row = 0; row < units.Length; row++)
        {
            Progress.Poll(row);
            starts[units[row] + 1] += (units[row] | periods[row]) >= 0 ? 1 : 0;
        }

        for (int unit = 1; unit < starts.Length; unit++)
        {
            starts[unit] += starts[unit - 1];
        }

        int[] next = [.. starts],
            rows = LargePages.Uninitialised<int>(starts[^1]),
            sorted = LargePages.Uninitialised<int>(starts[^1]);
        long[] keys = LargePages.Uninitialised<long>(starts[^1]);
        for (int row = 0; row < units.Length; row++)
        {
            Progress.Poll(row);
            if (row + (2 * RowsAhead) < units.Length)
            {
                Prefetch.At<int>(next, units[row + (2 * RowsAhead)]);
                Prefetch.At<long>(keys, next[Math.Max(0, units[row + RowsAhead])]);
            }

            if ((units[row] | periods[row]) >= 0)
            {
                keys[next[units[row]]++] = ((long)periods[row] << 32) + row;
            }
        }

        Work.Ranges(
            starts.Length - 1,
            rows.Length,
            (first, end) =>
            {
                long[] byPeriod = new long[periodKeys.Levels.Count <= 64 ? 64 : 0];
                for (int unit = first; unit < end; unit++)
                {
                    Span<long> own = keys.AsSpan(starts[unit]..starts[unit + 1]);
                    if (byPeriod.Length == 0 || !TryPlace(own, byPeriod))
                    {
                        own.Sort();
                    }

                    for (int k = starts[unit]; k < starts[unit + 1]; k++)
                    {
                        (rows[k], sorted[k]) = ((int)keys[k], (int)(keys[k] >> 32));
                        if (k > starts[unit] && sorted[k] == sorted[k - 1])
                        {
                            throw Duplicates.Error(
                                unitKeys.Levels,
                                unit,
                                periodKeys.Levels,
                                sorted[k],
                                input.RowNoun,
                                [input.RowNumber(rows[k - 1]), input.RowNumber(rows[k])]
                            );
                        }
                    }
                }
            }
        );
        return new(starts, rows, sorted);
    }

    /// <summary>Sorts without comparing, by a slot for each of at most 64 periods. False if a period comes twice.</summary>
    private static bool TryPlace(Span<long> keys, long[] byPeriod)
    {
        ulong present = 0;
        foreach (long key in keys)
        {
            byPeriod[key >> 32] = key;
            present |= 1UL << (int)(key >> 32);
        }

        if (BitOperations.PopCount(present) < keys.Length)
        {
            return false;
        }

        for (int k = 0; present != 0; present &= present - 1)
        {
            keys[k++] = byPeriod[BitOperations.TrailingZeroCount(present)];
        }

        return true;
    }
}
