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
            using CsvSource source = Unpacking.Open(stream, options);
            return Read(source, options, blockBytes);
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

    private static Table Read(CsvSource source, CsvOptions options, int blockBytes)
    {
        CsvHeader header = CsvHeader.Find(source, options);
        int expectedRows = (int)Math.Min(int.MaxValue, 1.02 * source.Size / header.BytesPerRow);
        ReadingPlan plan = ReadingPlan.Of(header, options);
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
                expectedRows
            )),
        ];

        List<PanelWarning> warnings = [];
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

        Array.ForEach(readers, column => column.Settle());
        Mark mark = MarkOfFile(header, readers, options, warnings);
        (Column[] columns, ReadOnlyMemory<int> rowLines) = (
            [.. readers.Select(column => column.Finish(mark, warnings))],
            lines.Items
        );
        (columns, rowLines) = plan.Shape(columns, rowLines);
        if (columns.CountBy(column => column.Name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
        {
            throw new PanelException(
                $"Line {header.Line}: two columns are named {Phrase.Quote(twice)}. Rename one, or leave them out with "
                    + "the option columns."
            )
            {
                Rows = [header.Line],
                Columns = [twice],
            };
        }

        return new(options.Lines is null ? columns : [.. columns, Column.Of(options.Lines, rowLines)], [.. warnings]);
    }

    /// <summary>
    /// For a column that does not show its own decimal mark: the other columns', or else the point that goes with
    /// commas between fields.
    /// </summary>
    private static Mark MarkOfFile(
        CsvHeader header,
        ColumnReader[] readers,
        CsvOptions options,
        List<PanelWarning> warnings
    )
    {
        Mark[] shown =
        [
            .. readers
                .Select(column => column.Numbers?.Shown ?? Mark.Unknown)
                .Append(header.SampleMark)
                .Where(mark => mark != Mark.Unknown)
                .Distinct(),
        ];
        if (shown.Length > 0 || header.Delimiter != ',')
        {
            return shown is [var only] ? only : Mark.Unknown;
        }

        if (
            options.Decimal == Mark.Unknown
            && readers.FirstOrDefault(column => column.Numbers?.First(Form.CommaOrThousands) is not null)
                is { } doubtful
        )
        {
            (int row, string text) = doubtful.Numbers!.First(Form.CommaOrThousands)!.Value;
            warnings.Add(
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
