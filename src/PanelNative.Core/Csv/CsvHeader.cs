using CsvHelper;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>Where the table starts and how it is separated, judged from the first rows.</summary>
/// <param name="Delimiter">Between fields.</param>
/// <param name="Line">The header's.</param>
/// <param name="UnitsLine">A row of units of measurement below it, or 0.</param>
/// <param name="Names">Without any empty ones at the end.</param>
/// <param name="SampleMark">The decimal mark that the first rows show, in any column.</param>
/// <param name="BytesPerRow">On average.</param>
internal sealed record CsvHeader(
    char Delimiter,
    long Line,
    long UnitsLine,
    string[] Names,
    Mark SampleMark,
    double BytesPerRow
)
{
    private const int SampleRows = 300;

    public static CsvReaderOptions Dialect(char delimiter) =>
        new()
        {
            Separator = delimiter,
            HasHeader = false,
            TrimWhitespace = true,
            TrimInsideQuotes = true,
            TrackLineNumbers = true,
            MaxRecordSize = CsvOptions.LongestLine,
        };

    /// <summary>Names match despite case, spaces and underscores.</summary>
    public static string Loose(string name) =>
        string.Concat(name.Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '\uFEFF' or '\u200B')))
            .ToUpperInvariant();

    public static CsvHeader Find(CsvSource source, CsvOptions options)
    {
        (char delimiter, List<Row> rows) = Separate(source, options);
        Row header =
            options.HeaderLine == 0
                ? Choose(rows, [.. options.Required.Select(Loose)])
                : rows.Find(row => row.Line == options.HeaderLine)
                    ?? throw new PanelException(
                        $"Option 'header' points to line {options.HeaderLine}, which is empty, or not among the first "
                            + $"{SampleRows} rows."
                    )
                    {
                        Rows = [options.HeaderLine],
                    };
        Row[] below = [.. rows.Where(row => row.Line > header.Line)];
        Form[] forms = [.. below.SelectMany(row => row.Forms).Distinct()];
        return new(
            delimiter,
            header.Line,
            below.Length > 2 && IsUnitsRow(below[0], below[1]) ? below[0].Line : 0,
            header.Cells[..header.Extent],
            (forms.Contains(Form.Point), forms.Contains(Form.Comma)) switch
            {
                (true, false) => Mark.Point,
                (false, true) => Mark.Comma,
                _ => Mark.Unknown,
            },
            rows.Average(row => row.Bytes + 1.0)
        )
        {
            NumericFields =
            [
                .. Enumerable
                    .Range(0, header.Extent)
                    .Where(field =>
                        below.Select(row => row.Forms.ElementAtOrDefault(field)).ToArray() is var column
                        && column.Any(form => form < Form.Missing)
                        && !column.Contains(Form.Text)
                    ),
            ],
        };
    }

    /// <summary>The columns in which the first rows have numbers and no words.</summary>
    public int[] NumericFields { get; private init; } = [];

    public PanelException Unknown(string name) =>
        new(
            $"Unknown column {Phrase.Quote(name)}. The header in line {Line} has: {Phrase.Some(Names.Select(Phrase.Quote), Names.Length, shown: 40)}."
        )
        {
            Columns = [name],
        };

    public int IndexOf(string name, bool required = true)
    {
        int[] Matching(Func<string, bool> matches) =>
            [.. Enumerable.Range(0, Names.Length).Where(k => matches(Names[k]))];
        return (
            Matching(other => other == name) is { Length: > 0 } exact
                ? exact
                : Matching(other => Loose(other) == Loose(name))
        ) switch
        {
            [int only] => only,
            [] => !required ? -1 : throw Unknown(name),
            int[] several => throw new PanelException(
                $"Line {Line}: the name {Phrase.Quote(name)} fits columns {several[0] + 1} and {several[1] + 1} "
                    + $"({Phrase.Quote(Names[several[0]])} and {Phrase.Quote(Names[several[1]])}). "
                    + "Spell it exactly, or rename one of them."
            )
            {
                Rows = [Line],
                Columns = [Names[several[0]], Names[several[1]]],
            },
        };
    }

    private static (char, List<Row>) Separate(CsvSource source, CsvOptions options)
    {
        ReadOnlySpan<byte> head = source.Head.Span;
        char? hint = head.TrimStart((byte)'"')
            is [(byte)'s', (byte)'e', (byte)'p', (byte)'=', (byte)',' or (byte)';' or (byte)'\t' or (byte)'|', ..] text
            ? (char)text[4]
            : null;

        // Commas come last because they also appear inside numbers.
        char[] candidates = (options.Delimiter ?? hint) is { } given ? [given] : ['\t', ';', '|', ','];
        var readings = candidates
            .Select(delimiter => (Delimiter: delimiter, Rows: Sample(source, delimiter)))
            .Select(r =>
                (
                    r.Delimiter,
                    r.Rows,
                    Agreeing: r.Rows.Where(row => row.Cells.Length > 1)
                        .CountBy(row => row.Cells.Length)
                        .Select(c => c.Value)
                        .DefaultIfEmpty()
                        .Max()
                )
            )
            .ToArray();
        int best = readings.Max(reading => reading.Agreeing);
        if (readings.All(reading => reading.Rows.Count == 0))
        {
            throw source.HeadIsAll ? new PanelException("The file is empty.") : CsvTable.TooLong(1);
        }

        return best > 0 && readings.First(reading => reading.Agreeing >= 0.8 * best) is var chosen
            ? (chosen.Delimiter, chosen.Rows)
            : throw new PanelException(
                $"Line {readings.First(r => r.Rows.Count > 0).Rows[0].Line}: found no commas, semicolons or tabs "
                    + "between columns. Set the option delimiter."
            )
            {
                Rows = [readings.First(r => r.Rows.Count > 0).Rows[0].Line],
            };
    }

    private static List<Row> Sample(CsvSource source, char delimiter)
    {
        List<Row> rows = [];
        using var reader = CsvReader.Create(source.Head, Dialect(delimiter) with { MaxRecordSize = null });
        for (
            int cells = 0;
            rows.Count < SampleRows && (cells < 4 * CsvOptions.MostColumns || rows.Count < 8);
            cells += reader.FieldCount
        )
        {
            if (!reader.Read())
            {
                return source.HeadIsAll || rows.Count == 0 ? rows : rows[..^1];
            }

            CsvTable.RequireWidth(reader, reader.LineNumber);
            if (
                new Row(reader) is { Extent: > 0 } row
                && !(row.Line == 1 && row.Cells[0].StartsWith("sep=", StringComparison.Ordinal))
            )
            {
                rows.Add(row);
            }
        }

        return rows;
    }

    private static Row Choose(List<Row> rows, string[] wanted)
    {
        int Matches(Row row) => wanted.Length == 0 ? 0 : row.Cells.Select(Loose).Intersect(wanted).Count();
        Row[] wide = [.. rows.Where(row => row.Extent > 1)];
        int width = wide.CountBy(row => row.Extent).OrderBy(count => (count.Value, count.Key)).LastOrDefault().Key;
        if (
            wide.Where(row => Matches(row) > 0).MaxBy(row => (Matches(row), Math.Min(row.Extent, width))) is { } named
            && (Matches(named) > 1 || named.Extent >= width)
        )
        {
            return named;
        }

        // Titles are narrower than the table. Of several rows of words in a run, the one that reads most like names is
        // the header.
        Row[] table = [.. wide.SkipWhile(row => row.Extent < width || 2 * row.Filled <= width)];
        if (table.Length == 0)
        {
            throw new PanelException(
                $"Line {rows[0].Line}: found no row of column names. Set the option header to its line."
            )
            {
                Rows = [rows[0].Line],
            };
        }

        Row[] words = [.. table.Take(1).Concat(table.Skip(1).TakeWhile(row => row.OnlyWords))];
        Row header =
            words.Length == table.Length || words.Length > 4
                ? table[0]
                : words.MaxBy(row => (row.Names, !row.Cells[0].Contains(' ')))!;
        bool periodsAcross =
            header.Forms[0] is not Form.Integer
            && header.Numbers > 1
            && header.Forms.All(form => form is Form.Integer or >= Form.Missing);
        return
            header.Numbers == 0
            || periodsAcross
            || (header.Forms[0] == Form.Text && 2 * header.Numbers < header.Filled && header.Forms[1] != Form.Integer)
            ? header
            : throw new PanelException(
                $"Line {header.Line} looks like data, not column names. Add a header row with a name for every column, "
                    + "or set the option header to its line."
            )
            {
                Rows = [header.Line],
            };
    }

    private static bool IsUnitsRow(Row row, Row next) =>
        row.OnlyWords
        && row.Forms.Zip(next.Forms).Count(pair => pair.First == Form.Text && pair.Second < Form.Missing)
            >= Math.Min(2, next.Numbers)
        && next.Numbers > 1;

    private sealed class Row
    {
        private readonly byte[][] raw;
        private Form[]? forms;

        public Row(CsvReader reader)
        {
            (Line, Bytes) = (reader.LineNumber, reader.RawRecord.Length);
            raw = [.. Enumerable.Range(0, reader.FieldCount).Select(k => reader.GetSpan(k).ToArray())];
            Cells = Array.ConvertAll(raw, cell => CsvSource.Decode(cell));
            Extent = Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;
        }

        public long Line { get; }

        public int Bytes { get; }

        public string[] Cells { get; }

        public int Extent { get; }

        public Form[] Forms => forms ??= Array.ConvertAll(raw, cell => NumberText.Of(cell).Form);

        public int Filled => Cells.Count(cell => cell.Length > 0);

        public int Numbers => Forms.Count(form => form < Form.Missing);

        /// <summary>A data row can lack numbers too, but it then has a period or a missing value.</summary>
        public bool OnlyWords =>
            Cells.Zip(Forms, (cell, form) => cell == "" || (form == Form.Text && !IsDated(cell))).All(word => word);

        public int Names => Cells.Where(cell => cell is [not ('(' or '['), ..]).Distinct().Count();

        private static bool IsDated(string cell) =>
            cell.Length < 40 && PeriodLabel.Of(cell) is { Numbers.Length: > 1 } label && !label.Shape.Contains('?');
    }
}
