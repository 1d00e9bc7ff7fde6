using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// Tells the rows that a formula's lag, lead or diff could not reach from rows with missing data. The host sends only
/// the term's name and values, so the name bounds the shift, and the values show it: a column is shifted by k if it is
/// missing wherever the unit has no row k periods earlier.
/// </summary>
internal sealed class ShiftedColumns(RowOrder order, KeyCodes periods, int[] made)
{
    /// <summary>The rows that some shift cannot reach, and the columns that have such a shift. Null if there are none.</summary>
    public (bool[] Rows, string[] Names)? Find(Variable[] gappy, int rows)
    {
        Variable[] named = Array.FindAll(gappy, variable => IsShift(variable.Name));
        bool[] unreached = new bool[named.Length == 0 ? 0 : rows];
        string[] shifted = [.. named.Where(variable => Mark(variable, unreached)).Select(variable => variable.Name)];
        return shifted.Length == 0 ? null : (unreached, shifted);
    }

    public static bool IsShift(string term) => TermShifts.AreIn(term);

    /// <summary>Whether the <paramref name="count"/> rows that are marked are the units' first, as after a lag made by the user.</summary>
    public bool AreFirstRows(bool[] marked, int count) =>
        count > 1
        && count == order.Starts.Length - 1
        && Enumerable
            .Range(0, count)
            .All(unit => order.Starts[unit] < order.Starts[unit + 1] && marked[order.Row(order.Starts[unit])]);

    private bool Mark(Variable variable, bool[] unreached)
    {
        long span = periods.Positions.Length == 0 ? 0 : periods.Positions[^1] - periods.Positions[0];
        int longest = (int)Math.Clamp(span, 1, ShiftedRows.Longest);
        bool looksAhead = variable.Name.Contains("lead(", StringComparison.Ordinal) || variable.Name.Contains('-');
        int[] possible = [.. Enumerable.Range(-longest, (2 * longest) + 1).Where(shift => looksAhead || shift > 0)];
        bool found = false;
        foreach (int shift in TermShifts.Of(variable.Name, made.Length > 0 ? made : possible))
        {
            foreach (int row in Unreached(variable.Values.Span, shift))
            {
                unreached[row] = true;
                found = true;
            }
        }

        return found;
    }

    /// <summary>The rows without one so many periods earlier; none if the column has a value in any of them.</summary>
    private List<int> Unreached(ReadOnlySpan<double> values, int shift)
    {
        List<int> rows = [];
        (long[] positions, int[] periodAt) = (periods.Positions, order.Periods);
        for (int unit = 0; unit < order.Starts.Length - 1; unit++)
        {
            Progress.Poll(unit);
            int other = order.Starts[unit],
                end = order.Starts[unit + 1];
            for (int place = other; place < end; place++)
            {
                long wanted = positions[periodAt[place]] - shift;
                while (other < end - 1 && positions[periodAt[other]] < wanted)
                {
                    other++;
                }

                if (positions[periodAt[other]] == wanted)
                {
                    continue;
                }

                if (!double.IsNaN(values[order.Row(place)]))
                {
                    return [];
                }

                rows.Add(order.Row(place));
            }
        }

        return rows;
    }
}
