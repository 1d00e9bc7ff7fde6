using System.Text;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>Rows that sum up the others. Taken for a unit, they would make any panel look dependent.</summary>
internal static class Totals
{
    /// <summary>Relative to the sum of the sizes, since a table's figures are rounded.</summary>
    private const double Tolerance = 1e-3;

    /// <summary>A dummy, a rank or a fixed trait can equal a sum or a mean by chance.</summary>
    private const int FewestValues = 8,
        FewestFigures = 3;

    private const string Total = "total";

    private static readonly string[] Words =
    [
        Total,
        "totals",
        "subtotal",
        "sum",
        "all",
        "average",
        "mean",
        "totale",
        "totaal",
        "summe",
        "gesamt",
        "insgesamt",
    ];

    private static readonly string[] Statistics =
    [
        "median",
        "min",
        "max",
        "minimum",
        "maximum",
        "sd",
        "std",
        "stdev",
        "n",
        "count",
    ];

    /// <summary>What a row with no period may be called. SD and N may well be units.</summary>
    public static bool IsSummary(ReadOnlySpan<byte> cell) => IsWord(cell) || IsAmong(cell, Statistics);

    /// <summary>One of the words, or a name before "total", as in "Grand Total".</summary>
    private static bool IsWord(ReadOnlySpan<byte> cell)
    {
        cell = cell.TrimEnd((byte)':');
        return IsAmong(cell, Words)
            || (cell.Length > Total.Length && Ascii.EqualsIgnoreCase(cell[^(Total.Length + 1)..], " " + Total));
    }

    private static bool IsAmong(ReadOnlySpan<byte> cell, string[] words)
    {
        if (cell is not [.., >= (byte)'A'])
        {
            return false;
        }

        foreach (string word in words)
        {
            if (Ascii.EqualsIgnoreCase(cell, word))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The rows to keep, or null for all. A unit is left out only if its figures bear out its name, since Total is also
    /// a firm and ALL a ticker. The response must do so, or most of the columns that can tell.
    /// </summary>
    public static int[]? OtherRows(
        Column unit,
        Column time,
        Column[] values,
        string? response,
        List<PanelWarning> warnings
    )
    {
        bool[] named = Array.ConvertAll(unit.Labels, label => IsWord(Encoding.UTF8.GetBytes(label)));
        if (!named.Contains(true) || !named.Contains(false))
        {
            return null;
        }

        int[] units = unit.Ints.ToArray();
        int[] suspects = [.. units.Where(code => code >= 0 && named[code]).Distinct()];
        ILookup<double, int> others = Enumerable
            .Range(0, units.Length)
            .Where(row => units[row] >= 0 && !named[units[row]])
            .ToLookup(row => Pivot.Key(time, row));
        Column[] varied = Array.FindAll(
            values,
            column =>
                others
                    .SelectMany(rows => rows.Select(row => Pivot.Key(column, row)))
                    .Where(double.IsFinite)
                    .Distinct()
                    .Skip(FewestValues - 1)
                    .Any()
        );
        ILookup<int, int> rowsOf = Enumerable.Range(0, units.Length).ToLookup(row => units[row]);
        List<int> sums = [];
        foreach (int suspect in suspects)
        {
            string label = unit.Labels[suspect];
            bool?[] verdicts = Array.ConvertAll(varied, column => SumsUp(column, rowsOf[suspect], time, others));
            bool byResponse = varied.Where((_, k) => verdicts[k] == true).Any(column => column.Name == response);
            if (byResponse || verdicts.Count(verdict => verdict == true) > verdicts.Count(verdict => verdict == false))
            {
                sums.Add(suspect);
                warnings.Add(
                    new(
                        "skipped_totals",
                        $"Left out the unit {Phrase.Quote(label)}, whose figures are the sum or the mean of the others.",
                        "If it is a unit of its own, rename it."
                    )
                );
            }
            else if (verdicts.Contains(true) || label.ToUpperInvariant() is not ("ALL" or "SUM"))
            {
                warnings.Add(
                    new(
                        "totals_kept",
                        $"The unit {Phrase.Quote(label)} was kept, since its figures do not show it to be the sum or the mean of the others.",
                        $"If it is an aggregate, set the option where to \"{Phrase.OneLine($"{unit.Name}!={label}")}\"."
                    )
                );
            }
        }

        return sums.Count == 0 ? null : [.. Enumerable.Range(0, units.Length).Where(row => !sums.Contains(units[row]))];
    }

    /// <summary>Whether the unit's rows do so in every period. Null if too few of them can tell.</summary>
    private static bool? SumsUp(Column column, IEnumerable<int> rows, Column time, ILookup<double, int> others)
    {
        HashSet<double> matched = [];
        foreach (int row in rows)
        {
            double figure = Pivot.Key(column, row);
            bool? matches = IsSumOrMean(figure, others[Pivot.Key(time, row)].Select(other => Pivot.Key(column, other)));
            if (matches == false)
            {
                return false;
            }

            if (matches == true)
            {
                matched.Add(figure);
            }
        }

        return matched.Count >= FewestFigures ? true : null;
    }

    /// <summary>Null where it cannot tell: any unit has the mean of a column that hardly differs between them.</summary>
    private static bool? IsSumOrMean(double figure, IEnumerable<double> others)
    {
        double[] known = [.. others.Where(double.IsFinite)];
        double size = known.Sum(Math.Abs);
        if (
            double.IsNaN(figure)
            || known.Length < 2
            || known.Max() - known.Min() <= 100 * Tolerance * size / known.Length
        )
        {
            return null;
        }

        return Math.Min(Math.Abs(figure - known.Sum()), Math.Abs((figure * known.Length) - known.Sum()))
            <= Tolerance * size;
    }
}
