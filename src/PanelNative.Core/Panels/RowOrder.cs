using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>The user's rows in order of unit and period, without those whose key is missing.</summary>
/// <param name="Starts">Where each unit's rows begin, and their count last.</param>
/// <param name="Rows">The user's row at each place; null if the table was in order already.</param>
internal sealed record RowOrder(int[] Starts, int[]? Rows)
{
    public static RowOrder Of(KeyCodes units, KeyCodes periods, PanelInput input)
    {
        int[] starts = new int[units.Levels.Count + 1];
        return FindStartsIfSorted(units.Codes, periods.Codes, starts) ? new(starts, null) : Sort(units, periods, input);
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
            rows = LargePages.Uninitialised<int>(starts[^1]);
        for (int row = 0; row < units.Length; row++)
        {
            Progress.Poll(row);
            if ((units[row] | periods[row]) >= 0)
            {
                rows[next[units[row]]++] = row;
            }
        }

        Work.Ranges(
            starts.Length - 1,
            rows.Length,
            (first, end) =>
            {
                long[] keys = [];
                for (int unit = first; unit < end; unit++)
                {
                    Span<int> own = rows.AsSpan(starts[unit]..starts[unit + 1]);
                    keys = keys.Length < own.Length ? new long[own.Length] : keys;
                    for (int k = 0; k < own.Length; k++)
                    {
                        keys[k] = ((long)periods[own[k]] << 32) + own[k];
                    }

                    keys.AsSpan(0, own.Length).Sort();
                    for (int k = 0; k < own.Length; k++)
                    {
                        own[k] = (int)keys[k];
                        if (k > 0 && keys[k] >> 32 == keys[k - 1] >> 32)
                        {
                            throw new PanelException(
                                $"Duplicate rows: {Phrase.OneLine(unitKeys.Levels.Name)} {unitKeys.Levels.Show(unit)} has "
                                    + "two rows for "
                                    + $"{Phrase.OneLine(periodKeys.Levels.Name)} {periodKeys.Levels.Show(periods[own[k]])} "
                                    + $"({input.RowNoun}s {input.RowNumber(own[k - 1])} and {input.RowNumber(own[k])}). "
                                    + "Each unit may have one row a period."
                            );
                        }
                    }
                }
            }
        );
        return new(starts, rows);
    }
}
