namespace PanelNative.Models;

/// <summary>Items that are joined into sets, each known by its least item.</summary>
internal sealed class ConnectedSets(int items)
{
    private readonly int[] parents = [.. Enumerable.Range(0, items)];

    public int Count { get; private set; } = items;

    public int Find(int item)
    {
        while (parents[item] != item)
        {
            parents[item] = parents[parents[item]];
            item = parents[item];
        }

        return item;
    }

    public void Join(int first, int second)
    {
        if (parents[first] == parents[second])
        {
            return;
        }

        (int a, int b) = (Find(first), Find(second));
        Count -= a == b ? 0 : 1;
        parents[Math.Max(a, b)] = Math.Min(a, b);
    }

    /// <summary>Each item's set, numbered from 0.</summary>
    public int[] Codes()
    {
        int[] codes = new int[parents.Length];
        for (int item = 0, next = 0; item < codes.Length; item++)
        {
            int least = Find(item);
            codes[item] = least == item ? next++ : codes[least];
        }

        return codes;
    }
}
