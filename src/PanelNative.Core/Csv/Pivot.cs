using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>Lines up the rows of several variables, so that each unit, or each unit and period, has one.</summary>
internal sealed class Pivot
{
    private readonly int[] groupOf;
    private readonly ReadOnlyMemory<int> lines;

    public Pivot(Column unit, Column? time, ReadOnlyMemory<int> lines)
    {
        (this.lines, groupOf) = (lines, new int[lines.Length]);
        Dictionary<(double, double), int> known = [];
        List<int> firsts = [];
        for (int row = 0; row < groupOf.Length; row++)
        {
            Progress.Poll(row);
            (double, double) key = (Key(unit, row), time is null ? 0 : Key(time, row));

            // A row with no key stays alone, for the fit to report.
            if (double.IsNaN(key.Item1 + key.Item2) || !known.TryGetValue(key, out groupOf[row]))
            {
                known[key] = groupOf[row] = firsts.Count;
                firsts.Add(row);
            }
        }

        Firsts = [.. firsts];
    }

    /// <summary>Each group's first row.</summary>
    public int[] Firsts { get; }

    public static Column Take(Column column, int[] rows) =>
        column.Doubles.IsEmpty
            ? column with
            {
                Ints = Array.ConvertAll(rows, row => column.Ints.Span[row]),
            }
            : column with
            {
                Doubles = Array.ConvertAll(rows, row => row < 0 ? double.NaN : column.Doubles.Span[row]),
            };

    /// <summary>Each group's row that <paramref name="holds"/> the variable, or −1.</summary>
    public int[] RowsOf(string name, Func<int, bool> holds, Func<int, int, string> difference)
    {
        int[] rows = [.. Firsts.Select(_ => -1)];
        foreach (int row in Enumerable.Range(0, groupOf.Length).Where(holds))
        {
            ref int known = ref rows[groupOf[row]];
            known =
                known < 0
                    ? row
                    : throw new PanelException(
                        $"Duplicate rows: lines {lines.Span[known]} and {lines.Span[row]} both give {Phrase.Quote(name)} for one unit and period. {difference(known, row)}"
                    )
                    {
                        Rows = [lines.Span[known], lines.Span[row]],
                        Columns = [name],
                    };
        }

        return rows;
    }

    /// <summary>An ordinary column must be the same in all of a group's rows that have it.</summary>
    public int[] RowsOf(Column column)
    {
        int[] rows = [.. Firsts];
        for (int row = 0; row < groupOf.Length; row++)
        {
            ref int known = ref rows[groupOf[row]];
            known =
                double.IsNaN(Key(column, known)) ? row
                : double.IsNaN(Key(column, row)) || Key(column, row) == Key(column, known) ? known
                : throw new PanelException(
                    $"Column {Phrase.Quote(column.Name)} differs between lines {lines.Span[known]} and {lines.Span[row]}, which are indicators of one unit and period."
                )
                {
                    Rows = [lines.Span[known], lines.Span[row]],
                    Columns = [column.Name],
                };
        }

        return rows;
    }

    /// <summary>A number that stands for the cell, with NaN for missing.</summary>
    public static double Key(Column column, int row) =>
        !column.Doubles.IsEmpty ? column.Doubles.Span[row]
        : column.HasLabels && column.Ints.Span[row] < 0 ? double.NaN
        : column.Ints.Span[row];
}
