using System.IO.Compression;
using System.Xml;
using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>
/// What the workbook library does not tell of a sheet: formulas with no stored value, the newer kinds of error, dates
/// stored as text, and the rows that LibreOffice hides.
/// </summary>
internal sealed class SheetXml
{
    private readonly Dictionary<(int Row, int Column), string> texts = [];
    private readonly List<(int Row, int Column)> zeroFormulas = [];
    private HashSet<int>? hiddenRows;
    private bool hasOtherFormulas;
    private ZipArchiveEntry? source;

    /// <summary>The sheet's cells of text, which are read only if one is asked for.</summary>
    private Dictionary<(int Row, int Column), string>? words;
    private List<string> sharedWords = [];

    /// <summary>The number of columns up to the last with a text.</summary>
    public int Width { get; private set; }

    /// <summary>For a workbook that is not XML, it knows nothing.</summary>
    public static SheetXml Of(ZipArchive? archive, string name)
    {
        var sheet = new SheetXml();
        if (archive is null)
        {
            return sheet;
        }

        string? id = Find(archive, "xl/workbook.xml", "sheet")
            .Find(tag => tag.GetValueOrDefault("name") == name)
            ?["id"];
        string? target = Find(archive, "xl/_rels/workbook.xml.rels", "Relationship")
            .Find(tag => tag.GetValueOrDefault("Id") == id)
            ?["Target"];
        ZipArchiveEntry? part = Workbook.Part(archive, target is ['/', .. var path] ? path : $"xl/{target}");
        if (part is null)
        {
            return sheet;
        }

        sheet.source = part;
        sheet.Read(part);

        // XlsxWriter stores 0 for every formula, and asks Excel to calculate them as it opens the file.
        bool awaitsExcel = Find(archive, "xl/workbook.xml", "calcPr")
            .Exists(tag => IsTrue(tag.GetValueOrDefault("fullCalcOnLoad")));
        if (awaitsExcel && !sheet.hasOtherFormulas)
        {
            sheet.zeroFormulas.ForEach(cell => sheet.Set(cell, SheetErrors.Uncalculated));
        }

        return sheet;
    }

    /// <summary>Null where the library's reading stands.</summary>
    public string? TextAt(int row, int column) => texts.GetValueOrDefault((row, column));

    /// <summary>The library reads a text in a cell that is formatted for dates as an American date, even 01/02/2001 or 1.5.</summary>
    public string? AsTyped(int row, int column)
    {
        if (words is null && source is not null)
        {
            words = [];
            sharedWords = SharedWords(source.Archive);
            Read(source);
        }

        return words?.GetValueOrDefault((row, column));
    }

    public bool? IsHidden(int row) => hiddenRows?.Contains(row);

    private static bool IsTrue(string? flag) => flag is "1" or "true";

    private static XmlReader Open(ZipArchiveEntry part) =>
        XmlReader.Create(part.Open(), new() { CloseInput = true, CheckCharacters = false });

    /// <summary>The attributes of each element of this name.</summary>
    private static List<Dictionary<string, string>> Find(ZipArchive archive, string path, string element)
    {
        List<Dictionary<string, string>> found = [];
        if (Workbook.Part(archive, path) is not { } part)
        {
            return found;
        }

        using XmlReader xml = Open(part);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element && xml.LocalName == element)
            {
                found.Add([]);
                while (xml.MoveToNextAttribute())
                {
                    found[^1][xml.LocalName] = xml.Value;
                }
            }
        }

        return found;
    }

    private static List<string> SharedWords(ZipArchive archive)
    {
        List<string> found = [];
        if (Workbook.Part(archive, "xl/sharedStrings.xml") is not { } part)
        {
            return found;
        }

        using XmlReader xml = Open(part);
        while (xml.Read())
        {
            if (xml.NodeType == XmlNodeType.Element && xml.LocalName == "si")
            {
                found.Add("");
            }
            else if (xml.NodeType == XmlNodeType.Text && found.Count > 0)
            {
                found[^1] += xml.Value;
            }
        }

        return found;
    }

    /// <summary>From 0, for a reference such as AB12.</summary>
    private static int ColumnOf(string reference) =>
        reference.TakeWhile(char.IsAsciiLetter).Aggregate(0, (sum, letter) => (26 * sum) + (letter & 31)) - 1;

    private void Read(ZipArchiveEntry part)
    {
        hiddenRows = [];
        (int row, int column) = (-1, -1);
        using XmlReader xml = Open(part);
        while (xml.Read() && !(xml.NodeType == XmlNodeType.EndElement && xml.LocalName == "sheetData"))
        {
            if (xml.NodeType == XmlNodeType.Element && xml.LocalName == "row")
            {
                Progress.Poll();
                row = int.TryParse(xml.GetAttribute("r"), out int number) ? number - 1 : row + 1;
                column = -1;
                if (IsTrue(xml.GetAttribute("hidden")))
                {
                    hiddenRows.Add(row);
                }
            }
            else if (xml.NodeType == XmlNodeType.Element && xml.LocalName == "c")
            {
                column = xml.GetAttribute("r") is { } reference ? ColumnOf(reference) : column + 1;
                if (!xml.IsEmptyElement)
                {
                    ReadCell(xml, (row, column));
                }
            }
        }
    }

    private void ReadCell(XmlReader xml, (int Row, int Column) cell)
    {
        string? type = xml.GetAttribute("t");
        string? value = null;
        (bool isFormula, bool inValue) = (false, false);
        int depth = xml.Depth;
        while (xml.Read() && xml.Depth > depth)
        {
            if (xml.NodeType == XmlNodeType.Element && xml.Depth == depth + 1)
            {
                isFormula |= xml.LocalName == "f";
                inValue = xml.LocalName is "v" or "is";
                value = inValue ? "" : value;
            }
            else if (xml.NodeType == XmlNodeType.Text && inValue)
            {
                value += xml.Value;
            }
        }

        if (words is not null && value is not null && type is "s" or "str" or "inlineStr")
        {
            words[cell] =
                type == "s" && int.TryParse(value, out int place) ? sharedWords.ElementAtOrDefault(place) ?? "" : value;
        }

        // A formula whose result is the empty text has a value, and the type str.
        if (isFormula && (value is null || (value == "" && type is not ("str" or "inlineStr"))))
        {
            Set(cell, SheetErrors.Uncalculated);
        }
        else if (type is "e" or "d" && value is not null)
        {
            Set(cell, value);
        }

        if (isFormula && value == "0")
        {
            zeroFormulas.Add(cell);
        }
        else
        {
            hasOtherFormulas |= isFormula;
        }
    }

    private void Set((int Row, int Column) cell, string text)
    {
        if (cell.Column < CsvOptions.MostColumns)
        {
            texts[cell] = text;
            Width = Math.Max(Width, cell.Column + 1);
        }
    }
}
