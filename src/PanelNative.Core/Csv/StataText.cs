using System.Text;

namespace PanelNative.Csv;

/// <summary>Writes a Stata file as tab-separated text, with its dates spelled out and its value labels set aside.</summary>
internal static class StataText
{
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

        origin.Clocks = Array.ConvertAll(
            file.Variables,
            variable => StataClock.Of(Decode(variable.Name), variable.Format, options)
        );
        IEnumerable<string> lines = file.Rows()
            .Select(row => Line(file, row.Span, origin.Clocks))
            .Prepend(TabbedText.Row(file.Variables.Select(variable => variable.Name)));
        return CsvSource.Open(CsvSource.Peek(new LineStream(lines)), encoding);
    }

    private static string Line(StataFile file, ReadOnlySpan<byte> row, StataClock[] clocks)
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
                _ => clocks[k].Show(file.Number(variable.Type, cell)),
            };
        }

        return TabbedText.Row(cells);
    }
}
