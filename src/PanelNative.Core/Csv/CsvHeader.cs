using CsvHelper;

namespace PanelNative.Csv;

/// <summary>Where the table starts and how it is separated, judged from the first rows.</summary>
/// <param name="Delimiter">Between fields.</param>
/// <param name="Line">The header's.</param>
/// <param name="UnitsLine">A row of units of measurement below it, or 0.</param>
/// <param name="Names">Empty for a column that has none.</param>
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

    /// <summary>Names match despite case, spaces, underscores, and the # that NumPy puts before a header.</summary>
    public static string Loose(string name) =>
        string.Concat(
                Spelling
                    .Composed(name)
                    .TrimStart('#')
                    .Where(c => !char.IsWhiteSpace(c) && c is not ('_' or '\uFEFF' or '\u200B'))
            )
            .ToUpperInvariant();

    public static CsvHeader Find(CsvSource source, CsvOptions options, Origin origin)
    {
        (char delimiter, List<SampleRow> rows) = Separate(source, origin.Delimiter ?? options.Delimiter);
        bool isExact = origin.Kind == FileKind.Stata;
        HeaderRows header =
            isExact && options.HeaderLine == 0 ? HeaderRows.Of(rows[0]) : Locate(rows, options, origin.Warnings);
        SampleRow[] below = [.. rows.Where(row => row.Line > header.Last.Line)];
        int padded = PaddedWidth(header.Last, below);
        header = padded > 0 ? header with { Names = WithoutSummary(header.Names, below) } : header;
        string[] names = HasRowNames(header.Last, below, delimiter, origin.Warnings)
            ? ["", .. header.Names]
            : WithUnnamed(header, padded, below, options, origin.Warnings);
        bool hasUnits =
            !isExact
            && below.Length > 2
            && IsUnitsRow(below[0], below[1])
            && !below[0].Cells.SequenceEqual(header.Last.Cells);
        Form[] forms = [.. below.SelectMany(row => row.Forms.Take(names.Length)).Distinct()];
        SampleRow[] data = Array.FindAll(below, row => row.Numbers > 1);
        SampleRow[] whole = Array.FindAll(data, row => row[names.Length] == "");
        return new(
            delimiter,
            header.First.Line,
            hasUnits ? below[0].Line : 0,
            names,
            (forms.Contains(Form.Point), forms.Contains(Form.Comma)) switch
            {
                (true, false) => Mark.Point,
                (false, true) => Mark.Comma,
                _ => Mark.Unknown,
            },
            rows.Average(row => row.Bytes + 1.0)
        )
        {
            LastLine = header.Last.Line,
            IsExact = isExact,
            IsSpaced = origin.IsSpaced,
            WordFields = [.. Enumerable.Range(0, names.Length).Where(field => HasOnlyWords(whole, field))],
            PaddedFields = padded,
            Margin = names.TakeWhile((name, field) => name == "" && data.All(row => row[field] == "")).Count(),
            NumericFields =
            [
                .. Enumerable
                    .Range(0, names.Length)
                    .Where(field =>
                        below.Select(row => row.Forms.ElementAtOrDefault(field)).ToArray() is var column
                        && column.Any(form => form < Form.Missing)
                        && !column.Contains(Form.Text)
                    ),
            ],
        };
    }

    /// <summary>Of a header that takes several rows.</summary>
    public long LastLine { get; private init; }

    /// <summary>No line is a note.</summary>
    public bool IsExact { get; private init; }

    /// <summary>The columns are set apart by spaces, so a short row does not show which cell is blank.</summary>
    public bool IsSpaced { get; private init; }

    /// <summary>The columns in which the first rows have words and no numbers, but for rows that may have slipped.</summary>
    public int[] WordFields { get; private init; } = [];

    /// <summary>
    /// How many fields the header and the rows have, where a spreadsheet has padded them all alike; else 0. In such a
    /// row, what lies beyond the names is a note beside the table, and no sign of a stray separator.
    /// </summary>
    public int PaddedFields { get; private init; }

    /// <summary>The number of empty columns to the left of the table.</summary>
    public int Margin { get; private init; }

    /// <summary>The columns in which the first rows have numbers and no words.</summary>
    public int[] NumericFields { get; private init; } = [];

    /// <summary>Any column can be chosen by this name.</summary>
    public static string ByPosition(int field) => $"column{field + 1}";

    public string NameOf(int field) => Names[field] == "" ? ByPosition(field) : Names[field];

    public PanelException Unknown(string name) =>
        new(
            $"Unknown column {Phrase.Quote(name)}. The header in line {Line} has: {Phrase.Some(Names.Select((_, field) => Phrase.Quote(NameOf(field))), Names.Length, shown: 40)}."
        )
        {
            Columns = [name],
        };

    public int IndexOf(string name, bool required = true)
    {
        int[] Matching(Func<int, bool> matches) => [.. Enumerable.Range(0, Names.Length).Where(matches)];
        string loose = Loose(name);
        int[] fields = Matching(field => Names[field] == name);
        fields = fields.Length > 0 ? fields : Matching(field => Loose(Names[field]) == loose);
        fields = fields.Length > 0 ? fields : Matching(field => Loose(ByPosition(field)) == loose);
        return fields switch
        {
            [int only] => only,
            [] => !required ? -1 : throw Unknown(name),
            _ => throw Several(name, fields[0], fields[1]),
        };
    }

    private PanelException Several(string name, int first, int second) =>
        new(
            $"Line {Line}: the name {Phrase.Quote(name)} fits columns {first + 1} and {second + 1} "
                + $"({Phrase.Quote(Names[first])} and {Phrase.Quote(Names[second])}). "
                + (Names[first] == Names[second] ? "Call" : "Spell it exactly, or call")
                + $" the one that you mean {ByPosition(first)} or {ByPosition(second)}."
        )
        {
            Rows = [Line],
            Columns = [Names[first], Names[second]],
        };

    private static HeaderRows Locate(List<SampleRow> rows, CsvOptions options, List<PanelWarning> warnings)
    {
        if (options.HeaderLine != 0)
        {
            return HeaderRows.Of(
                rows.Find(row => row.Line == options.HeaderLine)
                    ?? throw new PanelException(
                        $"Option 'header' points to line {options.HeaderLine}, which is empty, or not among the first "
                            + $"{SampleRows} rows."
                    )
                    {
                        Rows = [options.HeaderLine],
                    }
            );
        }

        if (options.Wide && HeaderRows.Crossed(rows, options.Unit) is { } crossed)
        {
            return crossed;
        }

        string[] sought = [.. options.Sought.Select(Loose)];
        if (HeaderRows.Stacked(rows, sought) is { } stacked)
        {
            return stacked;
        }

        SampleRow header = Choose(rows, [.. options.Required.Select(Loose)], sought);
        return HeaderRows.Split(rows, header, sought, warnings) ?? HeaderRows.Of(header);
    }

    /// <summary>
    /// Leaves out a summary beside the table, as pandas' describe() makes one: it lies beyond an empty column, has words
    /// under no name for its rows' labels, repeats a name of the table, and ends before the table does.
    /// </summary>
    private static string[] WithoutSummary(string[] names, SampleRow[] below)
    {
        for (int labels = 2; labels + 1 < names.Length; labels++)
        {
            if (names[labels - 1] != "" || names[labels] != "" || names[labels + 1] == "")
            {
                continue;
            }

            SampleRow[] beside = Array.FindAll(below, row => row.Extent > labels - 1);
            bool isSummary =
                beside.Length > 0
                && beside[^1] != below[^1]
                && beside.All(row => row[labels - 1] == "" && row[labels] != "")
                && beside[0].IsWord(labels)
                && names[..labels].Intersect(names[labels..]).Any(name => name != "");
            if (isSummary)
            {
                return names[..(Array.FindLastIndex(names, labels, name => name != "") + 1)];
            }
        }

        return names;
    }

    private static bool HasOnlyWords(SampleRow[] rows, int field)
    {
        Form[] forms = [.. rows.Where(row => field < row.Extent).Select(row => row.Forms[field])];
        return forms.Contains(Form.Text) && forms.All(form => form >= Form.Missing);
    }

    private static int PaddedWidth(SampleRow header, SampleRow[] below) =>
        below.Count(row => row.Cells.Length == header.Cells.Length) > 0.9 * below.Count(row => row.Cells.Length > 1)
            ? header.Cells.Length
            : 0;

    /// <summary>Adds the columns to the right that have no name, if they adjoin the table and are mostly filled, or are asked for.</summary>
    private static string[] WithUnnamed(
        HeaderRows header,
        int padded,
        SampleRow[] below,
        CsvOptions options,
        List<PanelWarning> warnings
    )
    {
        string[] names = header.Names;
        int width = names.Length;
        while (width < padded && SampleRow.MostlyFill(below, width))
        {
            width++;
        }

        HashSet<string> sought = [.. options.Sought.Select(Loose)];
        string[] unasked =
        [
            .. Enumerable
                .Range(names.Length, width - names.Length)
                .Select(ByPosition)
                .Where(name => !sought.Contains(Loose(name))),
        ];
        if (unasked.Length > 0)
        {
            warnings.Add(
                new(
                    "unnamed_columns",
                    $"Most rows have cells beyond the names in line {header.Last.Line}, in {Phrase.Some(unasked, unasked.Length)}.",
                    "Check that the rows have not slipped to the right, as when a decimal comma splits a number in two."
                )
            );
        }

        for (int field = width; field < padded; field++)
        {
            width = sought.Contains(Loose(ByPosition(field))) ? field + 1 : width;
        }

        return [.. names, .. Enumerable.Repeat("", width - names.Length)];
    }

    /// <summary>
    /// R's write.table starts each row with its name, in quotes, and gives that column no field in the header. Without
    /// the quotes it is a guess, and between commas the extra field is as likely the rest of a decimal comma.
    /// </summary>
    private static bool HasRowNames(SampleRow header, SampleRow[] below, char delimiter, List<PanelWarning> warnings)
    {
        bool oneMore =
            header.Extent == header.Cells.Length
            && below.All(row => row.Cells.Length == header.Extent + 1)
            && 2 * below.Count(row => row.Extent > header.Extent) > below.Length
            && below.DistinctBy(row => row[0]).Count() == below.Length;
        if (!oneMore || below.Length < 3)
        {
            return false;
        }

        bool isCertain = below.All(row => row.OpensWithQuote && row.Forms[0] == Form.Integer);
        if (!isCertain && delimiter != ',')
        {
            warnings.Add(
                new(
                    "row_names_assumed",
                    $"Each row has one field more than the header in line {header.Line}, so the first was taken for the row's name.",
                    "If it is another column that lacks a name, add it."
                )
            );
        }

        return isCertain || delimiter != ',';
    }

    private static (char, List<SampleRow>) Separate(CsvSource source, char? known)
    {
        ReadOnlySpan<byte> head = source.Head.Span;
        char? hint = head.TrimStart((byte)'"')
            is [(byte)'s', (byte)'e', (byte)'p', (byte)'=', (byte)',' or (byte)';' or (byte)'\t' or (byte)'|', ..] text
            ? (char)text[4]
            : null;

        // Commas come last because they also appear inside numbers.
        char[] candidates = (known ?? hint) is { } given ? [given] : ['\t', ';', '|', ','];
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

    private static List<SampleRow> Sample(CsvSource source, char delimiter)
    {
        List<SampleRow> rows = [];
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
                new SampleRow(reader) is { Extent: > 0 } row
                && !(row.Line == 1 && row.Cells[0].StartsWith("sep=", StringComparison.Ordinal))
            )
            {
                rows.Add(row);
            }
        }

        return rows;
    }

    private static SampleRow Choose(List<SampleRow> rows, string[] wanted, string[] sought)
    {
        int Matches(SampleRow row) => wanted.Length == 0 ? 0 : row.Cells.Select(Loose).Intersect(wanted).Count();
        int Found(SampleRow row) => row.Cells.Select(Loose).Intersect(sought).Count();
        SampleRow[] wide = [.. rows.Where(row => row.Extent > 1)];
        int width = wide.CountBy(row => row.Extent).OrderBy(count => (count.Value, count.Key)).LastOrDefault().Key;
        if (
            wide.Where(row => Matches(row) > 0).MaxBy(row => (Matches(row), Math.Min(row.Extent, width), Found(row)))
                is { } named
            && (Matches(named) > 1 || named.Extent >= width)
        )
        {
            return named;
        }

        // Titles are narrower than the table. Of several rows of words in a run, the one that reads most like names is
        // the header.
        SampleRow[] table = [.. wide.SkipWhile(row => row.Extent < width || 2 * row.Filled <= width)];
        if (table.Length == 0)
        {
            throw new PanelException(
                $"Line {rows[0].Line}: found no row of column names. Set the option header to its line."
            )
            {
                Rows = [rows[0].Line],
            };
        }

        if (wide.LastOrDefault(row => row.Line < table[0].Line) is { } above && IsShortHeader(above, table[0]))
        {
            return above;
        }

        SampleRow[] words = [.. table.Take(1).Concat(table.Skip(1).TakeWhile(row => row.OnlyWords))];
        SampleRow header =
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

    /// <summary>The header is narrower than the rows where they have a column without a name, or notes beside them.</summary>
    private static bool IsShortHeader(SampleRow row, SampleRow next) =>
        row.Line == next.Line - 1
        && row.OnlyWords
        && row.Filled >= 3
        && 2 * row.Filled > next.Filled
        && Enumerable.Range(0, next.Extent).Any(field => next.Forms[field] < Form.Missing && !next.IsPeriod(field));

    private static bool IsUnitsRow(SampleRow row, SampleRow next) =>
        row.OnlyWords
        && row.Forms.Zip(next.Forms).Count(pair => pair.First == Form.Text && pair.Second < Form.Missing)
            >= Math.Min(2, next.Numbers)
        && next.Numbers > 1;
}
