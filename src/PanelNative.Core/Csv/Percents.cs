namespace PanelNative.Csv;

/// <summary>A column with percent signs may hold amounts, or the names of a few treatments. Either reading is reported.</summary>
internal static class Percents
{
    private const int MostCategories = 12;

    /// <summary>Few values, which repeat, and of which each number has the sign.</summary>
    public static bool AreCategories(NumberText[] distinct, int rows)
    {
        int count = distinct.Count(cell => cell.Form != Form.Missing);
        return count <= MostCategories
            && rows >= 2 * count
            && distinct.Any(cell => cell.IsPercent)
            && distinct.All(cell => cell.IsPercent || !cell.IsNumber);
    }

    public static void Report(ColumnReader[] columns, List<PanelWarning> warnings)
    {
        ColumnReader[] amounts = Array.FindAll(columns, column => column.Numbers?.FirstPercent is not null);
        if (amounts is [var first, ..])
        {
            warnings.Add(
                new(
                    "percent_read",
                    $"In {Names(amounts)}, percentages such as {Phrase.Quote(first.Numbers!.FirstPercent!)} were "
                        + "divided by 100.",
                    $"If they are categories, write C({first.Name}) in the formula, or name the column in the option text."
                )
            );
        }

        ColumnReader[] categories = Array.FindAll(columns, column => column.HasPercentCategories);
        if (categories is [var category, ..])
        {
            warnings.Add(
                new(
                    "percent_categories",
                    $"In {Names(categories)}, a few percentages repeat, so they were kept as text, which gets dummies.",
                    $"For one slope, write I({category.Name}) in the formula."
                )
            );
        }
    }

    private static string Names(ColumnReader[] columns) =>
        (columns.Length == 1 ? "column " : "columns ")
        + Phrase.Some(columns.Select(column => Phrase.Quote(column.Name)), columns.Length);
}
