using System.Text.RegularExpressions;

namespace PanelNative.Csv;

/// <summary>What a spreadsheet leaves where it has no value. Such a cell is neither a number nor a name.</summary>
internal static partial class SheetErrors
{
    /// <summary>Stands in a sheet's text for a formula with no stored value.</summary>
    public const string Uncalculated = "#UNCALCULATED!";

    public const string UncalculatedCause =
        "the cell has a formula with no stored value, since the program that wrote the workbook does not calculate.";

    public const string UncalculatedRemedy = "Open the workbook in Excel or LibreOffice, recalculate it and save it.";

    public static bool Is(string? cell) => cell is ['#' or 'E', ..] && Error().IsMatch(cell);

    [GeneratedRegex(@"^(#[¡¿]?[\p{Lu}/_0]+[!?]|#{4,}|#GETTING_DATA|Err:[0-9]{3})$")]
    private static partial Regex Error();
}
