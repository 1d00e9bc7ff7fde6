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

    public static Table Read(Stream stream, Settings settings)
    {
        var options = new CsvOptions(settings);
        try
        {
            using CsvSource source = CsvSource.Open(stream, options.Encoding);
            return Read(source, options);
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
        );

    public static void RequireWidth(CsvReader reader)
    {
        if (reader.FieldCount > CsvOptions.MostColumns)
        {
            throw new PanelException(
                $"Line {reader.LineNumber} has {Phrase.Whole(reader.FieldCount)} columns; the limit is "
                    + $"{Phrase.Whole(CsvOptions.MostColumns)}."
            );
        }
    }

    private static Table Read(CsvSource source, CsvOptions options)
    {
        CsvHeader header = CsvHeader.Find(source, options);
        int expectedRows = (int)Math.Min(int.MaxValue, 1.02 * source.Size / header.BytesPerRow),
            unitField = options.Unit is null ? 0 : header.IndexOf(options.Unit);
        Growing<int> lines = new(expectedRows);
        WideLayout? wide = options.Wide ? WideLayout.Of(header, unitField, options) : null;
        IEnumerable<(string Name, int Field, Role Role)> plan = wide is null
            ? Plan(header, options)
            : wide
                .Fields.Select(field => (header.Names[field], field, Role.Number))
                .Prepend((options.Unit ?? NameOf(header, 0), unitField, Role.Unit));
        ColumnReader[] readers =
        [
            .. plan.Select(column => new ColumnReader(
                column.Name,
                column.Field,
                column.Role,
                options,
                lines,
                expectedRows
            )),
        ];

        List<PanelWarning> warnings = [];
        using (
            var reader = CsvReader.Create(
                source,
                CsvHeader.Dialect(header.Delimiter) with
                {
                    Encoding = new UTF8Encoding(false),
                },
                true
            )
        )
        {
            new CsvBody(header, options, readers, lines).Read(reader, warnings);
        }

        if (lines.Count == 0)
        {
            throw new PanelException($"The file has no data rows below its header in line {header.Line}.");
        }

        Array.ForEach(readers, column => column.Settle());
        Mark mark = MarkOfFile(header, readers, options, warnings);
        (Column[] columns, ReadOnlyMemory<int> rowLines) = (
            [.. readers.Select(column => column.Finish(mark, warnings))],
            lines.Items
        );
        (columns, rowLines) = wide?.Lengthen(columns, rowLines, options) ?? (columns, rowLines);
        if (columns.CountBy(column => column.Name).FirstOrDefault(pair => pair.Value > 1).Key is { } twice)
        {
            throw new PanelException(
                $"Line {header.Line}: two columns are named {Phrase.Quote(twice)}. Rename one, or leave them out with "
                    + "the option columns."
            );
        }

        return new(options.Lines is null ? columns : [.. columns, Column.Of(options.Lines, rowLines)], [.. warnings]);
    }

    private static string NameOf(CsvHeader header, int field) =>
        header.Names[field] is "" ? $"column{field + 1}" : header.Names[field];

    /// <summary>A column that was asked for keeps the spelling it was asked by.</summary>
    private static IEnumerable<(string Name, int Field, Role Role)> Plan(CsvHeader header, CsvOptions options)
    {
        Role RoleOf(string name) =>
            name == options.Unit ? Role.Unit
            : name == options.Time ? Role.Time
            : options.Numeric.Contains(name) ? Role.Number
            : options.Text.Contains(name) ? Role.Text
            : Role.Any;

        (string Name, int Field, Role Role)[] asked =
        [
            .. options
                .Required.Select(name => (name, header.IndexOf(name), RoleOf(name)))
                .Concat(
                    options
                        .Optional.Except(options.Required)
                        .Select(name => (name, Field: header.IndexOf(name, required: false), Role.Any))
                        .Where(column => column.Field >= 0)
                ),
        ];
        IEnumerable<int> others =
            options.Columns.Length + options.Numeric.Length + options.Optional.Length > 0
                ? []
                : Enumerable.Range(0, header.Names.Length).Except(asked.Select(column => column.Field));
        return asked
            .Concat(others.Select(field => (NameOf(header, field), field, Role.Any)))
            .OrderBy(column => column.Item2);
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
