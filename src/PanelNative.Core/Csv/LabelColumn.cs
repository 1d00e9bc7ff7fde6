using System.IO.Hashing;
using System.Text;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>
/// A column's cells as codes into its distinct texts, which are kept as bytes until the end. A text is known by 96 bits
/// of its hash alone. Among a billion texts, two share those bits less than once in 10¹¹ readings.
/// </summary>
internal sealed class LabelColumn(int expectedRows)
{
    private const int CellsAhead = 32;

    private readonly CodeTable table = new();

    public List<byte[]> Cells { get; } = [];

    public Growing<int> Codes { get; } = new(expectedRows);

    public void Add(ReadOnlySpan<byte> cell) => Codes.Add(CodeOf(cell));

    public void Add(string cell) => Add(Encoding.UTF8.GetBytes(cell));

    public void Add(ReadOnlySpan<byte> text, ReadOnlySpan<Cell> cells)
    {
        Span<CodeTable.Key> keys = stackalloc CodeTable.Key[CellsAhead];
        Codes.Reserve(cells.Length);
        Span<int> codes = Codes.Room;
        for (int first = 0; first < cells.Length; first += CellsAhead)
        {
            int count = Math.Min(CellsAhead, cells.Length - first);
            for (int k = 0; k < count; k++)
            {
                keys[k] = KeyOf(cells[first + k].In(text));
                table.Expect(keys[k]);
            }

            for (int k = 0; k < count; k++)
            {
                codes[first + k] = CodeOf(cells[first + k].In(text), keys[k]);
            }
        }

        Codes.Keep(cells.Length);
    }

    public int CodeOf(ReadOnlySpan<byte> cell) => CodeOf(cell, KeyOf(cell));

    public int FirstRow(int code) => Codes.Items.Span.IndexOf(code);

    private CodeTable.Key KeyOf(ReadOnlySpan<byte> cell)
    {
        UInt128 hash = XxHash128.HashToUInt128(cell, table.Seed);
        return new((ulong)hash, (uint)(hash >> 64));
    }

    private int CodeOf(ReadOnlySpan<byte> cell, CodeTable.Key key)
    {
        int code = table.CodeOf(key);
        if (code == Cells.Count)
        {
            Cells.Add([.. cell]);
        }

        return code;
    }
}
