namespace PanelNative.Reports;

/// <summary>A piece of a document. All text is plain; each format escapes it when writing.</summary>
internal abstract record Block;

internal sealed record Heading(string Text) : Block;

internal sealed record Paragraph(string Text) : Block
{
    /// <summary>A note, in smaller type.</summary>
    public bool Small { get; init; }

    /// <summary>It belongs on the same page as what follows.</summary>
    public bool LeadsIn { get; init; }
}

internal sealed record Bullets(string[] Items) : Block
{
    public bool Numbered { get; init; }
}

/// <summary>For the author and not for the paper, so LaTeX leaves it out.</summary>
internal sealed record OffPaper(Block Content) : Block;

/// <summary>Where a page has its pictures.</summary>
internal sealed record Pictures : Block;

/// <summary><paramref name="Alignment"/> has an l, a c or an r for each column.</summary>
internal sealed record Grid(string[] Headers, string Alignment, string[][] Rows) : Block
{
    private const int ShortText = 12;

    /// <summary>Its text may wrap, and on a narrow screen each row may stand as a block.</summary>
    public bool Wraps { get; init; }

    /// <summary>Each column's width in characters, narrowing the text as evenly as it takes to come within a total.</summary>
    public int[] Widths(int total)
    {
        int Longest(int column, Func<string, int> length) => Rows.Prepend(Headers).Max(row => length(row[column]));
        int[] widths = [.. Headers.Select((_, column) => Longest(column, cell => cell.Length))],
            least =

            [
                .. widths.Select(
                    (width, column) =>
                        Wraps && Alignment[column] == 'l' && width > ShortText
                            ? Longest(column, cell => cell.Split(' ').Max(word => word.Length))
                            : width
                ),
            ];

        // Narrow the column that costs the fewest lines for it, and of those the widest.
        int Lines(int[] trial) =>
            Rows.Prepend(Headers)
                .Sum(row => row.Select((cell, column) => Phrase.Wrap(cell, trial[column]).Length).Max());
        while (
            widths.Sum() > total
            && Enumerable.Range(0, widths.Length).Where(column => widths[column] > least[column]).ToArray()
                is [_, ..] able
        )
        {
            widths[
                able.MinBy(column =>
                    (Lines([.. widths.Select((width, other) => other == column ? width - 1 : width)]), -widths[column])
                )
            ]--;
        }

        return widths;
    }

    /// <summary>The header row and the others, escaped, with each column at one width.</summary>
    public string[][] Padded(Func<string, string> escape)
    {
        string[][] rows = [.. Rows.Prepend(Headers).Select(row => Array.ConvertAll(row, cell => escape(cell)))];
        int[] widths = [.. Headers.Select((_, column) => rows.Max(row => row[column].Length))];
        return [.. rows.Select(row => row.Select((cell, column) => Pad(cell, column, widths[column])).ToArray())];
    }

    public string Pad(string cell, int column, int width) =>
        Alignment[column] switch
        {
            'r' => cell.PadLeft(width),
            'c' => cell.PadLeft((width + cell.Length) / 2).PadRight(width),
            _ => cell.PadRight(width),
        };
}

/// <summary>Something to type.</summary>
internal sealed record Code(string Text) : Block;
