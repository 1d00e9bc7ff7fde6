using System.Buffers;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using CsvHelper;
using PanelNative.Numerics;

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

    private static readonly SearchValues<byte> NoteMarks = SearchValues.Create(" :#*"u8);

    private readonly List<OddRow> waiting = [];
    private readonly SearchValues<byte> blanks = SearchValues.Create([(byte)header.Delimiter, .. " \t\r"u8]);
    private readonly int width = header.Names.Length;
    private readonly int margin = header.Margin;
    private readonly byte[] firstName = Encoding.UTF8.GetBytes(header.Names[0]);
    private readonly int timeField = Array.Find(columns, column => column.Role == FieldRole.Time)?.Field ?? -1;
    private readonly List<long> totals = [];
    private long lastLine = header.Line;
    private long lastDataLine = header.LastLine;
    private long slippedLine;

    /// <summary>Among the rows that wait, the header of a narrower table below the data.</summary>
    private OddRow? otherHeader;
    private bool? numberedRows;
    private byte[] lastKey = [];

    public ColumnReader[] Columns => columns;

    public CsvReaderOptions Dialect { get; } =
        CsvHeader.Dialect(header.Delimiter) with
        {
            Encoding = new UTF8Encoding(false),
        };

    /// <summary>Every column knows its kind, and no earlier row can change what a plain one means.</summary>
    public bool ExpectsPlainRows =>
        waiting.Count == 0
        && lastLine == lastDataLine
        && margin == 0
        && numberedRows is not null
        && lines.Count > ColumnReader.Probation;

    public int Width => width;

    public byte Separator => (byte)header.Delimiter;

    public Span<int> RoomForLines => lines.Room;

    public void Reserve(int rows)
    {
        lines.Reserve(rows);
        Work.For(columns.Length, k => columns[k].Numbers?.Reserve(rows));
    }

    /// <summary>Whether a row is whole, sound, and neither empty nor like a note. Any thread may ask.</summary>
    public bool IsPlain(CsvReader reader)
    {
        int fields = reader.FieldCount;
        if (fields < width || fields > CsvOptions.MostColumns || reader.RawRecord.Length > CsvOptions.LongestField)
        {
            return false;
        }

        for (int field = 0; field < fields; field++)
        {
            if (reader.GetRawSpan(field) is [<= (byte)'"', ..] raw && Fault(raw, field) is not null)
            {
                return false;
            }
        }

        int extent = reader.GetRawSpan(fields - 1) is [> (byte)'"', ..] ? fields : Extent(reader, fields);
        return extent > 1
            && extent <= width
            && (reader.RawRecord is [>= (byte)'0' and <= (byte)'9', ..] || !MayOpenOtherRow(reader.GetSpan(0)));
    }

    /// <summary>The same for a row of the header's width with no quotes: its first cell, and all that follows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsPlain(ReadOnlySpan<byte> first, ReadOnlySpan<byte> rest) =>
        first.Length + rest.Length <= CsvOptions.LongestField
        && (rest is [.., >= (byte)'0' and <= (byte)'9'] || rest.ContainsAnyExcept(blanks))
        && (first is [>= (byte)'0' and <= (byte)'9', ..] || !MayOpenOtherRow(first.Trim(" \t"u8)));

    /// <summary>Takes in blocks that were parsed ahead.</summary>
    public void Keep(PlainRows[] blocks, int rows, long line)
    {
        lines.Keep(rows);
        Work.For(
            columns.Length,
            k => Array.ForEach(blocks, block => columns[k].Keep(block.Bytes.Span, block.CellsOf(k)))
        );
        (lastLine, lastDataLine, lastKey) = (line, line, blocks[^1].LastKey);
    }

    /// <summary>Reads a part of the file that starts after <paramref name="linesBefore"/> lines.</summary>
    public void Read(CsvReader reader, long linesBefore)
    {
        CellAt current = field => field < reader.FieldCount ? reader.GetSpan(field) : [];
        while (Next(reader, linesBefore))
        {
            if (lastLine <= Math.Max(header.LastLine, header.UnitsLine))
            {
                continue;
            }

            int extent = ExtentInTable(reader);
            if (extent == 0 || RepeatsHeader(reader, extent))
            {
                continue;
            }

            if (!header.IsExact && waiting.Count < MostNotes && InOtherTable(reader, extent))
            {
                waiting.Add(Held(reader, extent));
                otherHeader ??= waiting[^1];
            }
            else if (IsTotal(current, extent))
            {
                totals.Add(lastLine);
            }
            else if (!header.IsExact && MayBeNote(reader, extent) && waiting.Count < MostNotes)
            {
                waiting.Add(Held(reader, extent));
            }
            else
            {
                if (waiting.Count > 0)
                {
                    waiting.ForEach(Add);
                    waiting.Clear();
                    otherHeader = null;
                }

                foreach (ColumnReader column in Start(lastLine, reader.FieldCount, extent, current) ? columns : [])
                {
                    column.Add(column.Field < extent ? reader.GetSpan(column.Field) : []);
                }

                if (current(margin) is var key && !key.SequenceEqual(lastKey))
                {
                    lastKey = [.. key];
                    numberedRows ??= NumberText.Of(key).IsNumber;
                }
            }
        }
    }

    [GeneratedRegex(
        @"^(#|\*|```|(sources?|notes?|footnotes?|data from|last updated|quelle|fuente)\b(.*:|\s+\S+\s))",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex NoteOpening();

    /// <summary>The number of the first <paramref name="fields"/>, without any empty ones at their end.</summary>
    private static int Extent(CsvReader reader, int fields)
    {
        int extent = fields;
        while (extent > 0 && reader.GetSpan(extent - 1).IsEmpty)
        {
            extent--;
        }

        return extent;
    }

    private static bool OpensNote(ReadOnlySpan<byte> first) =>
        first.ContainsAny(NoteMarks) && NoteOpening().IsMatch(CsvSource.Decode(first));

    private static ReadOnlySpan<byte> WithoutMark(ReadOnlySpan<byte> first) =>
        first.StartsWith(Encoding.UTF8.Preamble) ? first[3..].Trim((byte)'"') : first;

    private OddRow Held(CsvReader reader, int extent) =>
        new(lastLine, [.. Enumerable.Range(0, reader.FieldCount).Select(k => reader.GetSpan(k).ToArray())], extent);

    /// <summary>It starts with a row of names after an empty line, and no later row is wider.</summary>
    private bool InOtherTable(CsvReader reader, int extent) =>
        otherHeader is not null
            ? extent <= otherHeader.Extent
            : lastLine > lastDataLine + waiting.Count + 1
                && lines.Count > 0
                && extent > margin + 1
                && extent < width
                && new SampleRow(reader).OnlyWords
                && !reader.GetSpan(margin).SequenceEqual(lastKey);

    /// <summary>A note, or the header again.</summary>
    private bool MayOpenOtherRow(ReadOnlySpan<byte> first) =>
        OpensNote(first) || WithoutMark(first).SequenceEqual(firstName);

    /// <summary>Leaves out any note beside the table.</summary>
    private int ExtentInTable(CsvReader reader)
    {
        int extent = Extent(reader, reader.FieldCount);
        if (extent <= width || reader.FieldCount != header.PaddedFields)
        {
            return extent;
        }

        extent = Extent(reader, width);
        if (extent > 0 && !reader.GetSpan(width).IsEmpty)
        {
            CheckSlip(reader, extent);
        }

        return extent;
    }

    /// <summary>The cell just beyond the names is a note, or else the last cell of a row that slipped to the right.</summary>
    private void CheckSlip(CsvReader reader, int extent)
    {
        // A word cannot have come from a column of numbers.
        if (NumberText.Of(reader.GetSpan(width)).Form == Form.Text && header.NumericFields.Contains(width - 1))
        {
            return;
        }

        int[] misplaced = Array.FindAll(header.WordFields, field => NumberText.Of(reader.GetSpan(field)).IsNumber);
        if (extent == width && misplaced is [var first, ..])
        {
            throw new PanelException(
                $"Line {lastLine}, column {Phrase.Quote(header.NameOf(first))}: the row seems to have slipped to the "
                    + "right, since it has a number among words here, and a cell beyond the last column. Move it back, "
                    + "or leave an empty column before a note."
            )
            {
                Rows = [lastLine],
                Columns = [header.NameOf(first)],
            };
        }

        slippedLine = slippedLine == 0 ? lastLine : slippedLine;
    }

    /// <summary>As where files were joined end to end, each perhaps with its byte order mark.</summary>
    private bool RepeatsHeader(CsvReader reader, int extent) =>
        WithoutMark(reader.GetSpan(0)).SequenceEqual(firstName)
        && firstName is not [>= (byte)'0' and <= (byte)'9', ..]
        && extent <= width
        && Enumerable
            .Range(1, width - 1)
            .All(field => header.Names[field] == (field < extent ? CsvSource.Decode(reader.GetSpan(field)) : ""));

    /// <summary>It has no period, and says that it sums up. <see cref="ColumnReader.TryPlace"/> leaves such rows to this reader.</summary>
    private bool IsTotal(CellAt cell, int extent)
    {
        if (timeField < 0 || !cell(timeField).IsEmpty)
        {
            return timeField >= 0 && Totals.IsSummary(cell(timeField));
        }

        return Enumerable.Range(0, extent).Any(field => Totals.IsSummary(cell(field)));
    }

    private bool Next(CsvReader reader, long linesBefore)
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
            throw CsvTable.TooLong(error.LineNumber > 0 ? linesBefore + error.LineNumber : lastLine + 1);
        }

        lastLine = linesBefore + reader.LineNumber;
        CsvTable.RequireWidth(reader, lastLine);
        if (
            lastLine >= header.Line
            && (reader.RawRecord.Length > CsvOptions.LongestField || reader.RawRecord.Contains((byte)'"'))
        )
        {
            for (int field = 0; field < reader.FieldCount; field++)
            {
                if (Fault(reader.GetRawSpan(field), field) is { } fault)
                {
                    throw new PanelException(
                        $"Line {lastLine}, column {(field < width ? Phrase.Quote(header.Names[field]) : field + 1)}: {fault}"
                    )
                    {
                        Rows = [lastLine],
                        Columns = [.. header.Names.Skip(field).Take(1)],
                    };
                }
            }
        }

        return true;
    }

    /// <summary>The parser recovers from a quote left open by swallowing the rows that follow.</summary>
    private string? Fault(ReadOnlySpan<byte> raw, int field)
    {
        raw = raw.Trim(" \t"u8);
        return raw is [(byte)'"', ..] && (raw.Length < 2 || raw[^1] != '"' || raw.Count((byte)'"') % 2 != 0)
                ? "a quote opens the field but does not close it."
            : raw.Length > CsvOptions.LongestField
                ? $"the field is longer than the limit of {Phrase.Whole(CsvOptions.LongestField)} bytes."
            : raw.ContainsAny("\r\n"u8)
            && raw.Count((byte)header.Delimiter) >= Math.Max(2, width - 1)
            && IsRead(field)
            && raw.ContainsAnyInRange((byte)'0', (byte)'9')
                ? "a quoted field runs over several lines and holds what look like other rows. Check for a stray quote."
            : null;
    }

    private bool IsRead(int field) => columns.Any(column => column.Field == field);

    private bool MayBeNote(CsvReader reader, int extent)
    {
        if (
            reader.FieldCount < width
            || extent <= margin + 1
            || extent > width
            || ((waiting.Count > 0 || IsSetApart(extent)) && !HasNumber(reader, extent))
        )
        {
            return true;
        }

        // A note with commas in it can be just as wide as the table.
        ReadOnlySpan<byte> first = reader.GetSpan(margin);
        return !first.SequenceEqual(lastKey)
            && OpensNote(first)
            && (first.Contains((byte)':') || !HasNumber(reader, extent));
    }

    /// <summary>It follows an empty line, and fills half of the table's width at most.</summary>
    private bool IsSetApart(int extent) => lastLine > lastDataLine + 1 && 2 * (extent - margin) <= width - margin;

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
            )
            {
                Rows = [line],
            };
        }

        if (fields < width && header.IsSpaced)
        {
            throw new PanelException(
                $"Line {line} has {fields} of the header's {width} fields. Between spaces, a blank cell does not show "
                    + "its column. Write NA in the blank cells, or save the table as CSV."
            )
            {
                Rows = [line],
            };
        }

        if (fields < width && !options.PadShortRows)
        {
            throw new PanelException(
                $"Line {line}, column {Phrase.Quote(header.Names[fields])}: the row ends after {fields} of the "
                    + $"header's {width} fields. "
                    + "If the rest are missing values, set the option short_rows to missing."
            )
            {
                Rows = [line],
                Columns = [header.Names[fields]],
            };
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
    public void Conclude(List<PanelWarning> warnings)
    {
        long nextLine = lastDataLine + 1;
        bool IsData(OddRow row)
        {
            if (row.Extent < margin + 2 || numberedRows == true)
            {
                return row.Extent > margin + 1 && NumberText.Of(row.Cells[margin]).IsNumber;
            }

            bool prose = NoteOpening().IsMatch(row.Text) || (row.Text.Contains(' ') && row.Line > nextLine);
            return row.Cells[margin].AsSpan().SequenceEqual(lastKey)
                || (!prose && 2 * row.Cells.Count(cell => NumberText.Of(cell).IsNumber) >= row.Extent - margin);
        }

        int data =
            waiting.FindLastIndex(row => (otherHeader is null || row.Line < otherHeader.Line) && IsData(row)) + 1;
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

        if (totals.Count > 0)
        {
            warnings.Add(
                new(
                    "skipped_totals",
                    $"Left out {Phrase.Count(totals.Count, "row")} of totals: {Phrase.Some(totals.Select(line => $"line {line}"), totals.Count)}.",
                    "Check that they hold no data."
                )
            );
        }

        if (slippedLine > 0)
        {
            warnings.Add(
                new(
                    "skipped_cells",
                    $"Line {slippedLine} has a cell just beyond the last column, which was not read.",
                    "Check that the row has not slipped to the right."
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
        public string Text => CsvSource.Decode(Array.Find(Cells, cell => cell.Length > 0));
    }
}
