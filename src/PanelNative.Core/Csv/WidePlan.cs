using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>A column for each period. A variable is a run of such columns (y1990, y1991, …), or a row's indicator.</summary>
internal sealed class WidePlan : ReadingPlan
{
    /// <summary>Each run that is read, with the variable that its columns' names start with, if that was asked for.</summary>
    private readonly List<(string? Name, WideLayout Run, int Start)> runs = [];
    private readonly string[] ordinary;

    public WidePlan(CsvHeader header, CsvOptions options)
        : base(header, options)
    {
        int unit = options.Unit is null ? header.Margin : header.IndexOf(options.Unit);
        WideLayout[] all = WideLayout.All(header, unit, options);
        Condition[] onPeriods =
        [
            .. Conditions.Where(condition =>
                header.IndexOf(condition.Column, required: false) < 0
                && (
                    condition.Column == options.Time
                    || condition.Column.ToUpperInvariant() is "TIME" or "YEAR" or "PERIOD"
                )
            ),
        ];
        Conditions = [.. Conditions.Except(onPeriods)];
        WideLayout? Named(string? name) =>
            name is null ? null : Array.Find(all, run => run.Stem == CsvHeader.Loose(name));

        // The first variable is the response, which a file of one variable may be given any name.
        ordinary =
        [
            .. Variables.Where(
                (name, k) =>
                    Named(name) is null
                    && header.IndexOf(name, required: false) >= 0
                    && (k > 0 || !options.Numeric.Contains(name))
            ),
            .. Groupings,
        ];
        string[] absent = [.. Variables.Except(ordinary).Where(name => Named(name) is null)],
            stems = [.. Variables.Where(name => Named(name) is not null)];
        Fields.Add((options.Unit ?? NameOf(unit), unit, FieldRole.Unit));
        Fields.AddRange(ordinary.Select(name => (name, header.IndexOf(name), RoleOf(name))));
        if (stems.Length > 0 && absent.Intersect(options.Required).FirstOrDefault() is { } unknown)
        {
            throw header.Unknown(unknown);
        }

        foreach (string? name in stems.DefaultIfEmpty())
        {
            WideLayout run = (
                Named(name)
                ?? (all is [var only] ? only : Named(options.Value))
                ?? throw new PanelException(
                    $"Line {header.Line}: several variables have a column for each period ({Phrase.Some(all.Select(other => Phrase.Quote(header.Names[other.Fields[0]])), all.Length)}). {(Variables.Length > 0 ? "Call the variable by" : "Set the option value to")} the name that starts one of them."
                )
                {
                    Rows = [header.Line],
                }
            )
                .Checked(header, unit, all)
                .Where(onPeriods, header);
            runs.Add((name, run, Fields.Count));
            Fields.AddRange(run.Fields.Select(field => (header.Names[field], field, FieldRole.Number)));
        }

        Indicators =
            stems.Length == 0 && absent.Length > 0
                ? Search(absent, [.. all.SelectMany(run => run.Fields)], unit)
                : null;
    }

    public override (Column[] Columns, ReadOnlyMemory<int> Lines) Shape(Column[] columns, ReadOnlyMemory<int> lines)
    {
        Indicators? found = Indicators?.Names.Where((_, k) => Indicators.Found(k)).Any() == true ? Indicators : null;
        Pivot? pivot = found is null ? null : new(columns[0], null, lines);
        int[] units = pivot?.Firsts ?? [.. Enumerable.Range(0, lines.Length)];
        if (found?.Held.Any(held => held.Length == 0) == true)
        {
            // Rows were kept in case the name was in none of them.
            units =
            [
                .. pivot!
                    .RowsOf(found.Names[0], row => found.Held[row].Length > 0, found.Difference)
                    .Where(row => row >= 0),
            ];
            pivot = null;
        }

        (double Value, string Label)[] periods =
        [
            .. runs.SelectMany(one =>
                one.Run.Reading.Values.Zip(one.Run.Fields, (value, field) => (value, Header.Names[field]))
            ),
        ];
        periods = runs.Count > 1 ? [.. periods.DistinctBy(period => period.Value)] : periods;
        int count = Budget.Rows((double)units.Length * periods.Length, "The long form of this file");
        T[] Each<T>(Func<int, int, T> cell) =>
            [.. Enumerable.Range(0, count).Select(row => cell(row / periods.Length, row % periods.Length))];
        Column Repeat(Column column, int[] rows) => Pivot.Take(column, Each((i, _) => rows[i]));
        Column Values(string name, int run, int[] rows)
        {
            int[] places =
            [
                .. periods.Select(
                    (period, t) => runs.Count == 1 ? t : Array.IndexOf(runs[run].Run.Reading.Values, period.Value)
                ),
            ];
            return Column.Of(
                name,
                Each(
                    (i, t) =>
                        rows[i] < 0 || places[t] < 0
                            ? double.NaN
                            : columns[runs[run].Start + places[t]].Doubles.Span[rows[i]]
                )
            );
        }

        (string time, bool dates) = (Options.Time ?? "time", runs[0].Run.Reading.AreDates);
        bool plain =
            !dates
            && periods.All(period =>
                PeriodLabel.Of(period.Label).Numbers.Distinct().Count() == 1 && period.Value == (int)period.Value
            );
        return (
            [
                Repeat(columns[0], units),
                plain ? Column.Of(time, Each((_, t) => (int)periods[t].Value))
                : dates ? new(time, ColumnType.Date) { Doubles = Each((_, t) => periods[t].Value) }
                : new(time, ColumnType.Text)
                {
                    Ints = Each((_, t) => t),
                    Labels = [.. periods.Select(period => period.Label)],
                },
                .. pivot is null
                    ? runs.Select(
                        (one, k) => Values(one.Name ?? Indicators?.Names[0] ?? Options.Value ?? "value", k, units)
                    )
                    : found!
                        .Names.Index()
                        .Where(one => found.Found(one.Index))
                        .Select(one =>
                            Values(
                                one.Item,
                                0,
                                pivot.RowsOf(one.Item, row => found.Held[row].Contains(one.Index), found.Difference)
                            )
                        ),
                .. columns[1..(1 + ordinary.Length)].Select(column => Repeat(column, pivot?.RowsOf(column) ?? units)),
            ],
            Each((i, _) => lines.Span[units[i]])
        );
    }
}
