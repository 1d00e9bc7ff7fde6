using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>A row for each unit and period, and perhaps for each indicator too.</summary>
internal sealed class LongPlan : ReadingPlan
{
    private readonly int valueField = -1;

    public LongPlan(CsvHeader header, CsvOptions options)
        : base(header, options)
    {
        IEnumerable<int> all = Enumerable.Range(0, header.Names.Length);
        if (options.OnlyLines.Length > 0)
        {
            Fields.AddRange(all.DistinctBy(NameOf).Select(field => (NameOf(field), field, FieldRole.Text)));
            return;
        }

        // A formula's words that are no column may be the caller's own variables, unless none of them is a column.
        string[] absent = [.. Variables.Where(name => header.IndexOf(name, required: false) < 0)];
        if (options is { Unit: { } unit, Time: { } time } && absent.Length > 0)
        {
            int[] keys = [header.IndexOf(unit), header.IndexOf(time)];
            bool sought =
                absent.Intersect(options.Required).Any()
                || absent.Length == Variables.Length
                || options.Value is not null;
            valueField = sought ? ValueField(keys) : -1;
            Indicators = valueField < 0 ? null : Search(absent, [valueField], keys);
        }

        // A column that was asked for keeps the spelling it was asked by.
        Fields.AddRange(
            options
                .Required.Except(Indicators?.Names ?? [])
                .Concat(options.Optional.Except(absent))
                .Concat(Groupings)
                .Distinct()
                .Select(name => (name, header.IndexOf(name), RoleOf(name)))
        );
        if (options.Columns.Length + options.Numeric.Length + options.Regressors.Length + options.Optional.Length == 0)
        {
            Fields.AddRange([
                .. all.Except(Fields.Select(column => column.Field))
                    .Select(field => (NameOf(field), field, FieldRole.Any)),
            ]);
        }

        (string, int, FieldRole)[] ordered = [.. Fields.OrderBy(column => column.Field)];
        Fields.Clear();
        Fields.AddRange(valueField < 0 ? ordered : [.. ordered, (NameOf(valueField), valueField, FieldRole.Number)]);
    }

    public override (Column[] Columns, ReadOnlyMemory<int> Lines) Shape(Column[] columns, ReadOnlyMemory<int> lines)
    {
        if (Indicators is not { } found)
        {
            return (columns, lines);
        }

        var pivot = new Pivot(
            columns.First(column => column.Name == Options.Unit),
            columns.First(column => column.Name == Options.Time),
            lines
        );
        IEnumerable<Column> indicators = found
            .Names.Index()
            .Where(one => found.Found(one.Index))
            .Select(one =>
                Pivot.Take(
                    columns[^1],
                    pivot.RowsOf(one.Item, row => found.Held[row].Contains(one.Index), found.Difference)
                ) with
                {
                    Name = one.Item,
                }
            );
        return (
            [.. columns[..^1].Select(column => Pivot.Take(column, pivot.RowsOf(column))), .. indicators],
            Array.ConvertAll(pivot.Firsts, row => lines.Span[row])
        );
    }

    /// <summary>The one named; else one called as publishers do; else the only other column of numbers.</summary>
    private int ValueField(int[] keys) =>
        Options.Value is { } name ? Header.IndexOf(name)
        : Array.FindIndex(Header.Names, other => CsvHeader.Loose(other) == "OBSVALUE") is >= 0 and var observed
            ? observed
        : Array.FindIndex(Header.Names, other => CsvHeader.Loose(other) == "VALUE") is >= 0 and var plain ? plain
        : Header.NumericFields.Except(keys).ToArray() is [int only] ? only
        : -1;
}
