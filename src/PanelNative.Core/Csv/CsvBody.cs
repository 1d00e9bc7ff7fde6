using System.Text.RegularExpressions;
using CsvHelper;

namespace PanelNative.Csv;

/// <summary>
/// Feeds the rows below the header to the columns. A row that may be a note waits: it is one only if no data follow it.
/// </summary>
internal sealed partial class CsvBody(
    CsvHeader header,
    CsvOptions options,
    ColumnReader[] columns,
    Growing<int> lines,
    RowFilter? filter
)
{
    private const int MostNotes = 10_000;

    private readonly List<OddRow> waiting = [];
    private readonly int width = header.Names.Length;
    private long lastLine = header.Line;
    private long lastDataLine = header.Line;
    private bool? numberedRows;
    private byte[] lastKey = [];

    public void Read(CsvReader reader, List<PanelWarning> warnings)
    {
        CellAt current = field => field < reader.FieldCount ? reader.GetSpan(field) : [];
        while (Next(reader))
        {
            if (reader.LineNumber <= Math.Max(header.Line, header.UnitsLine))
            {
                continue;
            }

            int extent = reader.FieldCount;
            while (extent > 0 && reader.GetSpan(extent - 1).IsEmpty)
            {
                extent--;
            }

            if (extent > 0 && MayBeNote(reader, extent) && waiting.Count < MostNotes)
            {
                waiting.Add(
                    new(
                        reader.LineNumber,
                        [.. Enumerable.Range(0, reader.FieldCount).Select(k => reader.GetSpan(k).ToArray())],
                        extent
                    )
                );
            }
            else if (extent > 0)
            {
                if (waiting.Count > 0)
                {
                    waiting.ForEach(Add);
                    waiting.Clear();
                }

                foreach (
                    ColumnReader column in Start(reader.LineNumber, reader.FieldCount, extent, current) ? columns : []
                )
                {
                    column.Add(column.Field < extent ? reader.GetSpan(column.Field) : []);
                }

                if (reader.GetSpan(0) is var key && !key.SequenceEqual(lastKey))
                {
                    lastKey = [.. key];
                    numberedRows ??= NumberText.Of(key).IsNumber;
                }
            }
        }

        Conclude(warnings);
    }

    [GeneratedRegex(
        @"^(#|\*|```|(sources?|notes?|footnotes?|data from|last updated|quelle|fuente)\b(.*:|\s+\S+\s))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoteOpening();

    private bool Next(CsvReader reader)
    {
        try
        {
            if (!reader.Read())
            {
                return false;
            }
        }
        catch (CsvFormatException error)
        {
            throw CsvTable.TooLong(error.LineNumber > 0 ? error.LineNumber : lastLine + 1);
        }

        lastLine = reader.LineNumber;
        CsvTable.RequireWidth(reader);
        if (
            lastLine >= header.Line
            && (reader.RawRecord.Length > CsvOptions.LongestField || reader.RawRecord.Contains((byte)'"'))
        )
        {
            for (int field = 0; field < reader.FieldCount; field++)
            {
                CheckField(reader.GetRawSpan(field).Trim(" \t"u8), field);
            }
        }

        return true;
    }

    /// <summary>The parser recovers from a quote left open by swallowing the rows that follow.</summary>
    private void CheckField(ReadOnlySpan<byte> raw, int field)
    {
        string? fault =
            raw is [(byte)'"', ..] && (raw.Length < 2 || raw[^1] != '"' || raw.Count((byte)'"') % 2 != 0)
                ? "a quote opens the field but does not close it."
            : raw.Length > CsvOptions.LongestField
                ? $"the field is longer than the limit of {Phrase.Whole(CsvOptions.LongestField)} bytes."
            : raw.ContainsAny("\r\n"u8)
            && raw.Count((byte)header.Delimiter) >= Math.Max(2, width - 1)
            && columns.Any(column => column.Field == field)
            && raw.ContainsAnyInRange((byte)'0', (byte)'9')
                ? "a quoted field runs over several lines and holds what look like other rows. Check for a stray quote."
            : null;
        if (fault is not null)
        {
            throw new PanelException(
                $"Line {lastLine}, column {(field < width ? Phrase.Quote(header.Names[field]) : field + 1)}: {fault}"
            );
        }
    }

    private bool MayBeNote(CsvReader reader, int extent)
    {
        if (
            reader.FieldCount < width
            || extent == 1
            || extent > width
            || (waiting.Count > 0 && !HasNumber(reader, extent))
        )
        {
            return true;
        }

        // A note with commas in it can be just as wide as the table.
        ReadOnlySpan<byte> first = reader.GetSpan(0);
        return !first.SequenceEqual(lastKey)
            && first.ContainsAny(" :#*"u8)
            && NoteOpening().IsMatch(CsvSource.Decode(first))
            && (first.Contains((byte)':') || !HasNumber(reader, extent));
    }

    private static bool HasNumber(CsvReader reader, int extent) =>
        Enumerable.Range(0, extent).Any(field => NumberText.Of(reader.GetSpan(field)).IsNumber);

    private void Add(OddRow row)
    {
        foreach (
            ColumnReader column in Start(
                row.Line,
                row.Cells.Length,
                row.Extent,
                field => field < row.Extent ? row.Cells[field] : []
            )
                ? columns
                : []
        )
        {
            column.Add(column.Field < row.Extent ? row.Cells[column.Field] : []);
        }
    }

    /// <summary>Checks a data row, and says whether it is wanted.</summary>
    private bool Start(long line, int fields, int extent, CellAt cell)
    {
        if (extent > width)
        {
            throw new PanelException(
                $"Line {line}, column {width + 1}: the row has {extent} fields, but the header in line {header.Line} "
                    + $"has {width}. "
                    + $"A {(header.Delimiter == '\t' ? "tab" : Phrase.Quote(header.Delimiter.ToString()))} inside a "
                    + "name or number needs quotes around it."
            );
        }

        if (fields < width && !options.PadShortRows)
        {
            throw new PanelException(
                $"Line {line}, column {Phrase.Quote(header.Names[fields])}: the row ends after {fields} of the "
                    + $"header's {width} fields. "
                    + "If the rest are missing values, set the option short_rows to missing."
            );
        }

        lastDataLine = line;
        if (filter?.Keeps(line, cell) == false)
        {
            return false;
        }

        lines.Add((int)Math.Min(line, int.MaxValue));
        return true;
    }

    /// <summary>
    /// What still waits is below the data, unless it is a data row that was cut short or has a field too many.
    /// </summary>
    private void Conclude(List<PanelWarning> warnings)
    {
        long nextLine = lastDataLine + 1;
        bool IsData(OddRow row)
        {
            if (row.Extent < 2 || numberedRows == true)
            {
                return row.Extent > 1 && NumberText.Of(row.Cells[0]).IsNumber;
            }

            bool prose = NoteOpening().IsMatch(row.Text) || (row.Text.Contains(' ') && row.Line > nextLine);
            return row.Cells[0].AsSpan().SequenceEqual(lastKey)
                || (!prose && 2 * row.Cells.Count(cell => NumberText.Of(cell).IsNumber) >= row.Extent);
        }

        int data = waiting.FindLastIndex(IsData) + 1;
        waiting[..data].ForEach(Add);
        if (waiting.Skip(data).TakeWhile(row => !NoteOpening().IsMatch(row.Text)).ToArray() is [var first, ..] doubtful)
        {
            warnings.Add(
                new(
                    "skipped_lines",
                    $"Read {Phrase.Count(doubtful.Length, "line")} below the table as notes, from line {first.Line}: "
                        + $"{Phrase.Quote(first.Text)}.",
                    "Check that they hold no data."
                )
            );
        }

        if (header.UnitsLine > 0)
        {
            warnings.Add(
                new(
                    "skipped_lines",
                    $"Read line {header.UnitsLine}, which has no numbers, as units of measurement.",
                    "Check that it holds no data."
                )
            );
        }
    }

    private sealed record OddRow(long Line, byte[][] Cells, int Extent)
    {
        public string Text => CsvSource.Decode(Cells[0]);
    }
}
