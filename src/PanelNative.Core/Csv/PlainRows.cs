using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using CsvHelper;

namespace PanelNative.Csv;

/// <summary>
/// One block of a file, parsed on the guess that each line is a row like those before. Its numbers go straight into
/// the room beyond their columns' ends, and its labels wait where they lie.
/// </summary>
internal sealed class PlainRows(CsvBody body)
{
    /// <summary>Column after column.</summary>
    private Cell[] cells = [];

    public ReadOnlyMemory<byte> Bytes { get; private set; }

    /// <summary>In its batch.</summary>
    public int End { get; private set; }

    public int Lines { get; private set; }

    /// <summary>In the file.</summary>
    public long LinesBefore { get; set; }

    /// <summary>In the blocks that are parsed beside it.</summary>
    public int RowsBefore { get; set; }

    /// <summary>The last row's first cell.</summary>
    public byte[] LastKey { get; private set; } = [];

    public void Hold(ReadOnlyMemory<byte> batch, int start, int end) => (Bytes, End) = (batch[start..end], end);

    /// <summary>It ends a line too, which <see cref="Lines"/> does not count.</summary>
    public bool HasLoneReturn =>
        Bytes.Span.Count((byte)'\r') is > 0 and var returns && returns != Bytes.Span.Count("\r\n"u8);

    public void CountLines() => Lines = Bytes.Span.Count((byte)'\n');

    public bool TryParse()
    {
        ReadOnlySpan<byte> text = Bytes.Span;
        if ((long)Lines * Math.Max(body.Width, body.Columns.Length) > text.Length || HasLoneReturn)
        {
            return false;
        }

        int count = Lines * body.Columns.Length;
        cells = cells.Length < count ? new Cell[count + (count / 8)] : cells;
        if (!(!text.Contains((byte)'"') && TrySplitAtSeparators()) && !TrySplitByParser())
        {
            return false;
        }

        Span<int> lines = body.RoomForLines.Slice(RowsBefore, Lines);
        for (int row = 0; row < lines.Length; row++)
        {
            lines[row] = (int)Math.Min(LinesBefore + row + 1, int.MaxValue);
        }

        return body.Columns.Index().All(column => column.Item.TryPlace(RowsBefore, Bytes.Span, CellsOf(column.Index)));
    }

    public ReadOnlySpan<Cell> CellsOf(int column) => cells.AsSpan(column * Lines, Lines);

    private static void Trim(ReadOnlySpan<byte> text, Span<Cell> column)
    {
        foreach (ref Cell cell in column)
        {
            (int start, int end) = (cell.Start, cell.Start + cell.Length);
            while (end > start && text[end - 1] is (byte)' ' or (byte)'\t' or (byte)'\r')
            {
                end--;
            }

            while (end > start && text[start] is (byte)' ' or (byte)'\t')
            {
                start++;
            }

            cell = new(start, end - start);
        }
    }

    private bool TrySplitAtSeparators()
    {
        ReadOnlySpan<byte> text = Bytes.Span;
        (int rows, int width, byte separator) = (Lines, body.Width, body.Separator);
        int[] ends = ArrayPool<int>.Shared.Rent(1 + (rows * width) + Separators.Spare);
        ends[0] = -1;
        bool plain = Separators.Find(text, separator, ends.AsSpan(1)) == rows * width;
        for (int row = 0; plain && row < rows; row++)
        {
            int start = ends[row * width] + 1,
                keyEnd = ends[(row * width) + 1],
                end = ends[(row + 1) * width];
            plain = text[end] == '\n' && body.IsPlain(text[start..keyEnd], text[keyEnd..end]);
        }

        bool padded = text.ContainsAny((byte)' ', separator == '\t' ? (byte)' ' : (byte)'\t'),
            returns = text.Contains((byte)'\r');
        for (int k = 0; plain && k < body.Columns.Length; k++)
        {
            Span<Cell> column = cells.AsSpan(k * rows, rows);
            for (int row = 0, at = body.Columns[k].Field; row < column.Length; row++, at += width)
            {
                column[row] = new(ends[at] + 1, ends[at + 1] - ends[at] - 1);
            }

            if (padded || (returns && body.Columns[k].Field == width - 1))
            {
                Trim(text, column);
            }
        }

        LastKey = plain ? [.. text[(ends[(rows - 1) * width] + 1)..ends[((rows - 1) * width) + 1]].Trim(" \t"u8)] : [];
        ArrayPool<int>.Shared.Return(ends);
        return plain;
    }

    private bool TrySplitByParser()
    {
        int[] fields = Array.ConvertAll(body.Columns, column => column.Field);
        ReadOnlySpan<byte> text = Bytes.Span;
        int rows = Lines;
        using var reader = CsvReader.Create(Bytes, body.Dialect);
        for (int row = 0; row < rows; row++)
        {
            if (!reader.Read() || !body.IsPlain(reader))
            {
                return false;
            }

            for (int k = 0; k < fields.Length; k++)
            {
                ReadOnlySpan<byte> cell = reader.GetRawSpan(fields[k]);
                cell = cell is [> (byte)'"', .., > (byte)'"'] ? cell : reader.GetSpan(fields[k]);
                nint start = cell.IsEmpty
                    ? 0
                    : Unsafe.ByteOffset(ref MemoryMarshal.GetReference(text), ref MemoryMarshal.GetReference(cell));

                // A cell with an escaped quote was rewritten elsewhere.
                if ((nuint)start >= (nuint)text.Length)
                {
                    return false;
                }

                cells[(k * rows) + row] = new((int)start, cell.Length);
            }
        }

        LastKey = [.. reader.GetSpan(0)];
        return true;
    }
}
