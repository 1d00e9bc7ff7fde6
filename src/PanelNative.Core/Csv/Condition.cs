using System.Text.RegularExpressions;
using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>One option where: a column, one of = != &lt; &lt;= &gt; &gt;=, and a value, or for the first two a list.</summary>
internal sealed partial class Condition
{
    private const int Shown = 12;
    private readonly string text,
        comparison;
    private readonly string[] values;
    private readonly HashSet<string> seen = [],
        matched = [];
    private readonly CsvOptions options;
    private (byte[]? Cell, bool Holds) last;

    public Condition(string text, CsvOptions options)
    {
        Match parts = Syntax().Match(text) is { Success: true } match
            ? match
            : throw new PanelException(
                $"Option 'where' takes a condition such as indfmt=INDL, geo!=EU27,EA20 or year>=2000, not {Phrase.Quote(text)}."
            );
        (this.text, this.options, Column, comparison) = (
            text,
            options,
            parts.Groups[1].Value.Trim(),
            parts.Groups[2].Value
        );
        string value = Spelling.Composed(parts.Groups[3].Value.Trim());

        // "Korea, Rep." has a comma of its own, so a list of such names is written with bars.
        values =
            !IsList ? [value]
            : value.Contains('|') ? value.Split('|', StringSplitOptions.TrimEntries)
            : [.. value.Split(',', StringSplitOptions.TrimEntries).Prepend(value).Distinct()];
    }

    public string Column { get; }
    public int Field { get; set; }

    /// <summary>Of the column, if it has any. A value then means a label where it is one, and otherwise a code.</summary>
    private ValueLabels? Labels { get; set; }

    private bool IsList => comparison is "=" or "==" or "!=";

    /// <summary>Takes on what a Stata file says of the column.</summary>
    public void Adopt(Origin origin)
    {
        Labels = origin.Labels.GetValueOrDefault(Field);
        for (int k = 0; k < values.Length && Field < origin.Clocks.Length; k++)
        {
            values[k] = origin.Clocks[Field].Restyle(values[k]);
        }
    }

    public bool Holds(ReadOnlySpan<byte> cell, long line)
    {
        if (last.Cell is null || !cell.SequenceEqual(last.Cell))
        {
            last = ([.. cell], Evaluate(CsvSource.Decode(cell), line));
        }

        return last.Holds;
    }

    /// <summary>A value that no row has is as a rule mistyped.</summary>
    public void Conclude(List<PanelWarning> warnings)
    {
        bool whole = values.Length > 1 && values[0].Contains(',') && !text.Contains('|');
        string[] absent =
            !IsList || (whole && matched.Contains(values[0])) ? [] : [.. values.Skip(whole ? 1 : 0).Except(matched)];
        if (absent.Length > 0)
        {
            string message =
                $"No row has {Phrase.Some(absent.Select(Phrase.Quote), absent.Length)} in column {Phrase.Quote(Column)}, which holds {string.Join(", ", seen.Select(Phrase.Quote))}{(seen.Count == Shown ? ", ..." : "")}.";
            warnings.Add(
                matched.Count == 0 && comparison != "!="
                    ? throw new PanelException(message) { Columns = [Column] }
                    : new("unmatched_condition", message, "Check the spelling in the option where.")
            );
        }
    }

    [GeneratedRegex(@"^([^=!<>]+)(==|!=|<=|>=|=|<|>)(.*)$")]
    private static partial Regex Syntax();

    private static NumberText Read(string cell) => NumberText.Of(System.Text.Encoding.UTF8.GetBytes(cell));

    /// <summary>Beside 5%, a bare 5 may mean that or a hundred times as much.</summary>
    private void RequireOneScale(string cell, long line)
    {
        (NumberText own, NumberText bound) = (Read(cell), Read(values[0]));
        if (own.IsNumber && bound.IsNumber && own.IsPercent != bound.IsPercent && own.Value != 0 && bound.Value != 0)
        {
            throw new PanelException(
                $"Line {line}: {Phrase.Quote(cell)} cannot be compared as in {Phrase.Quote(text)}. Write the bound "
                    + $"{(own.IsPercent ? "with a percent sign too" : "without a percent sign, as the column's numbers are")}."
            )
            {
                Rows = [line],
                Columns = [Column],
            };
        }
    }

    private bool Evaluate(string cell, long line)
    {
        double? code = Labels is null ? null : Number(cell);
        string shown = code is null ? cell : Labels!.Show(code.Value);
        if (seen.Count < Shown)
        {
            seen.Add(shown);
        }

        if (IsList)
        {
            string? equal = Array.Find(values, value => value == shown || Means(value, cell));
            if (equal is not null)
            {
                matched.Add(equal);
            }

            return equal is not null == (comparison != "!=");
        }

        if (Read(cell).Form is Form.Missing or Form.MissingOrName || options.Missing.Contains(cell))
        {
            return false;
        }

        RequireOneScale(cell, line);

        // Codes give the order, unless the labels are numbers themselves.
        double? bound = Number(values[0]);
        if (code is not null && Labels!.AreNumbers)
        {
            cell = Labels.Of(code.Value) ?? cell;
        }
        else if (Labels?.CodesOf(values[0]).ToArray() is [double labelled])
        {
            bound = labelled;
        }

        int order =
            (Number(cell), bound) is ({ } a, { } b) ? a.CompareTo(b)
            : PeriodReading.Of([cell, values[0]], options.DateOrder)
                is { Ambiguous: null, Values: [var first, var second] }
            && (options.DateOrder != "" || PeriodLabel.Of(cell).Shape is not ("nnY" or "nnn"))
                ? first.CompareTo(second)
            : throw new PanelException(
                $"Line {line}: {Phrase.Quote(cell)} cannot be compared as in {Phrase.Quote(text)}. Write both as numbers, or as periods of one form; for dates, set the option dates."
            )
            {
                Rows = [line],
                Columns = [Column],
            };
        return order == 0 ? comparison.Length == 2 : order < 0 == (comparison[0] == '<');
    }

    private bool Means(string value, string cell)
    {
        double[] codes = [.. Labels?.CodesOf(value) ?? []];
        if (codes.Length > 0)
        {
            return Number(cell) is { } code && codes.Contains(code);
        }

        return value == cell || (Number(value) is { } number && number == Number(cell));
    }

    private double? Number(string cell) =>
        Read(cell) is not { IsNumber: true } number ? null
        : number.Form == (options.Decimal == Mark.Comma ? Form.CommaOrThousands : Form.PointOrThousands)
            ? number.Value / 1000
        : number.Value;
}
