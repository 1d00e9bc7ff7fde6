using System.Text;

namespace PanelNative.Csv;

/// <summary>The column names, which people may spread over two or three rows.</summary>
/// <param name="First">The first row with names.</param>
/// <param name="Last">The last.</param>
/// <param name="Names">Without any empty ones at the end.</param>
internal sealed record HeaderRows(SampleRow First, SampleRow Last, string[] Names)
{
    private const int Searched = 30;

    public static HeaderRows Of(SampleRow row) => new(row, row, row.Cells[..row.Extent]);

    /// <summary>
    /// Some names in one row and the rest in the next, as in "firm, year, Accounts," over ", , sales, costs". The lower
    /// row could also be units of measurement, so the names asked for decide where they can. Elsewhere it is a guess.
    /// </summary>
    public static HeaderRows? Split(
        List<SampleRow> rows,
        SampleRow header,
        string[] sought,
        List<PanelWarning> warnings
    )
    {
        int Matches(string[] names) => names.Select(CsvHeader.Loose).Intersect(sought).Count();
        int place = rows.IndexOf(header);
        for (int k = Math.Max(0, place - 1); k <= place && k + 2 < rows.Count; k++)
        {
            (SampleRow upper, SampleRow lower) = (rows[k], rows[k + 1]);
            int[] fields = [.. Enumerable.Range(0, Math.Max(upper.Extent, lower.Extent))];
            if (
                lower.Line != upper.Line + 1
                || upper.Filled < 2
                || !upper.OnlyWords
                || !lower.OnlyWords
                || rows[k + 2].OnlyWords
                || !fields.Any(field => lower[field] == "" && upper[field] != "")
            )
            {
                continue;
            }

            string[] names = Array.ConvertAll(fields, field => lower[field] == "" ? upper[field] : lower[field]);
            SampleRow[] data = [.. rows.Skip(k + 2)];
            bool spansColumns =
                2 * upper.Extent > lower.Extent
                && fields.Any(field => upper[field] == "" && lower[field] != "" && SampleRow.MostlyFill(data, field));
            int gain = Matches(names) - Matches(header.Cells);
            bool isGuess = gain == 0 && spansColumns && lower.Names == lower.Filled;
            if (isGuess)
            {
                warnings.Add(
                    new(
                        "header_joined",
                        $"Read lines {upper.Line} and {lower.Line} together as the column names: {Phrase.Some(names.Select(Phrase.Quote), names.Length, 8)}.",
                        "If one line has them all, set the option header to it."
                    )
                );
            }

            if (gain > 0 || isGuess)
            {
                return new(upper, lower, names);
            }
        }

        return null;
    }

    /// <summary>
    /// As pandas saves a grouped summary: ", , y, x" over ", , mean, mean" over "firm, year". A column goes by its upper
    /// name, its lower one, or both as in "y mean", whichever are asked for.
    /// </summary>
    public static HeaderRows? Stacked(List<SampleRow> rows, string[] sought)
    {
        for (int k = 0; k + 3 < rows.Count && k < Searched; k++)
        {
            (SampleRow upper, SampleRow lower, SampleRow keys) = (rows[k], rows[k + 1], rows[k + 2]);
            int first = keys.Extent;
            bool isStacked =
                keys.Line == upper.Line + 2
                && keys.OnlyWords
                && keys.Filled == first
                && upper.IsWord(first)
                && lower.OnlyWords
                && lower.Filled == lower.Extent - first
                && upper.Extent <= lower.Extent
                && Enumerable.Range(0, first).All(field => upper[field] == "" && lower[field] == "")
                && !rows[k + 3].OnlyWords;
            if (!isStacked)
            {
                continue;
            }

            string[] above = Headings(upper, first, lower.Extent),
                below = lower.Cells[first..lower.Extent];
            string[][] readings = [above, [.. above.Zip(below, (top, bottom) => $"{top} {bottom}")], below];
            string[] names = readings.MaxBy(one =>
                (!Repeats(one), one.Select(CsvHeader.Loose).Intersect(sought).Count())
            )!;
            return new(upper, keys, [.. keys.Cells[..first], .. names]);
        }

        return null;
    }

    /// <summary>
    /// In the wide layout, a row of variables and a row of periods in either order, which give names like "sales 2001".
    /// pandas adds a third row, with only the unit's name.
    /// </summary>
    public static HeaderRows? Crossed(List<SampleRow> rows, string? unit)
    {
        for (int k = 0; k + 2 < rows.Count && k < Searched; k++)
        {
            HeaderRows? found =
                Crossed(rows[k], rows[k + 1], rows[k + 2], unit, periodsAbove: false)
                ?? Crossed(rows[k], rows[k + 1], rows[k + 2], unit, periodsAbove: true);
            if (found is not null)
            {
                return found;
            }
        }

        return null;
    }

    private static HeaderRows? Crossed(
        SampleRow upper,
        SampleRow lower,
        SampleRow third,
        string? unit,
        bool periodsAbove
    )
    {
        (SampleRow periods, SampleRow words) = periodsAbove ? (upper, lower) : (lower, upper);
        int first = Enumerable.Range(0, lower.Extent).FirstOrDefault(periods.IsPeriod);
        int[] fields = [.. Enumerable.Range(first, lower.Extent - first)];
        if (
            first == 0
            || lower.Line != upper.Line + 1
            || upper[first] == ""
            || fields.Any(field => lower[field] == "")
            || !fields.All(field =>
                (periods.IsPeriod(field) || periods[field] == "" || IsMargin(periods[field]))
                && (words.IsWord(field) || words[field] == "")
            )
        )
        {
            return null;
        }

        string[] headings = Headings(upper, first, lower.Extent);
        string[] below = lower.Cells[first..lower.Extent];
        (string[] times, string[] variables) = periodsAbove ? (headings, below) : (below, headings);
        string[] names = Repeats(times) ? [.. variables.Zip(times, (variable, time) => $"{variable} {time}")] : times;

        // The third row could also be a unit with no data.
        bool namesUnit = unit is null
            ? upper[0] == "" || lower[0] == ""
            : third.Cells.Select(CsvHeader.Loose).Contains(CsvHeader.Loose(unit));
        bool hasThird = third.Line == lower.Line + 1 && third.Extent <= first && namesUnit;
        if (!Repeats(variables) || Repeats(names) || !(Repeats(times) || hasThird))
        {
            return null;
        }

        SampleRow last = hasThird ? third : lower;
        IEnumerable<string> keys = Enumerable
            .Range(0, first)
            .Select(field => last[field] == "" ? upper[field] : last[field]);
        return new(upper, last, [.. keys, .. names]);
    }

    /// <summary>A heading stands over the blank cells to its right too.</summary>
    private static string[] Headings(SampleRow row, int first, int end)
    {
        string[] headings = [.. Enumerable.Range(first, end - first).Select(field => row[field])];
        for (int k = 1; k < headings.Length; k++)
        {
            headings[k] = headings[k] == "" ? headings[k - 1] : headings[k];
        }

        return headings;
    }

    private static bool IsMargin(string cell) => Totals.IsSummary(Encoding.UTF8.GetBytes(cell));

    private static bool Repeats(string[] names) => names.Distinct().Count() < names.Length;
}
