namespace PanelNative.Csv;

internal delegate ReadOnlySpan<byte> CellAt(int field);

/// <summary>Decides which rows are kept, before any of their numbers is read.</summary>
internal sealed record RowFilter(Condition[] Conditions, Indicators? Indicators, string[] OnlyLines)
{
    public bool Keeps(long line, CellAt cell)
    {
        bool kept = OnlyLines.Length == 0 || OnlyLines.Contains($"{line}");
        foreach (Condition condition in Conditions)
        {
            kept &= condition.Holds(cell(condition.Field), line);
        }

        return kept && Indicators?.Match(cell) != false;
    }
}
