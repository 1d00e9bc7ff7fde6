using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>Which fields to read and as what, which rows to keep, and how to lay them out as a long table.</summary>
internal abstract class ReadingPlan(CsvHeader header, CsvOptions options)
{
    public List<(string Name, int Field, FieldRole FieldRole)> Fields { get; } = [];
    public Indicators? Indicators { get; protected set; }
    public Condition[] Conditions { get; protected set; } =
    [.. options.Where.Select(text => new Condition(text, options))];

    protected CsvHeader Header => header;
    protected CsvOptions Options => options;

    /// <summary>The variables asked for, those that must exist first.</summary>
    protected string[] Variables =>
        [
            .. options
                .Required.Concat(options.Optional)
                .Distinct()
                .Where(name => name != options.Unit && name != options.Time),
        ];

    /// <summary>The columns that are wanted only to group the rows.</summary>
    protected string[] Groupings =>
        [.. options.Groups.Except(Variables).Where(name => name != options.Unit && name != options.Time)];

    public static ReadingPlan Of(CsvHeader header, CsvOptions options)
    {
        ReadingPlan plan =
            options.OnlyLines.Length > 0 ? new LongPlan(header, options) { Conditions = [] }
            : options.Wide ? new WidePlan(header, options)
            : new LongPlan(header, options);
        Array.ForEach(plan.Conditions, condition => condition.Field = header.IndexOf(condition.Column));
        return plan;
    }

    /// <summary>From the columns of <see cref="Fields"/>, with each row's line.</summary>
    public abstract (Column[] Columns, ReadOnlyMemory<int> Lines) Shape(Column[] columns, ReadOnlyMemory<int> lines);

    protected string NameOf(int field) => header.NameOf(field);

    protected FieldRole RoleOf(string name) =>
        name == options.Unit ? FieldRole.Unit
        : name == options.Time ? FieldRole.Time
        : options.Numeric.Contains(name) ? FieldRole.Number
        : options.Text.Contains(name) ? FieldRole.Text
        : name == options.Terms.Response ? FieldRole.Number
        : options.Regressors.Contains(name) ? FieldRole.Regressor
        : options.Groups.Contains(name) && !options.Optional.Contains(name) ? FieldRole.Unit
        : FieldRole.Any;

    protected Indicators Search(string[] names, int[] values, params int[] keys)
    {
        int[] described = [.. Enumerable.Range(0, header.Names.Length).Except(values)];
        return new(
            names,
            header,
            described,
            options.Indicator is { } column ? [header.IndexOf(column)] : [.. described.Except(keys)],
            options.Wide
        );
    }
}
