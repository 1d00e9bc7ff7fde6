using System.Text;
using ExcelDataReader;

namespace PanelNative.Csv;

/// <summary>Finds the sheet with the table.</summary>
internal static class SheetChoice
{
    private const int HeaderRows = 100;

    /// <summary>
    /// The place of the sheet named, or else of the only one with the columns asked for. Of several that fit, the one
    /// called Data or the only visible one is taken, with a warning.
    /// </summary>
    public static int Of(IExcelDataReader reader, CsvOptions options, List<PanelWarning> warnings)
    {
        List<Sheet> sheets = [];
        do
        {
            sheets.Add(Describe(reader, sheets.Count, options));
        } while (reader.NextResult());

        List<Sheet> fitting = options.Sheet is null ? Fitting(sheets) : Named(sheets, options.Sheet);
        List<Sheet> chosen = Prefer(
            Prefer(fitting, sheet => CsvHeader.Loose(sheet.Name) == "DATA"),
            sheet => sheet.IsVisible
        );
        if (chosen is not [var only])
        {
            throw new PanelException(
                fitting.Count == 0 && options.Sheet is null
                    ? "The workbook is empty."
                    : $"The workbook has the sheets {Show(sheets)}. Set the option sheet to the one with the table."
            );
        }

        if (fitting.Count > 1)
        {
            warnings.Add(
                new(
                    "sheet_assumed",
                    $"Read the sheet {Phrase.Quote(only.Name)}, though {Show([.. fitting.Except(chosen)])} would fit too.",
                    "Set the option sheet to choose."
                )
            );
        }

        if (
            options.Sheet is null
            && sheets.ElementAtOrDefault(only.Place + 1) is { HasKeys: false, OpensWithData: true } next
            && next.Width == only.Width
        )
        {
            warnings.Add(
                new(
                    "sheet_assumed",
                    $"Read only the sheet {Phrase.Quote(only.Name)}, though its table may go on in {Phrase.Quote(next.Name)}.",
                    "Put all the rows on one sheet, or set the option sheet."
                )
            );
        }

        return only.Place;
    }

    private static Sheet Describe(IExcelDataReader reader, int place, CsvOptions options)
    {
        string[] keys =
        [
            .. new[] { options.Unit, options.Wide ? null : options.Time }.OfType<string>().Select(CsvHeader.Loose),
        ];
        string[] wanted = [.. options.Sought.Select(CsvHeader.Loose)];
        var sheet = new Sheet(place, reader.Name, reader.VisibleState is null or "visible", reader.FieldCount);
        for (int row = 0; row < HeaderRows && reader.Read(); row++)
        {
            string[] cells =
            [
                .. Enumerable
                    .Range(0, reader.FieldCount)
                    .Select(k => Workbook.Cell(reader, k))
                    .Where(cell => cell != ""),
            ];
            HashSet<string> words = [.. cells.Select(CsvHeader.Loose)];
            sheet.HasNumbers |=
                cells.Length > 1 && cells.Any(cell => NumberText.Of(Encoding.UTF8.GetBytes(cell)).IsNumber);
            sheet.OpensWithData |= sheet.HasNumbers && !sheet.HasContent;
            sheet.HasContent |= cells.Length > 0;
            sheet.HasKeys |= words.IsSupersetOf(keys);
            sheet.Names.UnionWith(words.Intersect(wanted));
        }

        return sheet;
    }

    private static List<Sheet> Fitting(List<Sheet> sheets)
    {
        List<Sheet> left = sheets.FindAll(sheet => sheet.HasContent);
        left = Prefer(left, sheet => sheet.HasKeys);
        left = Prefer(left, sheet => sheet.HasNumbers);
        left = Prefer(left, sheet => !sheet.Name.Contains("metadata", StringComparison.OrdinalIgnoreCase));
        string[] found = [.. left.SelectMany(sheet => sheet.Names)];
        return Prefer(left, sheet => sheet.Names.IsSupersetOf(found));
    }

    private static List<Sheet> Named(List<Sheet> sheets, string name)
    {
        List<Sheet> named = sheets.FindAll(sheet => CsvHeader.Loose(sheet.Name) == CsvHeader.Loose(name));
        return named.Count == 0 && int.TryParse(name, out int number)
            ? sheets.FindAll(sheet => sheet.Place + 1 == number)
            : Prefer(named, sheet => sheet.Name == name);
    }

    /// <summary>Those that meet the condition, if any do.</summary>
    private static List<Sheet> Prefer(List<Sheet> sheets, Predicate<Sheet> condition) =>
        sheets.Exists(condition) ? sheets.FindAll(condition) : sheets;

    private static string Show(List<Sheet> sheets) =>
        Phrase.Some(sheets.Select(sheet => Phrase.Quote(sheet.Name)), sheets.Count, 20);

    private sealed record Sheet(int Place, string Name, bool IsVisible, int Width)
    {
        public bool HasContent { get; set; }

        /// <summary>In a row of several cells.</summary>
        public bool HasNumbers { get; set; }

        public bool OpensWithData { get; set; }

        /// <summary>The unit and the time are named in one row, unlike in a list of the variables.</summary>
        public bool HasKeys { get; set; }

        /// <summary>Those of the names asked for that it has.</summary>
        public HashSet<string> Names { get; } = [];
    }
}
