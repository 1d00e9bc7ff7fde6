using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>Codes for texts that lie end to end, each with a zero byte after it.</summary>
internal static class TextCodes
{
    private const int SmallestPart = 1 << 20;

    /// <summary>Codes count from 0 in order of first appearance, however the work is cut.</summary>
    public static (int[] Codes, byte[] Distinct) Of(ReadOnlyMemory<byte> texts)
    {
        if (texts.Span is [.., not 0])
        {
            throw new PanelException("Each text must have a zero byte after it, the last one too.");
        }

        int count = Math.Clamp(texts.Length / SmallestPart, 1, Math.Min(4, Work.Threads));
        int Edge(int part) => texts.Span[..(int)((long)texts.Length * part / count)].LastIndexOf((byte)0) + 1;
        var parts = new LabelColumn[count];
        Work.For(count, part => parts[part] = Read(texts.Span[Edge(part)..Edge(part + 1)]));
        int[] codes = LargePages.Uninitialised<int>(parts.Sum(part => part.Codes.Count));
        parts[0].Codes.Items.CopyTo(codes);
        for (int part = 1, row = parts[0].Codes.Count; part < count; part++)
        {
            int[] merged = [.. parts[part].Cells.Select(cell => parts[0].CodeOf(cell))];
            Ranks.Recode(parts[part].Codes.Items, merged, codes.AsMemory(row));
            row += parts[part].Codes.Count;
        }

        byte[] distinct = new byte[parts[0].Cells.Sum(cell => cell.Length + 1)];
        int at = 0;
        foreach (byte[] cell in parts[0].Cells)
        {
            cell.CopyTo(distinct, at);
            at += cell.Length + 1;
        }

        return (codes, distinct);
    }

    private static LabelColumn Read(ReadOnlySpan<byte> texts)
    {
        var labels = new LabelColumn(texts.Count((byte)0));
        Span<Cell> cells = stackalloc Cell[1024];
        for (int start = 0; start < texts.Length;)
        {
            Progress.Poll();
            int count = 0;
            for (; count < cells.Length && start < texts.Length; start += cells[count++].Length + 1)
            {
                cells[count] = new(start, texts[start..].IndexOf((byte)0));
            }

            labels.Add(texts, cells[..count]);
        }

        return labels;
    }
}
