using System.Text.RegularExpressions;

namespace PanelNative;

/// <summary>
/// How each host spells an option. The core always writes "the option short_rows" or "Option 'short_rows'", and stores
/// its warnings so; the spelling is changed only on the way out. A quoted name or cell is the user's, and stays.
/// </summary>
internal static partial class OptionWording
{
    public static readonly string[] Languages = ["python", "r", "shell", "c"];

    private static readonly string[] WithoutFlag = ["columns", "lag", "regressors", "time_effects"];

    /// <summary>In R, "option" would send the reader to options().</summary>
    public static string In(string language, string text) =>
        language switch
        {
            "shell" => Mention().Replace(text, AsFlag),
            "r" => Mention().Replace(text, AsArgument),
            _ => text,
        };

    public static PanelWarning In(string language, PanelWarning warning) =>
        warning with
        {
            Message = In(language, warning.Message),
            Remedy = In(language, warning.Remedy),
        };

    /// <summary>Only the formats that are read at a terminal name flags.</summary>
    public static string InReport(string text, Settings settings) =>
        settings.Text("language") == "shell" && settings.Text("format") is null or "table" or "markdown" or "warnings"
            ? In("shell", text)
            : text;

    private static string AsArgument(Match mention) =>
        mention.Value.StartsWith("the ", StringComparison.Ordinal)
            ? $"the argument {mention.Groups["name"].Value}"
            : mention.Value;

    private static string AsFlag(Match mention)
    {
        string name = mention.Groups["name"].Value;
        string lineBreak = mention.Value.Contains('\n') ? "\n" : "";
        return name == "" || WithoutFlag.Contains(name) ? mention.Value : $"{lineBreak}--{name.Replace('_', '-')}";
    }

    [GeneratedRegex(@"\bthe\s+option\s+(?<name>[a-z_]+)\b|\bOption '(?<name>\w+)'|(?<!\w)'[^'\n]*'")]
    private static partial Regex Mention();
}
