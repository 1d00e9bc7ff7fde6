using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>Where a fit's long columns go: managed memory here, or straight into the host's buffer.</summary>
internal class ArraySource
{
    /// <summary>Called once, when the panel's shape is known and before any column is taken.</summary>
    public virtual void Reserve(Panel shape, int columns, long moreBytes = 0) =>
        Budget.Require(8.0 * columns * shape.Layout.Rows, "The fit");

    /// <summary>An uninitialised column.</summary>
    public virtual Memory<double> Take(string name, int length) => LargePages.Uninitialised<double>(length);
}
