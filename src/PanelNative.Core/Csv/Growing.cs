using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>A list whose items can be handed on as memory, without a copy.</summary>
internal sealed class Growing<T>(int expected)
    where T : unmanaged
{
    private T[] items = [];

    public int Count { get; private set; }

    public Memory<T> Items => items.AsMemory(0, Count);

    public void Add(T item)
    {
        if (Count == items.Length)
        {
            Grow();
        }

        items[Count++] = item;
    }

    private void Grow()
    {
        // The guess from the file's size is trusted only once the file has shown that it has many rows.
        long wanted = Math.Max(Count + 16L + (Count / 2), Count >= 4096 ? Math.Min(expected, 256L * Count) : 0);
        T[] larger = LargePages.Uninitialised<T>(
            (int)Math.Min(wanted, Math.Max(Budget.MostRows, Budget.Rows(Count + 1.0, "The file")))
        );
        items.CopyTo(larger, 0);
        items = larger;
    }
}
