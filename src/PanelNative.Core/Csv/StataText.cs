using System.Globalization;
using System.Text;
using Calendar = PanelNative.Panels.Calendar;

namespace PanelNative.Csv;

/// <summary>Writes a Stata file as tab-separated text, with its dates spelled out and its value labels set aside.</summary>
internal static class StataText
{
    /// <summary>Stata counts from 1960, and the library from 1970.</summary>
    private const int FirstYear = 1960,
        DaysTo1970 = 3653;

    public static CsvSource Open(Stream stream, CsvOptions options, Origin origin)
    {
        var file = new StataFile(stream);
        (origin.Kind, origin.Delimiter) = (FileKind.Stata, '\t');

        // From format 118 on, text is UTF-8.
        string? encoding = file.Version < 118 ? options.Encoding : null;
        string Decode(string text) => CsvSource.Decode(Encoding.Latin1.GetBytes(text), encoding);
        Dictionary<string, ValueLabels> sets = file.LabelSets.ToDictionary(
            set => set.Key,
            set => new ValueLabels(set.Value.ToDictionary(label => (double)label.Key, label => Decode(label.Value)))
        );
        foreach ((int field, StataVariable variable) in file.Variables.Index())
        {
            if (variable.Type < StataType.Text && sets.TryGetValue(variable.LabelSet, out ValueLabels? labels))
            {
                origin.Labels[field] = labels;
            }
        }

        // In a model, a date is the count that Stata stores, as it is there.
        HashSet<string> counted =
        [
            .. options.Numeric.Concat(options.Regressors).Concat(options.Optional).Select(CsvHeader.Loose),
        ];
        char[] clocks =
        [
            .. file.Variables.Select(variable =>
                counted.Contains(CsvHeader.Loose(Decode(variable.Name))) ? ' ' : Clock(variable.Format)
            ),
        ];
        IEnumerable<string> lines = file.Rows()
            .Select(row => Line(file, row.Span, clocks))
            .Prepend(TabbedText.Row(file.Variables.Select(variable => variable.Name)));
        return CsvSource.Open(CsvSource.Peek(new LineStream(lines)), encoding);
    }

    /// <summary>The letter after %t, in lower case; %d is the older form of %td.</summary>
    private static char Clock(string format) =>
        format.TrimStart('%', '-') switch
        {
            ['t', var letter, ..] => char.ToLowerInvariant(letter),
            ['d', ..] => 'd',
            _ => ' ',
        };

    private static string Line(StataFile file, ReadOnlySpan<byte> row, char[] clocks)
    {
        string[] cells = new string[clocks.Length];
        for (int k = 0; k < cells.Length; k++)
        {
            StataVariable variable = file.Variables[k];
            ReadOnlySpan<byte> cell = row[..variable.Size];
            row = row[variable.Size..];
            cells[k] = variable.Type switch
            {
                StataType.Text => StataBytes.Text(cell),
                StataType.LongText => file.LongText(cell),
                _ => Show(file.Number(variable.Type, cell), clocks[k]),
            };
        }

        return TabbedText.Row(cells);
    }

    private static string Show(double value, char clock) =>
        clock switch
        {
            _ when double.IsNaN(value) => "",
            'd' => Date(value) ?? TabbedText.Number(value),
            'c' => Date(value / 86_400_000) ?? TabbedText.Number(value),
            'w' => PartOfYear(value, clock, 52),
            'm' => PartOfYear(value, clock, 12),
            'q' => PartOfYear(value, clock, 4),
            'h' => PartOfYear(value, clock, 2),
            _ => TabbedText.Number(value),
        };

    private static string? Date(double days) =>
        Calendar.IsDate(days - DaysTo1970) ? Calendar.Format(days - DaysTo1970) : null;

    private static string PartOfYear(double count, char letter, int perYear)
    {
        double years = Math.Floor(count / perYear);
        return double.IsInteger(count) && FirstYear + years is >= 1000 and <= 9999
            ? string.Create(CultureInfo.InvariantCulture, $"{FirstYear + years}{letter}{count - (years * perYear) + 1}")
            : TabbedText.Number(count);
    }
}
