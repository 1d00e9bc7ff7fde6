using System.Text.RegularExpressions;
using PanelNative.Diagnostics;
using PanelNative.Testing;

namespace PanelNative.Reports;

/// <summary>What people read in place of the values that programs compare.</summary>
internal static partial class DisplayNames
{
    /// <summary>To stand before "model".</summary>
    public static string Model(string model) =>
        model switch
        {
            "within" => "fixed effects",
            "twoways" => "two-way fixed effects",
            "time" => "time effects",
            "random" => "random effects",
            "fd" => "first-difference",
            "heterogeneous" => "mean group",
            "cce" => "common correlated effects mean group",
            "cce_pooled" => "pooled common correlated effects",
            _ => model,
        };

    public static string Answer(string answer) =>
        answer switch
        {
            "no evidence against random" => "random not rejected",
            "no evidence against unit" => "unit not rejected",
            "no evidence against" => "not rejected",
            "may be spurious" => "likely; may be spurious",
            _ => answer,
        };

    public static string Distribution(string distribution) =>
        distribution switch
        {
            // Such a statistic is the normal quantile of its p-value.
            "weighted least p, as a z" or "least p, as a z" => TestDefinition.Normal,
            "largest of M correlations" => "maximum over pairs",
            "Hotelling" => "scaled F",
            _ => distribution,
        };

    /// <summary>With the tests' names in place of their ids.</summary>
    public static string Tests(string text) => Mention().Replace(text, id => Name(id, TestWords.Of));

    /// <summary>Advice keeps each id beside its name, since the reader has to type it.</summary>
    public static string Remedy(string remedy)
    {
        string named = Mention().Replace(remedy, id => Name(id, test => $"{TestWords.Of(test)} (id: {test.Id})"));
        return IsNoAction(remedy) ? $"Do n{named[1..]}" : named;
    }

    public static bool IsNoAction(string remedy) => remedy.StartsWith("Nothing", StringComparison.Ordinal);

    public static string Message(PanelWarning warning) => Phrase.Capital(Tests(warning.Message));

    /// <summary>The message and its remedy.</summary>
    public static string Warning(PanelWarning warning) => $"{Message(warning)} {Remedy(warning.Remedy)}";

    /// <summary>To end a warning with, for programs and for looking it up.</summary>
    public static string Code(string code) => $"(Code: {code})";

    public static string[] TestsIn(string text) =>
        [.. Mention().Matches(text).Select(match => match.Value).Where(id => Find(id) is not null)];

    private static TestDefinition? Find(string id) => Catalogue.All.FirstOrDefault(test => test.Id == id);

    private static string Name(Match id, Func<TestDefinition, string> words) =>
        Find(id.Value) is { } test ? words(test) : id.Value;

    /// <summary>
    /// A word with an underscore may be an id. Any other, such as "combined", is taken for one only where the core writes
    /// ids. A quoted name is the user's, and is matched whole so that it stays.
    /// </summary>
    [GeneratedRegex(
        @"(?<!\w)'[^']*'|\b[a-z]+(?:_[a-z]+)+\b|(?<=\b(?:[Uu]se|although|For) )[a-z]+\b(?!-)|\b[a-z]+(?= keeps them)"
    )]
    private static partial Regex Mention();
}
