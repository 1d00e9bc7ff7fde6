using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>A run of columns that are one variable's periods.</summary>
/// <param name="Stem">What their names share, loosely spelled.</param>
/// <param name="Fields">The columns.</param>
/// <param name="Reading">When they are.</param>
internal sealed record WideLayout(string Stem, int[] Fields, PeriodReading Reading)
{
    public static WideLayout[] All(CsvHeader header, int unitField, CsvOptions options)
    {
        static string Shared(string name) =>
            PeriodLabel.Of(name) is var label && label.Shape.Contains('M') ? label.Shape : label.Words;
        WideLayout[] runs =
        [
            .. Enumerable
                .Range(0, header.Names.Length)
                .Where(field => field != unitField && header.Names[field].Length < 200)
                .GroupBy(field => Shared(header.Names[field]))
                .Where(run => run.Count() > 1)
                .Select(run =>
                    PeriodReading.Of([.. run.Select(field => header.Names[field])], options.DateOrder) is { } reading
                        ? new WideLayout(CsvHeader.Loose(run.Key.Trim('_', '.', ' ')), [.. run], reading)
                        : null
                )
                .OfType<WideLayout>(),
        ];
        return runs.Length > 0
            ? runs
            : throw new PanelException(
                $"Line {header.Line}: the wide layout needs at least two columns named as periods, such as 1990, y1990 or 2001Q3."
            )
            {
                Rows = [header.Line],
            };
    }

    /// <summary>A period spelled unlike the others must not drop out unseen.</summary>
    public WideLayout Checked(CsvHeader header, int unitField, WideLayout[] runs)
    {
        int stray = Enumerable
            .Range(Fields[0], Fields[^1] - Fields[0])
            .Except(runs.SelectMany(run => run.Fields))
            .FirstOrDefault(field => field != unitField && header.Names[field].Any(char.IsAsciiDigit), -1);
        return stray >= 0
                ? throw new PanelException(
                    $"Line {header.Line}, column {stray + 1}: {Phrase.Quote(header.Names[stray])} is not written like the other periods."
                )
                {
                    Rows = [header.Line],
                    Columns = [header.Names[stray]],
                }
            : Reading.Ambiguous is not null
                ? throw new PanelException($"Line {header.Line}: {Reading.AmbiguityMessage()}") { Rows = [header.Line] }
            : this;
    }

    /// <summary>The periods that meet the conditions; y1990 counts as 1990.</summary>
    public WideLayout Where(Condition[] conditions, CsvHeader header)
    {
        string Label(int field) =>
            PeriodLabel.Of(header.Names[field]).Numbers.Distinct().ToArray() is [int year]
                ? $"{year}"
                : header.Names[field];
        int[] kept =
        [
            .. Enumerable
                .Range(0, Fields.Length)
                .Where(t =>
                    conditions.All(condition =>
                        condition.Holds(System.Text.Encoding.UTF8.GetBytes(Label(Fields[t])), header.Line)
                    )
                ),
        ];
        return kept.Length == 0
            ? throw new PanelException("No period meets the conditions in the option where.")
            : this with
            {
                Fields = [.. kept.Select(t => Fields[t])],
                Reading = Reading with { Values = [.. kept.Select(t => Reading.Values[t])] },
            };
    }
}
