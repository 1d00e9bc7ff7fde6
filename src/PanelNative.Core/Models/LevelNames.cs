using System.Text.RegularExpressions;

namespace PanelNative.Models;

/// <summary>A dummy's full name has its level as a number with a decimal point, as in C(year)[T.1950.0].</summary>
internal static partial class LevelNames
{
    public static string Short(string term) => LongLevel().Replace(term, "${kept}]");

    [GeneratedRegex(@"(?<kept>\[([A-Z]\.)?-?[0-9]+)\.0\]")]
    public static partial Regex LongLevel();
}
