using System.Text;
using CsvHelper;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>Reads the table in a file as people save them, in one pass, keeping only the columns asked for.</summary>
internal static class CsvTable
{
    /// <summary>A path of "-" is standard input.</summary>
    public static Table Read(string path, Settings settings)
    {
        try
        {
            using Stream stream =
                path == "-"
                    ? Console.OpenStandardInput()
                    : new FileStream(
                        path,
                        FileMode.Open,
                        FileAccess.Read,
                        FileShare.ReadWrite | FileShare.Delete,
                        bufferSize: 0
                    );
            return Read(stream, settings);
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException
                || (error is ArgumentException && path.Length == 0)
            )
        {
            string cause =
                Directory.Exists(path) ? "it is a folder"
                : error is UnauthorizedAccessException ? "permission denied"
                : File.Exists(path) ? error.Message
                : "there is no such file";
            throw new PanelException($"Cannot read '{Phrase.OneLine(path)}': {cause}.");
        }
    }

    /// <summary>With <paramref name="blockBytes"/> 0, it is read row by row.</summary>
    public static Table Read(Stream stream, Settings settings, int blockBytes = CsvBlocks.UsualBytes)
    {
        var options = new CsvOptions(settings);
        try
        {
            var origin = new Origin();
            using CsvSource source = Unpacking.Open(stream, options, origin);
            return Read(source, options, origin, blockBytes);
        }
        catch (InvalidDataException)
        {
            throw new PanelException(
                "The workbook or archive is cut short or damaged, or uses a method other than deflate."
            );
        }
        catch (DecoderFallbackException)
        {
            throw new PanelException("The file starts as UTF-16 but does not go on so: it is cut short or damaged.");
        }
    }

    public static PanelException TooLong(long line) =>
        new(
            $"Line {line} is longer than the limit of {Phrase.Whole(CsvOptions.LongestLine)} bytes, or opens a quote "
                + "that is never closed."
        )
        {
            Rows = [line],
        };

    public static void RequireWidth(CsvReader reader, long line)
    {
        if (reader.FieldCount > CsvOptions.MostColumns)
        {
            throw new PanelException(
                $"Line {line} has {Phrase.Whole(reader.FieldCount)} columns; the limit is "
                    + $"{Phrase.Whole(CsvOptions.MostColumns)}."
            )
            {
                Rows = [line],
            };
        }
    }

    private static Table Read(CsvSource source, CsvOptions options, Origin origin, int blockBytes)
    {
        CsvHeader header = CsvHeader.Find(source, options, origin);
        int expectedRows = (int)Math.Min(int.MaxValue, 1.02 * source.Size / header.BytesPerRow);
        ReadingPlan plan = ReadingPlan.Of(header, options);
        foreach ((int field, ValueLabels labels) in ValueLabels.Given(options, header))
        {
            origin.Labels[field] = labels;
        }

        Array.ForEach(plan.Conditions, condition => condition.Adopt(origin));
        RowFilter? filter =
            plan is { Conditions: [], Indicators: null } && options.OnlyLines.Length == 0
                ? null
                : new(plan.Conditions, plan.Indicators, options.OnlyLines);
        expectedRows = filter is null ? expectedRows : 0;
        Growing<int> lines = new(expectedRows);
        ColumnReader[] readers =
        [
            .. plan.Fields.Select(column => new ColumnReader(
                column.Name,
                column.Field,
                column.FieldRole,
                options,
                lines,
                expectedRows,
                header.SampleMark
            )),
        ];

        List<PanelWarning> warnings = origin.Warnings;
        var body = new CsvBody(header, options, readers, lines, filter);

        // A filter keeps count of the rows that it has seen, so it must see them in turn.
        long linesRead = filter is null && blockBytes > 0 ? new CsvBlocks(body, source, blockBytes).Read() : 0;
        using (var reader = CsvReader.Create(source, body.Dialect, true))
        {
            body.Read(reader, linesRead);
        }

        body.Conclude(warnings);

        Array.ForEach(plan.Conditions, condition => condition.Conclude(warnings));
        plan.Indicators?.Conclude(options.Required);
        if (lines.Count == 0)
        {
            throw new PanelException(
                options.Where.Length > 0
                    ? "No row meets all the conditions in the option where."
                    : $"The file has no data rows below its header in line {header.Line}."
            );
        }

        Column[] columns = Finish(readers, header, options, origin);

        // A filter may have dropped the row that the blanks below it refer to.
        if (filter is null && !header.IsExact && options is { Wide: false, Unit: not null, Time: not null })
        {
            columns = Array.ConvertAll(
                columns,
                column =>
                    column.Name == options.Unit || column.Name == options.Time
                        ? FilledDown.Of(column, warnings)
                        : column
            );
        }

        (columns, ReadOnlyMemory<int> rowLines) = plan.Shape(columns, lines.Items);
        RequireDistinctNames(columns, header);
        if (WithoutTotals(columns, options, warnings) is { } kept)
        {
            ReadOnlyMemory<int> all = rowLines;
            columns = Array.ConvertAll(columns, column => Pivot.Take(column, kept));
            rowLines = Array.ConvertAll(kept, row => all.Span[row]);
        }

        // A second look at two lines has nothing to add to the first reading's warnings.
        return new(
            options.Lines is null ? columns : [.. columns, Column.Of(options.Lines, rowLines)],
            options.OnlyLines.Length > 0 ? [] : [.. warnings]
        );
    }

    private static Column[] Finish(ColumnReader[] readers, CsvHeader header, CsvOptions options, Origin origin)
    {
        Array.ForEach(readers, column => column.Settle(atEnd: true));
        Mark mark = MarkOfFile(header, readers, options, origin);
        var labelled = new LabelledColumns(options);
        List<Column> columns = [];
        foreach (ColumnReader reader in readers)
        {
            Column column = reader.Finish(mark, origin.Warnings);
            if (origin.Labels.TryGetValue(reader.Field, out ValueLabels? labels))
            {
                column = labelled.Apply(column, reader.Role, labels);
            }

            // A formula's dot would take in an empty margin, and leave no complete row.
            bool isSpacer =
                options.Terms.AreGiven && header.Names[reader.Field] == "" && reader.Numbers?.IsEmpty == true;
            if (!isSpacer || options.Sought.Contains(column.Name) || column.Name == options.Value)
            {
                columns.Add(column);
            }
        }

        labelled.Conclude(origin.Warnings);
        Percents.Report(readers, origin.Warnings);
        return [.. columns];
    }

    private static void RequireDistinctNames(Column[] columns, CsvHeader header)
    {
        if (columns.CountBy(column => column.Name).FirstOrDefault(pair => pair.Value > 1).Key is not { } twice)
        {
            return;
        }

        string[] places =
        [
            .. header.Names.Index().Where(name => name.Item == twice).Select(name => CsvHeader.ByPosition(name.Index)),
        ];
        throw new PanelException(
            $"Line {header.Line}: two columns are named {Phrase.Quote(twice)}. Rename one, or choose with the option columns"
                + (places.Length > 1 ? $", where they are {Phrase.Some(places, places.Length)}." : ".")
        )
        {
            Rows = [header.Line],
            Columns = [twice],
        };
    }

    /// <summary>The rows to keep, or null for all.</summary>
    private static int[]? WithoutTotals(Column[] columns, CsvOptions options, List<PanelWarning> warnings)
    {
        Column? unit = options.Wide ? columns[0] : Array.Find(columns, column => column.Name == options.Unit);
        Column? time = options.Wide ? columns[1] : Array.Find(columns, column => column.Name == options.Time);
        if (unit is null || time is null || options.OnlyLines.Length > 0)
        {
            return null;
        }

        Column[] values = Array.FindAll(columns, column => column.Type < ColumnType.Date && column.Name != time.Name);
        string? response = options.Terms.Response ?? options.Numeric.FirstOrDefault();
        return Totals.OtherRows(unit, time, values, response, warnings);
    }

    /// <summary>
    /// For a column that does not show its own decimal mark: the other columns', or else the point that goes with
    /// commas between fields.
    /// </summary>
    private static Mark MarkOfFile(CsvHeader header, ColumnReader[] readers, CsvOptions options, Origin origin)
    {
        Mark[] shown =
        [
            .. readers
                .Select(column => column.Numbers?.Shown ?? Mark.Unknown)
                .Append(header.SampleMark)
                .Where(mark => mark != Mark.Unknown)
                .Distinct(),
        ];
        bool assumed = shown.Length == 0 && (header.Delimiter == ',' || header.IsExact);
        if (!assumed && shown is not [Mark.Point])
        {
            return shown is [var only] ? only : Mark.Unknown;
        }

        // The points in a workbook's true numbers were written here, and say nothing of the numbers stored as text.
        if (
            (assumed || origin.Kind != FileKind.Text)
            && options.Decimal == Mark.Unknown
            && readers.FirstOrDefault(column => column.Numbers?.First(Form.CommaOrThousands) is not null)
                is { } doubtful
        )
        {
            (int row, string text) = doubtful.Numbers!.First(Form.CommaOrThousands)!.Value;
            origin.Warnings.Add(
                new(
                    "thousands_assumed",
                    doubtful.Fail(row, $"the comma in {Phrase.Quote(text)} was read as a thousands separator.").Message,
                    "If it is a decimal comma, set the option decimal."
                )
            );
        }

        return Mark.Point;
    }
}
