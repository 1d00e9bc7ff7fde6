namespace PanelNative;

/// <summary>Something to know before trusting a result.</summary>
/// <param name="Code">A stable name, for programs.</param>
/// <param name="Message">What was found.</param>
/// <param name="Remedy">What to do about it.</param>
public sealed record PanelWarning(string Code, string Message, string Remedy);
