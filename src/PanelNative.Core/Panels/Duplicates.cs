using System.Globalization;

namespace PanelNative.Panels;

/// <summary>Two rows for one unit and period. How they differ is nearly always why there are two.</summary>
internal static class Duplicates
{
    private const string Missing = "missing";

    public static PanelException Error(Levels units, int unit, Levels periods, int period, string noun, long[] rows) =>
        new(
            $"Duplicate rows: {Phrase.OneLine(units.Name)} {units.Show(unit)} has two rows for "
                + $"{Phrase.OneLine(periods.Name)} {periods.Show(period)} ({noun}s {rows[0]} and {rows[1]}). "
                + "Each unit may have one row a period."
        )
        {
            Code = "duplicate_rows",
            Rows = rows,
            Columns = [units.Name, periods.Name],
        };

    /// <summary>From any columns' values in the two rows. Empty if the rows are the same.</summary>
    public static string Explain(Column[] columns, bool inFile, string language)
    {
        // Words tell the kinds of row apart; numbers just follow.
        var differing = columns
            .Select(column => (column.Name, First: Cell(column, 0), Second: Cell(column, 1)))
            .Where(cell => cell.First != cell.Second)
            .OrderBy(cell => IsNoWord(cell.First) && IsNoWord(cell.Second))
            .ToArray();
        if (differing.Length == 0)
        {
            return "";
        }

        (string name, string first, string second) = differing[0];
        string others = Phrase.Some(differing.Skip(1).Select(cell => Phrase.Quote(cell.Name)), differing.Length - 1);
        string difference =
            $"They differ in {Phrase.Quote(name)} ({Phrase.Quote(first)} and {Phrase.Quote(second)})"
            + (others == "" ? "." : $", and in {others}.");
        if (inFile)
        {
            return $"{difference} To keep one kind, set the option where to \"{Phrase.OneLine($"{name}={first}")}\".";
        }

        return language == "r" ? $"{difference} Keep one kind with subset." : difference;
    }

    /// <summary>For a file's rows, where only the names of the columns that differ are known.</summary>
    public static string Explain(string[] names) =>
        $"They differ in {Phrase.Some(names.Select(Phrase.Quote), names.Length)}. Keep one kind with the option where.";

    private static bool IsNoWord(string cell) => cell is "" or Missing || Variable.LooksNumeric(cell);

    private static string Cell(Column column, int row)
    {
        if (column.HasLabels)
        {
            return column.Labels.ElementAtOrDefault(column.Ints.Span[row]) ?? Missing;
        }

        if (column.Type is ColumnType.Int32 or ColumnType.Int64)
        {
            bool narrow = column.Type == ColumnType.Int32;
            long whole = narrow ? column.Ints.Span[row] : column.Longs.Span[row];
            return whole == (narrow ? int.MinValue : long.MinValue)
                ? Missing
                : whole.ToString(CultureInfo.InvariantCulture);
        }

        double value = column.Doubles.Span[row];
        if (column.Type == ColumnType.Date && Calendar.IsDate(value))
        {
            return Calendar.Format(value);
        }

        return double.IsNaN(value) ? Missing : value.ToString(CultureInfo.InvariantCulture);
    }
}
