using CsvHelper;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>One of the first rows, from which the header is found.</summary>
internal sealed class SampleRow
{
    private readonly byte[][] raw;
    private Form[]? forms;

    public SampleRow(CsvReader reader)
    {
        (Line, Bytes) = (reader.LineNumber, reader.RawRecord.Length);
        OpensWithQuote = reader.RawRecord is [(byte)'"', ..];
        raw = [.. Enumerable.Range(0, reader.FieldCount).Select(k => reader.GetSpan(k).ToArray())];
        Cells = Array.ConvertAll(raw, cell => CsvSource.Decode(cell));
        Extent = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;
    }

    public long Line { get; }

    public int Bytes { get; }

    public bool OpensWithQuote { get; }

    public string[] Cells { get; }

    /// <summary>The number of cells, without any empty ones at the end.</summary>
    public int Extent { get; }

    public Form[] Forms => forms ??= Array.ConvertAll(raw, cell => NumberText.Of(cell).Form);

    public int Filled => Cells.Count(cell => cell.Length > 0);

    public int Numbers => Forms.Count(form => form < Form.Missing);

    /// <summary>A data row can lack numbers too, but it then has a period or a missing value.</summary>
    public bool OnlyWords => Enumerable.Range(0, Extent).All(k => Cells[k] == "" || IsWord(k));

    public int Names => Cells.Where(cell => cell is [not ('(' or '['), ..]).Distinct().Count();

    /// <summary>Empty beyond the row's end.</summary>
    public string this[int field] => field < Cells.Length ? Cells[field] : "";

    public static bool MostlyFill(SampleRow[] rows, int field) => 2 * rows.Count(row => row[field] != "") > rows.Length;

    public bool IsWord(int field) => field < Extent && Forms[field] == Form.Text && !IsDated(Cells[field]);

    /// <summary>A year, or a label such as 2001Q3.</summary>
    public bool IsPeriod(int field) =>
        (this[field] is ['1' or '2', _, _, _] && Forms[field] == Form.Integer)
        || (field < Extent && Forms[field] == Form.Text && IsDated(Cells[field]));

    private static bool IsDated(string cell) =>
        cell.Length < 40 && PeriodLabel.Of(cell) is { Numbers.Length: > 1 } label && !label.Shape.Contains('?');
}
