using System.Globalization;

namespace PanelNative.Csv;

/// <summary>Cells as tab-separated text, so that one reader judges every format.</summary>
internal static class TabbedText
{
    /// <summary>With exactly three decimals, the point could be taken for a thousands separator.</summary>
    public static string Number(double number)
    {
        string text = number.ToString("R", CultureInfo.InvariantCulture);
        return text is [.., '.', _, _, _] && !text.Contains('E') ? text + "0" : text;
    }

    public static string Row(IEnumerable<string> cells) => string.Join('\t', cells.Select(Field));

    /// <summary>A row stays on one line, so that a message's line is the row.</summary>
    private static string Field(string cell)
    {
        if (!cell.AsSpan().ContainsAny("\t\"\r\n"))
        {
            return cell;
        }

        string flat = cell.Replace("\r\n", " ", StringComparison.Ordinal).Replace('\r', ' ').Replace('\n', ' ');
        return flat.AsSpan().ContainsAny("\t\"") ? $"\"{flat.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : flat;
    }
}
