namespace PanelNative.Numerics;

/// <summary>Limits of size, checked before any work is done.</summary>
internal static class Budget
{
    public const int MostRows = 2_000_000_000;
    public const int MostRegressors = 2_000;

    private const double AlwaysAffordable = 64e6;

    /// <summary>An overcommitting kernel grants any allocation and kills the host later, so ask first.</summary>
    public static void Require(double bytes, string purpose)
    {
        if (bytes <= AlwaysAffordable)
        {
            return;
        }

        long available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;
        if (bytes > available)
        {
            throw new InsufficientMemoryException(
                $"{purpose} would take {Phrase.Number(bytes / 1e9)} GB of memory, and {Phrase.Number(available / 1e9)} "
                    + "GB can be had."
            );
        }
    }

    public static int Rows(double count, string what) =>
        count <= MostRows
            ? (int)count
            : throw new PanelException(
                $"{what} has {Phrase.Number(count)} rows; the limit is {Phrase.Whole(MostRows)}."
            );
}
