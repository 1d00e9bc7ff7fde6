using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>A list whose items can be handed on as memory, without a copy.</summary>
internal sealed class Growing<T>(int expected)
    where T : unmanaged
{
    private T[] items = [];

    public int Count { get; private set; }

    public Memory<T> Items => items.AsMemory(0, Count);

    /// <summary>Beyond the last item. What is written there counts once it is kept.</summary>
    public Span<T> Room => items.AsSpan(Count);

    public void Keep(int count) => Count += count;

    public void Reserve(int count)
    {
        if (items.Length - Count < count)
        {
            Grow(count);
        }
    }

    public void Add(T item)
    {
        Reserve(1);

        items[Count++] = item;
    }

    private void Grow(int more)
    {
        // The guess from the file's size is trusted only once the file has shown that it has many rows.
        long wanted = Math.Max(
            Count + 16L + Math.Max(more, Count / 2),
            Count >= 4096 ? Math.Min(expected, 4096L * Count) : 0
        );
        T[] larger = LargePages.Uninitialised<T>(
            (int)Math.Min(wanted, Math.Max(Budget.MostRows, Budget.Rows((double)Count + more, "The file"))),
            filled: false
        );
        Items.CopyTo(larger);
        items = larger;
    }
}
