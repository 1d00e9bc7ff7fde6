namespace PanelNative.Reports;

/// <summary>A number, with any bracket before it, and any bracket, dagger or stars after it.</summary>
internal sealed record Figure(string Opening, string Number, string Closing)
{
    /// <summary>The sign and the digits before the point.</summary>
    public string Whole => Number.Split('.')[0];

    /// <summary>The point and what follows it.</summary>
    public string Fraction => Number[Whole.Length..];

    public string Left => Opening + Whole;

    public string Right => Fraction + Closing;
}

/// <summary>Words, which are centred, or one figure, or the two of an interval.</summary>
internal sealed record PaperCell(string Text)
{
    public Figure[] Figures { get; private init; } = [];

    public static PaperCell Of(params Figure[] figures) =>
        new(string.Join(' ', figures.Select(figure => figure.Left + figure.Right))) { Figures = figures };
}

internal sealed record PaperRow(string Label, PaperCell[] Cells)
{
    /// <summary>The stretches of neighbours with the same text.</summary>
    public IEnumerable<(int First, int Count)> Runs() =>
        Enumerable
            .Range(0, Cells.Length)
            .Where(k => k == 0 || Cells[k].Text != Cells[k - 1].Text)
            .Select(first => (first, Cells[first..].TakeWhile(cell => cell.Text == Cells[first].Text).Count()));
}

/// <summary>A table of regressions as a journal prints it, with the points of each column's figures in line.</summary>
/// <param name="Lead">A line over all the columns.</param>
/// <param name="Head">The columns' headings.</param>
/// <param name="Terms">The estimates.</param>
/// <param name="Facts">What each column is.</param>
/// <param name="Notes">A paragraph below.</param>
internal sealed record PaperTable(string? Lead, PaperRow[] Head, PaperRow[] Terms, PaperRow[] Facts, string Notes)
    : Block
{
    public const string Times = " × ",
        RSquared = "R²",
        Dagger = "†";

    public int Columns => Head[0].Cells.Length;

    public PaperRow[] Rows => [.. Head, .. Terms, .. Facts];

    /// <summary>For terminals, which may have no other characters.</summary>
    public static string InAscii(string text) =>
        text.Replace(Times, ":", StringComparison.Ordinal)
            .Replace(RSquared, "R2", StringComparison.Ordinal)
            .Replace(Dagger, "#", StringComparison.Ordinal);

    /// <summary>
    /// Writes each cell of a column. <paramref name="aligner"/> sees the figures that line up with each other, and
    /// gives back how to write one of them.
    /// </summary>
    public Func<PaperCell, string> Writer(
        int column,
        Func<Figure[], Func<Figure, string>> aligner,
        string between,
        Func<string, string> words
    )
    {
        Dictionary<int, Func<Figure, string>[]> byCount = Rows.Select(row => row.Cells[column].Figures)
            .GroupBy(figures => figures.Length)
            .ToDictionary(
                alike => alike.Key,
                alike =>
                    Enumerable
                        .Range(0, alike.Key)
                        .Select(k => aligner([.. alike.Select(figures => figures[k])]))
                        .ToArray()
            );
        return cell =>
            cell.Figures.Length == 0
                ? words(cell.Text)
                : string.Join(
                    between,
                    cell.Figures.Zip(byCount[cell.Figures.Length], (figure, write) => write(figure))
                );
    }

    /// <summary>With its figures padded by spaces, for a font of fixed width.</summary>
    public Grid ToGrid(Func<string, string> words)
    {
        Func<Figure, string> Pad(Figure[] figures)
        {
            (int left, int right) = (figures.Max(one => one.Left.Length), figures.Max(one => one.Right.Length));
            return figure => figure.Left.PadLeft(left) + words(figure.Right).PadRight(right);
        }

        Func<PaperCell, string>[] writers = [.. Enumerable.Range(0, Columns).Select(k => Writer(k, Pad, " ", words))];
        string[][] rows =
        [
            .. Rows.Select(row => (string[])[words(row.Label), .. row.Cells.Select((cell, k) => writers[k](cell))]),
        ];
        return new(rows[0], "l" + new string('c', Columns), rows[1..]);
    }
}
