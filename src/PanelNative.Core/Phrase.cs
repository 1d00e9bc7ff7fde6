using System.Globalization;
using System.Text.RegularExpressions;

namespace PanelNative;

/// <summary>Wording shared by errors, warnings and reports.</summary>
internal static partial class Phrase
{
    public const int NamesShown = 5;
    private const int LongestName = 60;

    public static string Quote(string name) => $"'{Clip(name)}'";

    /// <summary>A name from the user's data, short and on one line.</summary>
    public static string Clip(string name) =>
        OneLine(name.Length > LongestName ? Cut(name, LongestName) + "..." : name);

    /// <summary>A name of at most this width. It keeps both ends, since dummies differ only in the last.</summary>
    public static string Shorten(string name, int width)
    {
        if (name.Length <= width)
        {
            return name;
        }

        int kept = Math.Max(0, width - "...".Length),
            tail = name.Length - (kept / 2);
        return $"{Cut(name, kept - (kept / 2))}...{name[(tail < name.Length && char.IsLowSurrogate(name[tail]) ? tail + 1 : tail)..]}";
    }

    /// <summary>The first characters, without half of a surrogate pair.</summary>
    public static string Cut(string text, int width) =>
        text.Length <= width ? text : text[..(width > 0 && char.IsHighSurrogate(text[width - 1]) ? width - 1 : width)];

    public static string Capital(string text) => text == "" ? text : char.ToUpperInvariant(text[0]) + text[1..];

    /// <summary>Control characters could move a terminal's cursor or break a table.</summary>
    public static string OneLine(string text) =>
        text.Any(char.IsControl) ? string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c)) : text;

    /// <summary>Lines of at most this width, but for a longer word.</summary>
    public static string[] Wrap(string text, int width)
    {
        List<string> lines = [];
        foreach (string word in OneLine(text).Split(' ', StringSplitOptions.RemoveEmptyEntries))
        {
            if (lines is [.., var last] && last.Length + word.Length < width)
            {
                lines[^1] += $" {word}";
            }
            else
            {
                lines.Add(word);
            }
        }

        return lines.Count == 0 ? [""] : [.. lines];
    }

    /// <summary>"a, b and c".</summary>
    public static string List(IEnumerable<string> items, string conjunction = "and") =>
        items.ToArray() is [.. { Length: > 0 } most, var last]
            ? $"{string.Join(", ", most)} {conjunction} {last}"
            : string.Concat(items);

    /// <summary>The first sentence, with its full stop.</summary>
    public static string Opening(string text) => Sentences(text).FirstOrDefault("");

    /// <summary>Each with its full stop. One inside a quoted name ends no sentence.</summary>
    public static IEnumerable<string> Sentences(string text) => Sentence().Matches(text).Select(match => match.Value);

    public static string Count(long count, string noun) => $"{Whole(count)} {noun}{(count == 1 ? "" : "s")}";

    public static string Whole(long value) => value.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>The first few of <paramref name="total"/> items, and how many remain.</summary>
    public static string Some(IEnumerable<string> items, long total, int shown = NamesShown)
    {
        string[] first = [.. items.Take(shown)];
        return string.Join(", ", first) + (total > first.Length ? $" and {Whole(total - first.Length)} more" : "");
    }

    public static string Number(double value, int digits = 3) =>
        value
            .ToString(
                Math.Abs(value) >= Math.Pow(10, digits) && Math.Abs(value) < 1e15 ? "F0" : $"G{digits}",
                CultureInfo.InvariantCulture
            )
            .Replace('E', 'e');

    public static string Fixed(double value, int decimals) =>
        value.ToString($"F{decimals}", CultureInfo.InvariantCulture);

    /// <summary>With this many significant digits, trailing zeros too.</summary>
    public static string Digits(double x, int digits) =>
        Math.Abs(x) is >= 1e-5 and < 1e9
            ? Fixed(x, Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(Math.Abs(x)))))
            : Number(x, digits);

    /// <summary>A statistic, as a table shows it.</summary>
    public static string Figure(double x) =>
        x == 0 || Math.Abs(x) is >= 1e-3 and < 1e9 ? Fixed(x, Math.Abs(x) < 1 ? 4 : 3) : Number(x, 4);

    public static string Percent(double share) => Number(100 * share) + "%";

    public static string PValue(double p) =>
        p < 1e-300 ? "<1e-300"
        : p < 1e-4 ? p.ToString("0.0e-00", CultureInfo.InvariantCulture)
        : Fixed(p, 4);

    /// <summary>For a column that is read at a glance.</summary>
    public static string ShortPValue(double p) => p < 1e-4 ? "<0.0001" : Fixed(p, 4);

    public static string PEquals(double p) => p < 1e-300 ? "p < 1e-300" : $"p = {PValue(p)}";

    public static PanelException Unknown(string kind, string name, IEnumerable<string> valid) =>
        new($"Unknown {kind} {Quote(name)}. Choose from: {string.Join(", ", valid)}.");

    [GeneratedRegex(@"(?=\S)(?>(?<!\w)'[^']*'(?!\w)|.)+?(?:(?<=\.)(?= )|$)", RegexOptions.Singleline)]
    private static partial Regex Sentence();
}
