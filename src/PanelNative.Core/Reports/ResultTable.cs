using System.Globalization;
using System.Text;
using System.Text.Json;

namespace PanelNative.Reports;

/// <summary>A column for programs if it has a name, and for people if it has a header.</summary>
internal sealed record ResultColumn(string? Name, string Type, object?[] Values, string? Header, string[] Texts)
{
    /// <summary>It is in data frames, but the CSV's released columns do not include it.</summary>
    public bool FramesOnly { get; init; }
}

/// <summary>One description of a result's table, which every format and binding draws.</summary>
internal class ResultTable
{
    protected List<ResultColumn> Columns { get; } = [];

    public Grid ToGrid()
    {
        ResultColumn[] shown = [.. Columns.Where(column => column.Header is not null)];
        return new(
            [.. shown.Select(column => column.Header!)],
            string.Concat(shown.Select(column => column.Type == "number" ? 'r' : 'l')),
            [.. shown[0].Texts.Select((_, row) => Array.ConvertAll(shown, column => column.Texts[row]))]
        );
    }

    /// <summary>With full precision, for programs and spreadsheets.</summary>
    public string ToCsv()
    {
        ResultColumn[] named = [.. Columns.Where(column => column is { Name: not null, FramesOnly: false })];
        IEnumerable<IEnumerable<object?>> rows = named[0]
            .Values.Select((_, row) => named.Select(column => column.Values[row]));
        return string.Concat(
            rows.Prepend(named.Select(column => column.Name)).Select(row => string.Join(',', row.Select(Cell)) + "\n")
        );
    }

    /// <summary>For the bindings' data frames.</summary>
    public string ToData()
    {
        using var stream = new MemoryStream();
        using (var writer = new Utf8JsonWriter(stream))
        {
            writer.WriteStartObject();
            writer.WriteStartArray("columns");
            foreach (ResultColumn column in Columns.Where(column => column.Name is not null))
            {
                writer.WriteStartObject();
                writer.WriteString("name", column.Name);
                writer.WriteString("type", column.Type);
                writer.WriteStartArray("values");
                Array.ForEach(column.Values, value => Write(writer, value));
                writer.WriteEndArray();
                writer.WriteEndObject();
            }

            writer.WriteEndArray();
            writer.WriteEndObject();
        }

        return Encoding.UTF8.GetString(stream.ToArray());
    }

    private static void Write(Utf8JsonWriter writer, object? value)
    {
        if (value is double number)
        {
            writer.WriteNumberValue(number);
        }
        else if (value is bool flag)
        {
            writer.WriteBooleanValue(flag);
        }
        else
        {
            writer.WriteStringValue(value as string);
        }
    }

    private static string Cell(object? value) =>
        value switch
        {
            double number => number.ToString(CultureInfo.InvariantCulture),
            bool flag => flag ? "true" : "false",
            string text => Quote(Defuse(Phrase.OneLine(text))),
            _ => "",
        };

    /// <summary>
    /// A spreadsheet runs a cell that starts like a formula. One set up for semicolons cuts cells there
    /// whatever the quoting, so what follows a semicolon counts as a start too.
    /// </summary>
    private static string Defuse(string text) =>
        string.Join(
            ';',
            text.Split(';')
                .Select(part => part.TrimStart(' ', '"') is ['=' or '+' or '-' or '@', ..] ? $"'{part}" : part)
        );

    private static string Quote(string text) =>
        text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
}

/// <summary>Describes a table column by column.</summary>
internal sealed class ResultTable<T>(IReadOnlyList<T> rows) : ResultTable
{
    public ResultTable<T> Text(string? name, Func<T, string?> value, string? header = null) =>
        Add(name, "text", value, header, text => text ?? "");

    public ResultTable<T> Number(
        string? name,
        Func<T, double?> value,
        string? header = null,
        Func<double, string>? show = null
    ) =>
        Add(
            name,
            "number",
            value,
            header,
            number => number is { } x && header is not null ? (show ?? Phrase.Figure)(x) : ""
        );

    public ResultTable<T> Flag(string name, Func<T, bool> value) => Add(name, "flag", value, null, _ => "");

    /// <summary>For a last column of numbers that are already text.</summary>
    public ResultTable<T> RightAligned()
    {
        Columns[^1] = Columns[^1] with { Type = "number" };
        return this;
    }

    /// <summary>Keeps the last column out of the CSV.</summary>
    public ResultTable<T> FramesOnly()
    {
        Columns[^1] = Columns[^1] with { FramesOnly = true };
        return this;
    }

    private ResultTable<T> Add<TValue>(
        string? name,
        string type,
        Func<T, TValue> value,
        string? header,
        Func<TValue, string> show
    )
    {
        TValue[] values = [.. rows.Select(value)];
        Columns.Add(new(name, type, [.. values.Cast<object?>()], header, [.. values.Select(show)]));
        return this;
    }
}
