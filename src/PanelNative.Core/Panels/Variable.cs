using System.Text.RegularExpressions;
using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>A response or regressor, checked to be numeric and finite.</summary>
internal sealed partial record Variable(string Name, ReadOnlyMemory<double> Values, bool HasMissing, double Scale)
{
    /// <summary>The largest value's size.</summary>
    public double Largest { get; private init; }

    public static double PowerOfTwoNear(double size) => Math.ScaleB(1, Math.Clamp(Math.ILogB(size), -1000, 1000));

    /// <summary>Between these sizes, eighth powers neither overflow nor vanish.</summary>
    public static bool IsPlain(double size) => size is >= 1e-30 and <= 1e30;

    public static Variable Of(Column column, PanelInput input)
    {
        ReadOnlyMemory<double> values = Numbers(column, input);
        (double magnitude, bool hasMissing) = Work.Reduce(
            values.Length,
            Work.Parts(values.Length, values.Length / 4),
            (first, end) =>
            {
                ReadOnlySpan<double> part = values.Span[first..end];
                double top = Vectors.Magnitude(part);
                if (double.IsFinite(top))
                {
                    return (Top: top, Missing: false);
                }

                top = 0;
                for (int k = 0; k < part.Length; k++)
                {
                    if (double.IsInfinity(part[k]))
                    {
                        throw InfiniteIn(column, input, first + k);
                    }

                    top = Math.Abs(part[k]) > top ? Math.Abs(part[k]) : top;
                }

                return (Top: top, Missing: true);
            },
            (a, b) => (Math.Max(a.Top, b.Top), a.Missing || b.Missing)
        );
        bool plain = magnitude == 0 || IsPlain(magnitude);
        return new(column.Name, values, hasMissing, plain ? 1 : PowerOfTwoNear(magnitude)) { Largest = magnitude };
    }

    /// <summary>Categories and words become dummies. Text that is partly numbers is a numeric column with a fault.</summary>
    public static bool IsFactor(Column column) =>
        column.Type > ColumnType.Text || (column.Type == ColumnType.Text && !column.Labels.Any(LooksNumeric));

    public static bool LooksNumeric(string text) => Numeral().IsMatch(text);

    [GeneratedRegex(@"^\s*[-+]?[0-9.,]*[0-9][0-9.,]*([eE][-+]?[0-9]+)?\s*$")]
    private static partial Regex Numeral();

    private static ReadOnlyMemory<double> Numbers(Column column, PanelInput input) =>
        column.Type switch
        {
            ColumnType.Float64 => column.Doubles,
            ColumnType.Int32 => Array.ConvertAll(
                column.Ints.ToArray(),
                value => value == int.MinValue ? double.NaN : value
            ),
            ColumnType.Int64 => Array.ConvertAll(
                column.Longs.ToArray(),
                value => value == long.MinValue ? double.NaN : value
            ),
            ColumnType.Date => throw new PanelException(
                $"Column {Phrase.Quote(column.Name)} must be numeric, but holds dates."
            )
            {
                Columns = [column.Name],
            },
            _ => throw TextIn(column, input),
        };

    private static PanelException TextIn(Column column, PanelInput input)
    {
        bool[] isText = Array.ConvertAll(column.Labels, label => PeriodReading.AsNumber(label) is null);
        int[] codes = column.Ints.ToArray();
        int row = Array.FindIndex(codes, code => (uint)code < isText.Length && isText[code]);
        return new(
            row >= 0
                ? $"Column {Phrase.Quote(column.Name)} must be numeric, but holds the text "
                    + $"{Phrase.Quote(column.Labels[codes[row]])} in {input.Locate(row)}."
                : $"Column {Phrase.Quote(column.Name)} must be numeric, but holds text or categories. Convert it to "
                    + "numbers first."
        )
        {
            Rows = row >= 0 ? [input.RowNumber(row)] : [],
            Columns = [column.Name],
        };
    }

    private static PanelException InfiniteIn(Column column, PanelInput input, int row) =>
        new(
            $"Column {Phrase.Quote(column.Name)} is infinite in {input.Locate(row)}. Correct the value or mark it as "
                + "missing; the log of 0 is a common cause."
        )
        {
            Rows = [input.RowNumber(row)],
            Columns = [column.Name],
        };
}
