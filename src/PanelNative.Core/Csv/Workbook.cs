using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>Writes one sheet of an Excel workbook as tab-separated text, a line for each row.</summary>
internal static class Workbook
{
    // The library looks up Windows code pages as it starts.
    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>The older format has no <paramref name="archive"/>.</summary>
    public static Stream AsText(
        Stream file,
        ZipArchive? archive,
        CsvOptions options,
        Origin origin,
        Action<long> requireSize
    )
    {
        origin.Kind = FileKind.Workbook;
        try
        {
            file.Position = 0;
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(file, new() { LeaveOpen = true });
            int sheet = SheetChoice.Of(reader, options, origin.Warnings);
            reader.Reset();
            for (int skipped = 0; skipped < sheet; skipped++)
            {
                reader.NextResult();
            }

            // A sheet of one column may hold the lines of a text file, pasted in.
            origin.Delimiter = reader.FieldCount > 1 ? '\t' : null;
            var text = new MemoryStream();
            using (var writer = new StreamWriter(text, leaveOpen: true))
            {
                foreach (string[] cells in Rows(reader, SheetXml.Of(archive, reader.Name), origin.Warnings))
                {
                    Progress.Poll();
                    requireSize(text.Length);
                    writer.Write(TabbedText.Row(cells) + "\n");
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

    public static ZipArchiveEntry? Part(ZipArchive archive, string path) =>
        archive.Entries.FirstOrDefault(entry =>
            entry.FullName.Replace('\\', '/').Equals(path, StringComparison.OrdinalIgnoreCase)
        );

    public static string Cell(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            null => ErrorText(reader.GetCellError(column)),
            double number => TabbedText.Number(number),
            DateTime date => Panels.Calendar.Format(Panels.Calendar.Days(date)),
            DateTimeOffset date => Panels.Calendar.Format(Panels.Calendar.Days(date.DateTime)),
            bool flag => flag ? "1" : "0",
            var other => Convert.ToString(other, CultureInfo.InvariantCulture)!.ReplaceLineEndings(" "),
        };

    private static string Cell(IExcelDataReader reader, SheetXml xml, int row, int column)
    {
        if (column >= reader.FieldCount)
        {
            return "";
        }

        return (reader.GetValue(column) is DateTimeOffset ? xml.AsTyped(row, column) : null) ?? Cell(reader, column);
    }

    /// <summary>As Excel shows it.</summary>
    private static string ErrorText(CellError? error) =>
        error switch
        {
            null => "",
            CellError.NA => "#N/A",
            CellError.DIV0 => "#DIV/0!",
            CellError.NAME => "#NAME?",
            _ => $"#{error}!",
        };

    /// <summary>A merged cell is repeated down its rows, but not across: a title or a heading is no value of each column.</summary>
    private static IEnumerable<string[]> Rows(IExcelDataReader reader, SheetXml xml, List<PanelWarning> warnings)
    {
        ILookup<int, CellRange> merged = (reader.MergeCells ?? []).ToLookup(range => range.FromRow);
        int width = Math.Max(reader.FieldCount, xml.Width);
        var above = new (string Text, int EndRow)[width];
        List<int> hidden = [];
        for (int row = 0; reader.Read(); row++)
        {
            string[] cells = new string[width];
            for (int column = 0; column < width; column++)
            {
                cells[column] = xml.TextAt(row, column) ?? Cell(reader, xml, row, column);
            }

            bool hasContent = cells.Any(cell => cell != "");
            for (int column = 0; hasContent && column < width; column++)
            {
                cells[column] = row < above[column].EndRow ? above[column].Text : cells[column];
            }

            foreach (CellRange range in merged[row].Where(range => range.FromColumn < width))
            {
                above[range.FromColumn] = (cells[range.FromColumn], range.ToRow + 1);
            }

            if (hasContent && (xml.IsHidden(row) ?? reader.RowHeight == 0))
            {
                hidden.Add(row + 1);
            }

            yield return cells;
        }

        if (hidden.Count > 0)
        {
            warnings.Add(
                new(
                    "hidden_rows",
                    $"The sheet hides or filters out {Phrase.Count(hidden.Count, "row")}, which "
                        + $"{(hidden.Count == 1 ? "was" : "were")} read with the rest: "
                        + $"{Phrase.Some(hidden.Select(line => $"line {line}"), hidden.Count)}.",
                    "To leave rows out, set the option where."
                )
            );
        }
    }
}
