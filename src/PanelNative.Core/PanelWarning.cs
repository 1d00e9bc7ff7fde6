namespace PanelNative;

/// <summary>Something to know before trusting a result.</summary>
/// <param name="Code">A stable name, for programs.</param>
/// <param name="Message">What was found.</param>
/// <param name="Remedy">What to do about it.</param>
public sealed record PanelWarning(string Code, string Message, string Remedy)
{
    /// <summary>The remedy that names other tests. A report merges those of one test each that share a code.</summary>
    internal static string UseInstead(params string[] tests) =>
        $"Use {Phrase.List(tests, "or")}, which {(tests.Length == 1 ? "allows" : "allow")} for it.";
}
