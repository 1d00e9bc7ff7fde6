using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>
/// A unit or period that is written only in its first row, as in a pivot table, or in a CSV file saved from merged cells.
/// </summary>
internal static class FilledDown
{
    private const int FirstRows = 100;

    /// <summary>Only where no key is written twice, so that the column would be of no use as it stands.</summary>
    public static Column Of(Column key, List<PanelWarning> warnings)
    {
        bool IsBlank(int row) => double.IsNaN(Pivot.Key(key, row));
        if (IsBlank(0) || !Enumerable.Range(0, Math.Min(key.Length, FirstRows)).Any(IsBlank))
        {
            return key;
        }

        HashSet<double> written = [];
        int[] sources = new int[key.Length];
        for (int row = 0; row < sources.Length; row++)
        {
            if (!IsBlank(row) && !written.Add(Pivot.Key(key, row)))
            {
                return key;
            }

            sources[row] = IsBlank(row) ? sources[row - 1] : row;
        }

        int blanks = sources.Length - written.Count;
        if (written.Count < 2 || blanks < written.Count)
        {
            return key;
        }

        warnings.Add(
            new(
                "filled_down",
                $"Column {Phrase.Quote(key.Name)} gives each value once, so its {Phrase.Count(blanks, "blank cell")} took the value above.",
                "Check that the rows are in their original order."
            )
        );
        return Pivot.Take(key, sources);
    }
}
