using PanelNative.Numerics;

namespace PanelNative.Csv;

/// <summary>
/// A column's numbers as they arrive. Those like 1.234 wait until the column, or the file, has shown its decimal mark.
/// </summary>
internal sealed class NumberColumn(int expectedRows)
{
    private readonly Growing<double> values = new(expectedRows);
    private readonly Growing<Form> forms = new(expectedRows);

    /// <summary>The first row of each form, with its text.</summary>
    private readonly (int Row, string Text)?[] firsts = new (int, string)?[(int)Form.Text];

    /// <summary>Zeros aside, since 0 and 0% are the same.</summary>
    private int percents;

    private (int Row, string Text) firstPercent;

    public int Count => values.Count;

    /// <summary>Whether every cell could be written out again as it was.</summary>
    public bool OnlyIntegers => firsts[(int)Form.Code..(int)Form.Missing].All(first => first is null);

    public bool IsEmpty => firsts[..(int)Form.Missing].All(first => first is null);

    public string? FirstPercent => percents > 0 ? firstPercent.Text : null;

    public Mark Shown =>
        (First(Form.Point), First(Form.Comma)) switch
        {
            (not null, null) => Mark.Point,
            (null, not null) => Mark.Comma,
            _ => Mark.Unknown,
        };

    public NumberText this[int row] => new(values.Items.Span[row], forms.Items.Span[row]);

    public (int Row, string Text)? First(Form form) => firsts[(int)form];

    public void Add(NumberText number, ReadOnlySpan<byte> cell)
    {
        firsts[(int)number.Form] ??= (values.Count, CsvSource.Decode(cell));
        if (number.IsPercent && number.Value != 0)
        {
            firstPercent = percents == 0 ? (values.Count, CsvSource.Decode(cell)) : firstPercent;
            percents++;
        }

        values.Add(number.Value);
        forms.Add(number.Form);
    }

    public void Reserve(int rows)
    {
        values.Reserve(rows);
        forms.Reserve(rows);
        LargePages.Touch(values.Room[..rows]);
    }

    /// <summary>
    /// Writes later rows. False if one is infinite, a percentage or the first of its form, which may change the column.
    /// <paramref name="readOne"/> reads what is not a short number, or every cell unless <paramref name="shortcut"/>.
    /// </summary>
    public bool TryPlace(
        int rowsAhead,
        ReadOnlySpan<byte> text,
        ReadOnlySpan<Cell> cells,
        Func<ReadOnlySpan<byte>, NumberText> readOne,
        bool shortcut
    )
    {
        Span<double> numbers = values.Room.Slice(rowsAhead, cells.Length);
        Span<Form> written = forms.Room.Slice(rowsAhead, cells.Length);
        written.Fill(Form.Text);
        for (int first = 0; shortcut && first < cells.Length; first += ShortNumbers.MostCells)
        {
            ShortNumbers.Read(
                text,
                cells[first..Math.Min(cells.Length, first + ShortNumbers.MostCells)],
                numbers[first..],
                written[first..]
            );
        }

        for (int row = 0, skipped; (skipped = written[row..].IndexOf(Form.Text)) >= 0; row++)
        {
            row += skipped;
            NumberText number = readOne(cells[row].In(text));
            (numbers[row], written[row]) = number;
            if (number.Form == Form.Text || number.IsPercent || double.IsInfinity(numbers[row]))
            {
                return false;
            }
        }

        for (Form form = 0; form < Form.Text; form++)
        {
            if (First(form) is null && written.Contains(form))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Takes in the rows that were placed.</summary>
    public void Keep(int rows)
    {
        values.Keep(rows);
        forms.Keep(rows);
    }

    /// <summary><paramref name="fail"/> makes the error for a row.</summary>
    public Memory<double> Finish(Mark given, Mark ofFile, Func<int, string, PanelException> fail)
    {
        if (percents > 0 && values.Items.ToArray().Count(value => Math.Abs(value) > 0) > percents)
        {
            throw fail(
                firstPercent.Row,
                $"{Phrase.Quote(firstPercent.Text)} has a percent sign, and other numbers in the column have none. "
                    + "Write the column's numbers one way."
            );
        }

        Mark mark =
            given != Mark.Unknown ? given
            : First(Form.Point) is { } point && First(Form.Comma) is { } comma
                ? point.Row < comma.Row ? Mark.Point
                    : Mark.Comma
            : Shown != Mark.Unknown ? Shown
            : ofFile;
        if (mark != Mark.Unknown && First(mark == Mark.Point ? Form.Comma : Form.Point) is var (row, text))
        {
            string against =
                given != Mark.Unknown
                    ? "the option decimal"
                    : $"the earlier {Phrase.Quote(First(mark == Mark.Point ? Form.Point : Form.Comma)?.Text ?? "")}";
            throw fail(
                row,
                $"{Phrase.Quote(text)} does not fit the decimal {(mark == Mark.Point ? "point" : "comma")} of "
                    + $"{against}. Write the column's numbers one way."
            );
        }

        if ((First(Form.PointOrThousands) ?? First(Form.CommaOrThousands)) is not var (waiting, example))
        {
            return values.Items;
        }

        if (mark == Mark.Unknown)
        {
            throw fail(
                waiting,
                $"{Phrase.Quote(example)} is ambiguous: its mark may be a decimal or a thousands separator. Set the "
                    + "option decimal to '.' or ','."
            );
        }

        Span<double> numbers = values.Items.Span;
        Span<Form> written = forms.Items.Span;
        Form fractional = mark == Mark.Point ? Form.PointOrThousands : Form.CommaOrThousands;
        for (int k = 0; k < numbers.Length; k++)
        {
            numbers[k] = written[k] == fractional ? numbers[k] / 1000 : numbers[k];
        }

        return values.Items;
    }
}
