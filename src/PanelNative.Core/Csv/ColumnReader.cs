using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Csv;

internal enum FieldRole
{
    Any,
    Number,

    /// <summary>Numbers, or else words alone.</summary>
    Regressor,
    Text,
    Unit,
    Time,
}

/// <summary>
/// Decides whether a column holds numbers or labels, in one pass and without losing how an id was written.
/// </summary>
internal sealed partial class ColumnReader(
    string name,
    int position,
    FieldRole asked,
    CsvOptions options,
    Growing<int> lines,
    int expectedRows,
    Mark sampleMark = Mark.Unknown
)
{
    /// <summary>A column of unknown kind is kept as text for this many rows before it is taken for numbers.</summary>
    public const int Probation = 2000;

    private const int MostCategories = 1000;

    private readonly MissingWords missing = new(
        options.Missing,
        options.Decimal == Mark.Unknown ? sampleMark : options.Decimal,
        asWritten: asked is FieldRole.Unit or FieldRole.Text
    );
    private readonly FieldRole role = asked == FieldRole.Regressor ? FieldRole.Number : asked;
    private NumberColumn? numbers = asked is FieldRole.Number or FieldRole.Regressor ? new(expectedRows) : null;
    private LabelColumn labels = new(expectedRows);

    public string Name => name;

    public int Field => position;

    public FieldRole Role => asked;

    public NumberColumn? Numbers => numbers;

    public bool HasPercentCategories { get; private set; }

    private bool MayBeCategories => asked is FieldRole.Any or FieldRole.Regressor && !options.Terms.ComputesWith(name);

    /// <summary>Writes later rows of a column of numbers, unless one of them may change its kind. Any thread may call it.</summary>
    public bool TryPlace(int rowsAhead, ReadOnlySpan<byte> text, ReadOnlySpan<Cell> cells) =>
        !(role == FieldRole.Time && MayHaveTotals(text, cells))
        && (numbers?.TryPlace(rowsAhead, text, cells, cell => NumberText.Of(Translate(cell)), missing.IsEmpty) ?? true);

    /// <summary>Takes in the next rows, which were placed.</summary>
    public void Keep(ReadOnlySpan<byte> text, ReadOnlySpan<Cell> cells)
    {
        if (numbers is not null)
        {
            numbers.Keep(cells.Length);
        }
        else if (missing.IsEmpty && role != FieldRole.Time)
        {
            labels.Add(text, cells);
        }
        else
        {
            foreach (Cell cell in cells)
            {
                labels.Add(Translate(cell.In(text)));
            }
        }
    }

    public void Add(ReadOnlySpan<byte> cell)
    {
        cell = Translate(cell);
        if (numbers is not null)
        {
            NumberText number = NumberText.Of(cell);
            bool isLabel =
                number.Form == Form.Text
                || (number.Form == Form.Code && role != FieldRole.Number && numbers.OnlyIntegers)
                || (number.IsPercent && MayBeCategories && numbers.IsEmpty);
            if (!isLabel)
            {
                numbers.Add(
                    role != FieldRole.Any && double.IsInfinity(number.Value)
                        ? throw Fail(
                            numbers.Count,
                            $"{Show(cell)} is infinite. Correct it, or name it in the option na."
                        )
                        : number,
                    cell
                );
                return;
            }

            TurnToLabels(
                (role != FieldRole.Number && numbers.OnlyIntegers) || (asked == FieldRole.Regressor && numbers.IsEmpty)
                    ? numbers
                    : throw NotANumber(numbers.Count, cell)
            );
        }

        labels.Add(cell);
        if (labels.Codes.Count == Probation)
        {
            Settle(atEnd: false);
        }
    }

    /// <summary>Turns the labels so far into numbers, if that is what they are. A few percentages wait for the end.</summary>
    public void Settle(bool atEnd)
    {
        if (numbers is not null || asked is FieldRole.Text or FieldRole.Unit or FieldRole.Number)
        {
            return;
        }

        NumberText[] read = [.. labels.Cells.Select(cell => NumberText.Of(cell))];
        if (MayBeCategories && Percents.AreCategories(read, labels.Codes.Count))
        {
            HasPercentCategories = atEnd;
            return;
        }

        Form[] forms = [.. read.Select(cell => cell.Form).Distinct()];
        bool fractions = forms.Any(form => form is > Form.Code and < Form.Missing);
        if (forms.Contains(Form.Text) || (forms.Contains(Form.Code) && !fractions))
        {
            return;
        }

        (LabelColumn seen, numbers, labels) = (labels, new(expectedRows), new(expectedRows));
        foreach (int code in seen.Codes.Items.Span)
        {
            numbers.Add(read[code], seen.Cells[code]);
        }
    }

    public Column Finish(Mark ofFile, List<PanelWarning> warnings)
    {
        if (numbers is not null)
        {
            Memory<double> values = numbers.Finish(options.Decimal, ofFile, Fail);
            return role != FieldRole.Number && numbers.OnlyIntegers ? Integers(values) : Column.Of(name, values);
        }

        Progress.Poll();
        NumberText[] read = [.. labels.Cells.Select(cell => NumberText.Of(cell))];
        string?[] texts = [.. labels.Cells.Select((cell, k) => read[k].Form == Form.Missing ? null : Label(cell))];
        string[] named =
        [
            .. texts.Where((_, k) => read[k].Form is not (Form.Missing or Form.MissingOrName)).OfType<string>(),
        ];
        PeriodReading? periods = role is FieldRole.Time or FieldRole.Any
            ? PeriodReading.Of(named, options.DateOrder)
            : null;
        bool hasText = read.Any(cell => cell.Form == Form.Text);
        bool hasErrors = hasText && CheckErrors(texts, read, warnings);
        if (
            asked == FieldRole.Regressor
            && !HasPercentCategories
            && read.Any(cell => cell.IsNumber)
            && Array.FindIndex(read, cell => cell.Form == Form.Text) is var word
        )
        {
            throw NotANumber(labels.FirstRow(word), labels.Cells[word]);
        }

        if (
            role != FieldRole.Text
            && (
                role is FieldRole.Time or FieldRole.Number
                || !hasText
                || (periods is not null && PeriodLabel.Of(named[0]).Shape.Contains('Y'))
            )
        )
        {
            texts =
            [
                .. texts.Select((text, k) => read[k].Form == Form.MissingOrName && named.Length > 0 ? null : text),
            ];
        }

        if (role == FieldRole.Unit && !hasText && WholeIds(read) && named.Length > 0)
        {
            return Integers(Expand(Array.ConvertAll(read, cell => cell.Value)));
        }

        if (periods is not null && Dates(periods, named, texts, warnings) is { } dates)
        {
            return dates;
        }

        if (
            hasText
            && !hasErrors
            && !HasPercentCategories
            && periods is null
            && role is FieldRole.Any or FieldRole.Time
        )
        {
            CheckStrayText(read, warnings);
        }

        string[] distinct = [.. texts.OfType<string>().Distinct()];
        CheckSpelling(distinct, warnings);
        Dictionary<string, int> place = distinct.Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return new(name, ColumnType.Text)
        {
            Labels = distinct,
            Ints = Expand([.. texts.Select(text => text is null ? -1 : place[text])]),
        };
    }

    public PanelException Fail(int row, string cause) =>
        new($"{Locate(row)}: {cause}") { Rows = [lines.Items.Span[row]], Columns = [name] };

    [GeneratedRegex("^([0-9]{1,6}) ?(BCE|BC|CE|AD)$")]
    private static partial Regex Era();

    private static string Show(ReadOnlySpan<byte> cell) => Phrase.Quote(CsvSource.Decode(cell));

    /// <summary>Exports write ="001" so that Excel keeps the zeros.</summary>
    private static string Label(byte[] cell)
    {
        string text = CsvSource.Decode(cell);
        return text is ['=', '"', .. var inner, '"'] ? inner : text;
    }

    private static bool MayHaveTotals(ReadOnlySpan<byte> text, ReadOnlySpan<Cell> periods)
    {
        foreach (Cell cell in periods)
        {
            if (cell.Length == 0 || (text[cell.Start + cell.Length - 1] > '9' && Totals.IsSummary(cell.In(text))))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>1, 2 and 1.0, 2.0 are numbers; 001 beside 1, or 1.10 beside 1.1, are labels.</summary>
    private static bool WholeIds(NumberText[] read)
    {
        NumberText[] ids = Array.FindAll(read, cell => cell.IsNumber);
        return ids.All(id =>
                id.Form is Form.Integer or Form.Point or Form.Comma
                && double.IsInteger(id.Value)
                && Math.Abs(id.Value) < 1e15
            )
            && ids.DistinctBy(id => id.Value).Count() == ids.Length;
    }

    /// <summary>Empties the user's words for missing, and writes a truth value or a year with its era as a number.</summary>
    private ReadOnlySpan<byte> Translate(ReadOnlySpan<byte> cell)
    {
        if (!missing.IsEmpty && missing.Has(cell))
        {
            return [];
        }

        if (asked == FieldRole.Number && cell is [.., (byte)'e' or (byte)'E'])
        {
            cell = Ascii.EqualsIgnoreCase(cell, "true"u8) ? "1"u8 : cell;
            return Ascii.EqualsIgnoreCase(cell, "false"u8) ? "0"u8 : cell;
        }

        return
            role == FieldRole.Time
            && cell is [.., (byte)'E' or (byte)'C' or (byte)'D']
            && Era().Match(CsvSource.Decode(cell)) is { Success: true } era
            ? Encoding.ASCII.GetBytes((era.Groups[2].Value[0] == 'B' ? "-" : "") + era.Groups[1].Value)
            : cell;
    }

    /// <summary>Python and R both hold 32-bit integers; Python has no missing one.</summary>
    private Column Integers(Memory<double> values)
    {
        if (!(Vectors.Magnitude(values.Span) <= int.MaxValue))
        {
            return Column.Of(name, values);
        }

        int[] integers = LargePages.Uninitialised<int>(values.Length);
        Work.Ranges(
            integers.Length,
            integers.Length,
            (first, end) =>
            {
                ReadOnlySpan<double> source = values.Span;
                for (int row = first; row < end; row++)
                {
                    integers[row] = double.ConvertToIntegerNative<int>(source[row]);
                }
            }
        );

        return Column.Of(name, integers);
    }

    private string Locate(int row) => $"Line {lines.Items.Span[row]}, column {Phrase.Quote(name)}";

    private PanelException NotANumber(int row, ReadOnlySpan<byte> cell) =>
        Ascii.Equals(cell, SheetErrors.Uncalculated)
            ? Fail(row, $"{SheetErrors.UncalculatedCause} {SheetErrors.UncalculatedRemedy}")
            : Fail(
                row,
                $"{Show(cell)} is not a number. If it means missing, name it in the option na"
                    + (role == FieldRole.Number ? "." : "; if the column is text, name the column in the option text.")
            );

    private T[] Expand<T>(T[] byCode)
        where T : unmanaged
    {
        ReadOnlySpan<int> codes = labels.Codes.Items.Span;
        T[] rows = LargePages.Uninitialised<T>(codes.Length);
        for (int row = 0; row < rows.Length; row++)
        {
            rows[row] = byCode[codes[row]];
        }

        return rows;
    }

    /// <summary>
    /// Other columns become dates only if they are spelled out in full, or the option dates was given.
    /// </summary>
    private Column? Dates(PeriodReading periods, string[] named, string?[] texts, List<PanelWarning> warnings)
    {
        if (periods.Ambiguous is { } label)
        {
            PanelException error = Fail(labels.FirstRow(Array.IndexOf(texts, label)), periods.AmbiguityMessage());
            warnings.Add(
                role == FieldRole.Time ? throw error : new("ambiguous_dates", error.Message, "It was kept as text.")
            );
            return null;
        }

        if (
            !periods.AreDates
            || !(
                role == FieldRole.Time
                || options.DateOrder != ""
                || PeriodLabel.Of(named[0]) is { Numbers.Length: 3 } first && first.Shape.Contains('Y')
            )
        )
        {
            return null;
        }

        Dictionary<string, double> days = named.Zip(periods.Values).DistinctBy(pair => pair.First).ToDictionary();
        return new(name, ColumnType.Date)
        {
            Doubles = Expand([.. texts.Select(text => days.GetValueOrDefault(text ?? "", double.NaN))]),
        };
    }

    /// <summary>A spreadsheet's error must not become a unit or a category. A column that nobody named may keep it.</summary>
    private bool CheckErrors(string?[] texts, NumberText[] read, List<PanelWarning> warnings)
    {
        int code = Array.FindIndex(texts, SheetErrors.Is);
        if (code < 0 || options.OnlyLines.Length > 0)
        {
            return false;
        }

        int row = labels.FirstRow(code);
        bool uncalculated = texts[code] == SheetErrors.Uncalculated;
        string cause = uncalculated
            ? SheetErrors.UncalculatedCause
            : $"{Phrase.Quote(texts[code]!)} is a spreadsheet's error.";
        string remedy = uncalculated
            ? SheetErrors.UncalculatedRemedy
            : "If it means missing, name it in the option na.";
        if (role != FieldRole.Text && read.Any(cell => cell.Form is > Form.Unmarked and < Form.Missing))
        {
            throw NotANumber(row, labels.Cells[code]);
        }

        if (role is not (FieldRole.Any or FieldRole.Text) || options.Optional.Contains(name))
        {
            throw Fail(row, $"{cause} {remedy}");
        }

        warnings.Add(new("error_cells", $"{Locate(row)}: {cause} The column was read as text.", remedy));
        return true;
    }

    /// <summary>Each spelling would get a dummy or a group of its own. The fit looks at the units itself.</summary>
    private void CheckSpelling(string[] distinct, List<PanelWarning> warnings)
    {
        bool isCategory = options.Regressors.Concat(options.Optional).Concat(options.Groups).Contains(name);
        if (
            isCategory
            && name != options.Unit
            && distinct.Length <= MostCategories
            && Spelling.Alike(distinct) is [var one, var other]
        )
        {
            warnings.Add(
                new(
                    "similar_labels",
                    $"Column {Phrase.Quote(name)} has both {Phrase.Quote(one)} and {Phrase.Quote(other)}, which were kept apart.",
                    "If they are one category, spell them alike."
                )
            );
        }
    }

    /// <summary>A few words among many numbers are a fault in the file, not a column of text.</summary>
    private void CheckStrayText(NumberText[] read, List<PanelWarning> warnings)
    {
        Form[] rows = Expand(Array.ConvertAll(read, cell => cell.Form));
        int code = Array.FindIndex(read, cell => cell.Form == Form.Text),
            row = labels.FirstRow(code);
        if (rows.Count(form => form < Form.Missing) > 4 * rows.Count(form => form == Form.Text))
        {
            warnings.Add(
                role == FieldRole.Time || read.Any(cell => cell.Form is > Form.Unmarked and < Form.Missing)
                    ? throw NotANumber(row, labels.Cells[code])
                    : new(
                        "text_among_numbers",
                        $"{Locate(row)}: {Show(labels.Cells[code])} is not a number, so the column was read as text.",
                        "If it means missing, name it in the option na."
                    )
            );
        }
    }

    private void TurnToLabels(NumberColumn integers)
    {
        for (int row = 0; row < integers.Count; row++)
        {
            Progress.Poll(row);
            labels.Add(
                integers[row].Form switch
                {
                    Form.Integer => ((long)integers[row].Value).ToString(CultureInfo.InvariantCulture),
                    Form.MissingOrName => integers.First(Form.MissingOrName)?.Text ?? "",
                    _ => "",
                }
            );
        }

        numbers = null;
    }
}
