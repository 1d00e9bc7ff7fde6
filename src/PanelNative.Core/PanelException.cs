namespace PanelNative;

/// <summary>Input that cannot be used. The message names the cause.</summary>
public class PanelException(string message) : Exception(message)
{
    /// <summary>The rows at fault, numbered as in the message: from 1, or by their lines in a file.</summary>
    public IReadOnlyList<long> Rows { get; internal init; } = [];

    /// <summary>The names of the columns at fault.</summary>
    public IReadOnlyList<string> Columns { get; internal init; } = [];

    /// <summary>A stable name, for the faults that a host can say more about. Otherwise empty.</summary>
    internal string Code { get; init; } = "";
}

/// <summary>A valid request that this panel cannot answer; a diagnosis lists it and goes on.</summary>
internal sealed class NotApplicableException(string reason) : PanelException(reason);
