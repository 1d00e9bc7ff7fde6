using System.Text;

namespace PanelNative.Csv;

/// <summary>The option na. A number in it matches however it is written, so -99 also stands for -99.00.</summary>
internal sealed class MissingWords
{
    private readonly byte[][] words;
    private readonly double[] numbers;
    private readonly Mark mark;

    /// <param name="given">The user's.</param>
    /// <param name="mark">The file's, if it is known before the rows are read.</param>
    /// <param name="asWritten">For ids, among which 1 and 1.0 differ.</param>
    public MissingWords(string[] given, Mark mark, bool asWritten)
    {
        this.mark = mark;
        words = [.. given.Concat(given.Select(AsExcelShowsIt)).Distinct().Select(Encoding.UTF8.GetBytes)];
        numbers = asWritten
            ? []
            : [.. words.Select(word => Value(word, mark == Mark.Unknown ? Mark.Point : mark)).OfType<double>()];
    }

    public bool IsEmpty => words.Length == 0;

    public bool Has(ReadOnlySpan<byte> cell)
    {
        foreach (byte[] word in words)
        {
            if (cell.SequenceEqual(word))
            {
                return true;
            }
        }

        return numbers.Length > 0 && Value(cell, mark) is { } value && numbers.Contains(value);
    }

    /// <summary>Programs written for an earlier release name a workbook's errors so.</summary>
    private static string AsExcelShowsIt(string word) =>
        word switch
        {
            "#DIV0!" => "#DIV/0!",
            "#NAME!" => "#NAME?",
            _ => word,
        };

    private static double? Value(ReadOnlySpan<byte> cell, Mark mark)
    {
        NumberText number = NumberText.Of(cell);
        return (number.Form, mark) switch
        {
            (Form.Code or >= Form.Missing, _) => null,
            (Form.PointOrThousands or Form.CommaOrThousands, Mark.Unknown) => null,
            (Form.PointOrThousands, Mark.Point) or (Form.CommaOrThousands, Mark.Comma) => number.Value / 1000,
            _ => number.Value,
        };
    }
}
