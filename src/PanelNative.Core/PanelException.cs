namespace PanelNative;

/// <summary>Input that cannot be used. The message names the cause.</summary>
public class PanelException(string message) : Exception(message);

/// <summary>A valid request that this panel cannot answer; a diagnosis lists it and goes on.</summary>
internal sealed class NotApplicableException(string reason) : PanelException(reason);
