using System.Globalization;
using System.Text;
using ExcelDataReader;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>Writes one sheet of an Excel workbook as tab-separated text, a line for each row, so that one reader judges both.</summary>
internal static class Workbook
{
    private const int HeaderRows = 50;

    // The library looks up Windows code pages as it starts.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Stream AsText(Stream file, CsvOptions options, Action<long> requireSize)
    {
        try
        {
            file.Position = 0;
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(file, new() { LeaveOpen = true });
            int sheet = Choose(reader, options);
            reader.Reset();
            for (int skipped = 0; skipped < sheet; skipped++)
            {
                reader.NextResult();
            }

            var text = new MemoryStream();
            using (var writer = new StreamWriter(text, leaveOpen: true))
            {
                while (reader.Read())
                {
                    Progress.Poll();
                    requireSize(text.Length);
                    writer.Write(
                        string.Join(
                            '\t',
                            Cells(reader)
                                .Select(cell =>
                                    cell.AsSpan().ContainsAny("\t\"")
                                        ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                                        : cell
                                )
                        ) + "\n"
                    );
                }
            }

            text.Position = 0;
            return text;
        }
        catch (Exception error)
            when (error is not (PanelException or OperationCanceledException or OutOfMemoryException))
        {
            throw new PanelException(
                $"The workbook is damaged, locked by a password, or not Excel's: {Phrase.OneLine(error.Message).TrimEnd('.')}."
            );
        }
    }

    private static IEnumerable<string> Cells(IExcelDataReader reader) =>
        Enumerable
            .Range(0, reader.FieldCount)
            .Select(k =>
                reader.GetValue(k) switch
                {
                    null => reader.GetCellError(k) is { } error
                        ? error == CellError.NA
                            ? "#N/A"
                            : $"#{error}!"
                        : "",
                    double number => number.ToString("R", CultureInfo.InvariantCulture) is var text
                    && text is [.., '.', _, _, _]
                    && !text.Contains('E')
                        ? text + "0"
                        : text,
                    DateTime date => Panels.Calendar.Format(Panels.Calendar.Days(date)),
                    bool flag => flag ? "1" : "0",
                    var other => Convert.ToString(other, CultureInfo.InvariantCulture)!.ReplaceLineEndings(" "),
                }
            );

    /// <summary>The sheet named; else the only one with a table, or with the columns asked for, or the one called Data.</summary>
    private static int Choose(IExcelDataReader reader, CsvOptions options)
    {
        List<(int Place, string Name, HashSet<string> Words)> sheets = [];
        do
        {
            HashSet<string> words = [];
            for (int row = 0; row < HeaderRows && reader.Read(); row++)
            {
                words.UnionWith(Cells(reader).Where(cell => cell != "").Select(CsvHeader.Loose));
            }

            sheets.Add((sheets.Count, reader.Name, words));
        } while (reader.NextResult());

        string[] keys =
        [
            .. new[] { options.Unit, options.Wide ? null : options.Time }.OfType<string>().Select(CsvHeader.Loose),
        ];
        var chosen = sheets.FindAll(sheet =>
            options.Sheet is null
                ? sheet.Words.Count > 0
                : CsvHeader.Loose(sheet.Name) == CsvHeader.Loose(options.Sheet)
        );
        if (chosen.Count == 0 && int.TryParse(options.Sheet, out int number))
        {
            chosen = sheets.FindAll(sheet => sheet.Place + 1 == number);
        }

        if (chosen.Count > 1)
        {
            chosen = chosen.FindAll(sheet => sheet.Words.IsSupersetOf(keys));
        }

        if (chosen.Count > 1)
        {
            chosen = chosen.FindAll(sheet => CsvHeader.Loose(sheet.Name) == "DATA");
        }

        return chosen is [var only]
            ? only.Place
            : throw new PanelException(
                $"The workbook has the sheets {Phrase.Some(sheets.Select(sheet => Phrase.Quote(sheet.Name)), sheets.Count, 20)}. Set the option sheet to the one with the table."
            );
    }
}
