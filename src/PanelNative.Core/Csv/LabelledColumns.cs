using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>
/// Columns with value labels. Ids show their labels. Any other column keeps its codes, as in Stata, with a warning where
/// a fit would take them for amounts.
/// </summary>
internal sealed class LabelledColumns(CsvOptions options)
{
    private const int Shown = 3;

    private readonly List<(string Name, string Examples)> categories = [],
        marked = [];
    private readonly List<PanelWarning> found = [];

    public Column Apply(Column column, FieldRole role, ValueLabels labels)
    {
        double[] values = Codes(column);
        double[] distinct = [.. values.Where(value => !double.IsNaN(value)).Distinct().Order()];
        double[] labelled = Array.FindAll(distinct, code => labels.Of(code) is not null);
        if (labelled.Length == 0)
        {
            return column;
        }

        bool showsLabels = role == FieldRole.Text || (role == FieldRole.Unit && column.Name != options.Unit);
        if (!showsLabels)
        {
            RefuseLabelsInFormula(column.Name, labels);
        }

        if (role is FieldRole.Unit or FieldRole.Text)
        {
            bool isUnit =
                role == FieldRole.Unit && (column.Name == options.Unit || !options.Groups.Contains(column.Name));
            return new(column.Name, ColumnType.Text)
            {
                Codes = isUnit ? distinct : null,
                Labels = Array.ConvertAll(distinct, labels.Show),
                Ints = Array.ConvertAll(
                    values,
                    value => double.IsNaN(value) ? -1 : Array.BinarySearch(distinct, value)
                ),
            };
        }

        string examples = Phrase.Some(
            labelled.Select(code => $"{Phrase.Number(code, 10)} is {Phrase.Quote(labels.Of(code)!)}"),
            labelled.Length,
            Shown
        );
        bool isDummy = distinct.Length <= 2 && distinct[^1] - distinct[0] <= 1;
        bool isTerm = role != FieldRole.Number && options.Terms.TakesAsNumber(column.Name);
        if (role == FieldRole.Time)
        {
            CheckPeriods(column.Name, labelled, [.. labelled.Select(labels.Of).OfType<string>()], examples);
        }
        else if (isTerm && !isDummy && labelled.Length == distinct.Length)
        {
            categories.Add((column.Name, examples));
        }
        else if (
            (isTerm || role == FieldRole.Number)
            && !isDummy
            && (labelled.Length < distinct.Length || labelled[0] < 0)
        )
        {
            marked.Add((column.Name, examples));
        }

        return column;
    }

    public void Conclude(List<PanelWarning> warnings)
    {
        if (categories is [var category, ..])
        {
            warnings.Add(
                new(
                    "labelled_codes",
                    $"Column {Phrase.Quote(category.Name)} holds codes with labels ({category.Examples}), and as a "
                        + $"regressor it gets one slope for the codes.{Others(categories)}",
                    $"For a dummy for each label, write C({category.Name}) in the formula."
                )
            );
        }

        if (marked is [var amount, ..])
        {
            warnings.Add(
                new(
                    "labelled_values",
                    $"Column {Phrase.Quote(amount.Name)} has labelled values, which were read as numbers "
                        + $"({amount.Examples}).{Others(marked)}",
                    $"If one means missing, blank it, or name a file's code in the option na; for dummies, write C({amount.Name})."
                )
            );
        }

        warnings.AddRange(found);
    }

    private static string Others(List<(string Name, string Examples)> columns) =>
        columns.Count == 1
            ? ""
            : $" The same holds for {Phrase.Some(columns.Skip(1).Select(column => Phrase.Quote(column.Name)), columns.Count - 1, 10)}.";

    private static double[] Codes(Column column)
    {
        if (column.HasLabels)
        {
            double[] codes = Array.ConvertAll(column.Labels, label => PeriodReading.AsNumber(label) ?? double.NaN);
            return Array.ConvertAll(column.Ints.ToArray(), place => place < 0 ? double.NaN : codes[place]);
        }

        return column.Type == ColumnType.Date
            ? []
            : [.. Enumerable.Range(0, column.Length).Select(row => Pivot.Key(column, row))];
    }

    /// <summary>Reports show the labels, so people type them, and a code would never equal one.</summary>
    private void RefuseLabelsInFormula(string name, ValueLabels labels)
    {
        foreach (string text in options.Terms.TextsFor(name))
        {
            if (PeriodReading.AsNumber(text) is null && labels.CodesOf(text).ToArray() is [double code, ..])
            {
                throw new PanelException(
                    $"A formula sees the codes of column {Phrase.Quote(name)}, and not its labels. "
                        + $"Write {TabbedText.Number(code)} in place of {Phrase.Quote(text)}."
                )
                {
                    Columns = [name],
                };
            }
        }
    }

    /// <summary>Stata's encode numbers the labels 1, 2, 3 in alphabetical order, which puts April first and closes gaps.</summary>
    private void CheckPeriods(string name, double[] codes, string[] labels, string examples)
    {
        if (PeriodReading.Of(labels, options.DateOrder) is not { Ambiguous: null } reading)
        {
            return;
        }

        string opening = $"The periods follow the codes in {Phrase.Quote(name)} ({examples})";
        if (!reading.Values.SequenceEqual(reading.Values.Order()))
        {
            found.Add(
                new(
                    "labelled_periods",
                    $"{opening}, which are not in the order of time.",
                    "Number the periods in order, or decode them in Stata."
                )
            );
            return;
        }

        long[] byCode = Calendar.Positions(codes, areDates: false),
            byLabel = Calendar.Positions(reading.Values, reading.AreDates);
        int step = Enumerable
            .Range(1, codes.Length - 1)
            .FirstOrDefault(t => Lag.Links(byCode[t - 1], byCode[t]) != Lag.Links(byLabel[t - 1], byLabel[t]));
        if (step > 0 && reading.Values.Distinct().Count() == codes.Length)
        {
            string taken = Lag.Links(byCode[step - 1], byCode[step]) ? "no gap" : "a gap";
            found.Add(
                new(
                    "labelled_periods",
                    $"{opening}, which are not spaced as their labels are: lags find {taken} between "
                        + $"{Phrase.Quote(labels[step - 1])} and {Phrase.Quote(labels[step])}.",
                    "To go by the labels, decode them in Stata, or load the file with pandas.read_stata, or use haven::as_factor on it."
                )
            );
        }
    }
}
