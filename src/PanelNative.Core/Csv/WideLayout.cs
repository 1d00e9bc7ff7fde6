using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>One row a unit and one column a period.</summary>
/// <param name="Fields">The columns that are periods.</param>
/// <param name="Reading">When they are.</param>
internal sealed record WideLayout(int[] Fields, PeriodReading Reading)
{
    public static WideLayout Of(CsvHeader header, int unitField, CsvOptions options)
    {
        static string Stem(string name) =>
            PeriodLabel.Of(name) is var label && label.Shape.Contains('M') ? label.Shape : label.Words;
        WideLayout[] runs =
        [
            .. Enumerable
                .Range(0, header.Names.Length)
                .Where(field => field != unitField && header.Names[field].Length < 200)
                .GroupBy(field => Stem(header.Names[field]))
                .Where(run => run.Count() > 1)
                .Select(run =>
                    PeriodReading.Of([.. run.Select(field => header.Names[field])], options.DateOrder) is { } reading
                        ? new WideLayout([.. run], reading)
                        : null
                )
                .OfType<WideLayout>(),
        ];
        string First(WideLayout run) => header.Names[run.Fields[0]];
        WideLayout[] chosen =
            runs.Length > 1 && options.Value is { } value
                ?
                [
                    .. runs.Where(run =>
                        CsvHeader.Loose(Stem(First(run)).Trim('_', '.', ' ')) == CsvHeader.Loose(value)
                    ),
                ]
                : runs;
        if (chosen is not [var layout])
        {
            throw new PanelException(
                runs.Length == 0
                    ? $"Line {header.Line}: the wide layout needs at least two columns named as periods, such as 1990, "
                        + "y1990 or 2001Q3."
                    : $"Line {header.Line}: several variables have a column for each period "
                        + $"({Phrase.Some(runs.Select(run => Phrase.Quote(First(run))), runs.Length)}). "
                        + "Set the option value to the name that starts one of them."
            );
        }

        // A period spelled unlike the others must not drop out unseen.
        int stray = Enumerable
            .Range(layout.Fields[0], layout.Fields[^1] - layout.Fields[0])
            .Except(runs.SelectMany(run => run.Fields))
            .FirstOrDefault(field => field != unitField && header.Names[field].Any(char.IsAsciiDigit), -1);
        return stray >= 0
                ? throw new PanelException(
                    $"Line {header.Line}, column {stray + 1}: {Phrase.Quote(header.Names[stray])} is not written like "
                        + "the other periods."
                )
            : layout.Reading.Ambiguous is not null
                ? throw new PanelException($"Line {header.Line}: {layout.Reading.AmbiguityMessage()}")
            : layout;
    }

    /// <summary>
    /// From the unit column and then the periods' columns, to unit, time and value, and the line numbers.
    /// </summary>
    public (Column[] Columns, ReadOnlyMemory<int> Lines) Lengthen(
        Column[] wide,
        ReadOnlyMemory<int> lines,
        CsvOptions options
    )
    {
        int periods = Fields.Length,
            rows = Budget.Rows((double)lines.Length * periods, "The long form of this file");
        T[] Each<T>(Func<int, int, T> cell) =>
            [.. Enumerable.Range(0, rows).Select(row => cell(row / periods, row % periods))];
        Column unit = wide[0];
        string time = options.Time ?? "time";
        string[] names = [.. wide.Skip(1).Select(column => column.Name)];
        bool plainNumbers =
            !Reading.AreDates && names.All(name => PeriodLabel.Of(name).Numbers.Distinct().Count() == 1);
        return (
            [
                unit.Doubles.IsEmpty
                    ? unit with
                    {
                        Ints = Each((i, _) => unit.Ints.Span[i]),
                    }
                    : unit with
                    {
                        Doubles = Each((i, _) => unit.Doubles.Span[i]),
                    },
                plainNumbers && Reading.Values.All(value => value == (int)value)
                    ? Column.Of(time, Each((_, t) => (int)Reading.Values[t]))
                : Reading.AreDates ? new(time, ColumnType.Date) { Doubles = Each((_, t) => Reading.Values[t]) }
                : new(time, ColumnType.Text) { Ints = Each((_, t) => t), Labels = names },
                Column.Of(options.Value ?? "value", Each((i, t) => wide[t + 1].Doubles.Span[i])),
            ],
            Each((i, _) => lines.Span[i])
        );
    }
}
