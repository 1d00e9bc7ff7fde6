using System.Text.RegularExpressions;

namespace PanelNative.Reports;

/// <summary>The widths of a table in ems, judged by those of Computer Modern.</summary>
/// <param name="Size">The command for its type size.</param>
/// <param name="Line">The narrowest line that the article class has at that size.</param>
/// <param name="Columns">The labels' first.</param>
/// <param name="Wraps">Whether any text is wider than its column.</param>
internal sealed partial record LatexWidths(string Size, double Line, double[] Columns, bool Wraps)
{
    /// <summary>Between two columns. A bracket and the last star hang into it.</summary>
    public const double Gap = 0.9;

    public const string Smallest = @"\scriptsize";

    /// <summary>Text is wrapped no narrower than this; smaller type comes first.</summary>
    private const double NarrowestLabel = 9,
        NarrowestWords = 4;

    private const double Step = 0.1;

    private static readonly (string Size, double Line)[] Sizes =
    [
        ("", 32.8),
        (@"\small", 35.4),
        (@"\footnotesize", 38.8),
        (Smallest, 42.2),
    ];

    /// <summary>The last column's stars have a gap to hang into as well.</summary>
    public double Total => Columns.Sum() + (Gap * Columns.Length);

    /// <summary>In the largest type that fits the line. Text wraps before the type shrinks, and words are broken last.</summary>
    public static LatexWidths Of(PaperTable table, bool isTall = false)
    {
        // A heading over several columns has their room together.
        PaperCell[] Cells(int column) =>
            [
                .. table
                    .Head.Where(row => row.Runs().Any(run => run == (column, 1)))
                    .Concat(table.Terms)
                    .Concat(table.Facts)
                    .Select(row => row.Cells[column]),
            ];
        PaperCell[][] columns =
        [
            [.. table.Rows.Select(row => new PaperCell(row.Label))],
            .. Enumerable.Range(0, table.Columns).Select(Cells),
        ];
        double[] Needs(Func<string, int, double> width) =>
            [
                .. columns
                    .Select((cells, k) => cells.Max(cell => cell.Figures.Length == 0 ? width(cell.Text, k) : 0))
                    .Zip(columns.Select(OfFigures), Math.Max),
            ];
        double Least(string text, int column) => Math.Min(OfText(text), column == 0 ? NarrowestLabel : NarrowestWords);
        double[] natural = Needs((text, _) => OfText(text)),
            unbroken = Needs((text, k) => Math.Max(Least(text, k), text.Split(' ').SelectMany(Pieces).Max(OfText))),
            least = Needs(Least);

        double Room(int size) => Sizes[size].Line - (Gap * columns.Length);
        (int Size, double[] Floor)[] trials = [(0, natural), (1, unbroken), (2, unbroken), (3, unbroken), (3, least)];
        (int size, double[] floor) = trials
            .Where(trial => !isTall || Sizes[trial.Size].Size == Smallest)
            .FirstOrDefault(trial => trial.Floor.Sum() <= Room(trial.Size), trials[^1]);
        double[] widths = Narrowed(natural, floor, Room(size));
        return new(Sizes[size].Size, Sizes[size].Line, widths, !widths.SequenceEqual(natural));
    }

    /// <summary>In the usual type if it fits whole and is not meant to wrap. Otherwise its columns of text wrap, within words if they must.</summary>
    public static LatexWidths Of(Grid grid)
    {
        // LaTeX's own space between columns, and the narrower one of small type.
        const double UsualGap = 1.2,
            SmallGap = 0.75;
        double[] natural = Natural(grid);
        if (!grid.Wraps && natural.Sum() + (UsualGap * natural.Length) <= Sizes[0].Line)
        {
            return new(Sizes[0].Size, Sizes[0].Line, natural, false);
        }

        double LongestWord(int column) =>
            grid.Rows.Prepend(grid.Headers).SelectMany(row => row[column].Split(' ')).Max(OfCell);
        double[] floor = [.. natural.Select((width, k) => grid.Alignment[k] == 'l' ? LongestWord(k) : width)];
        double gaps = SmallGap * natural.Length;
        (string size, double line) = floor.Sum() + gaps <= Sizes[^2].Line ? Sizes[^2] : Sizes[^1];
        if (floor.Sum() + gaps > line)
        {
            floor = [.. floor.Select((width, k) => grid.Alignment[k] == 'l' ? Math.Min(width, NarrowestWords) : width)];
        }

        double[] widths = Narrowed(natural, floor, line - gaps);
        return new(size, line, widths, !widths.SequenceEqual(natural));
    }

    /// <summary>With each cell on one line.</summary>
    public static double[] Natural(Grid grid) =>
        [.. grid.Headers.Select((_, k) => grid.Rows.Prepend(grid.Headers).Max(row => OfCell(row[k])))];

    /// <summary>A name such as log_income_per_head, cut after each mark.</summary>
    public static string[] Pieces(string word) => AfterMark().Split(word);

    /// <summary>The room that a column keeps for its stars, counted in stars. A bracket or a dagger takes as much as one.</summary>
    public static int StarsInside(IEnumerable<Figure> figures) =>
        Math.Max(0, figures.Max(figure => figure.Closing.Length) - 1);

    /// <summary>Of some of the fits' columns together.</summary>
    public double Across(int first, int count) => Columns.Skip(first + 1).Take(count).Sum() + (Gap * (count - 1));

    public static double OfText(string text) => text.Sum(OfLetter);

    /// <summary>A hyphen may be set as a minus sign.</summary>
    private static double OfCell(string text) => OfText(text) + (0.44 * text.Count('-'));

    /// <summary>A little generous, since other fonts are wider.</summary>
    private static double OfLetter(char c) =>
        c switch
        {
            'i' or 'j' or 'l' or 'f' or ' ' or '.' or ',' or ':' or ';' or '\'' or '-' => 0.34,
            'r' or 's' or 't' or '(' or ')' or '[' or ']' or 'I' => 0.4,
            'a' or 'c' or 'e' or 'g' or 'o' or 'z' or '_' or (>= '0' and <= '9') => 0.5,
            'm' or 'w' or '%' => 0.84,
            'M' or 'W' or > '\u2000' => 1.03,
            >= 'a' and <= 'z' => 0.56,
            _ => 0.79,
        };

    private static double OfFigures(PaperCell[] cells)
    {
        const double Minus = 0.78,
            Point = 0.28,
            Digit = 0.5,
            Star = 0.42,
            Comma = 0.6;
        static double OfPlace(Figure[] figures) =>
            (figures.Any(one => one.Whole.StartsWith('-')) ? Minus : 0)
            + Point
            + (Star * StarsInside(figures))
            + (Digit * figures.Max(one => one.Whole.TrimStart('-').Length))
            + figures.Max(one => (Digit * (one.Fraction.Length - 1)) + (one.Fraction.Contains('e') ? Point : 0));
        return cells
            .Select(cell => cell.Figures)
            .GroupBy(figures => figures.Length)
            .Max(alike =>
                Enumerable.Range(0, alike.Key).Sum(k => OfPlace([.. alike.Select(figures => figures[k])]) + (k * Comma))
            );
    }

    /// <summary>Takes from the column with the most to spare, in proportion, until they fit.</summary>
    private static double[] Narrowed(double[] natural, double[] floor, double room)
    {
        double[] widths = [.. natural.Select((width, k) => Math.Max(floor[k], Math.Min(width, room)))];
        while (widths.Sum() > room)
        {
            int widest = Enumerable.Range(0, widths.Length).MaxBy(k => widths[k] / Math.Max(Step, floor[k]));
            if (widths[widest] <= floor[widest])
            {
                break;
            }

            widths[widest] = Math.Max(floor[widest], widths[widest] - Step);
        }

        return widths;
    }

    [GeneratedRegex(@"(?<=[_(\[:/*+^]|\p{L}[.,-])(?=.)")]
    private static partial Regex AfterMark();
}
