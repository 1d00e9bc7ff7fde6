using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>
/// A unit or time column as ranks 0, 1, … of its distinct values, with −1 for missing. The order
/// depends on the values alone, so results do not depend on the order of the rows or on the binding.
/// </summary>
internal sealed record KeyCodes(int[] Codes, Levels Levels)
{
    private const string IfCategoriesAreInOrder =
        " If the categories are in the order of time, say so: with ordered() in R, or .cat.as_ordered() in pandas.";

    /// <summary>For a time column, each period's place on the time line.</summary>
    public long[] Positions { get; private init; } = [];

    /// <summary>What the positions were read from, if the periods are numbers or dates.</summary>
    public CalendarLine? Line { get; private init; }

    /// <summary>The periods are text of no known form, in alphabetical order.</summary>
    public bool OrderGuessed { get; private init; }

    public static KeyCodes OfUnits(Column column, PanelInput input)
    {
        if (!column.HasLabels)
        {
            return OfNumbers(column, input);
        }

        int[] used = UsedLabels(column, input);
        if (column.Type == ColumnType.Labelled)
        {
            Dictionary<string, int> places = used.DistinctBy(code => column.Labels[code])
                .ToDictionary(code => column.Labels[code]);
            int[] own = Array.ConvertAll(used, code => places[column.Labels[code]]);
            return OfLabels(column, used, (a, b) => own[a].CompareTo(own[b]));
        }

        double[] numbers =
        [
            .. used.Select(code => PeriodReading.AsNumber(column.Labels[code]))
                .TakeWhile(n => n is not null)
                .Select(n => n.GetValueOrDefault()),
        ];
        bool numeric = numbers.Length == used.Length;
        return OfLabels(
            column,
            used,
            (a, b) =>
                numeric && numbers[a] != numbers[b]
                    ? numbers[a].CompareTo(numbers[b])
                    : string.CompareOrdinal(column.Labels[used[a]], column.Labels[used[b]]),
            numeric ? null : LeadingKeys(Array.ConvertAll(used, code => column.Labels[code]))
        );
    }

    public static KeyCodes OfPeriods(Column column, PanelInput input, string dateOrder)
    {
        KeyCodes periods = OnCalendar(column, input, dateOrder);
        return input.ObservedPeriods ? periods with { Positions = Spacing.InTurn(periods.Levels.Count) } : periods;
    }

    private KeyCodes On(CalendarLine line) => this with { Line = line, Positions = Calendar.Positions(line.Places) };

    private static KeyCodes OnCalendar(Column column, PanelInput input, string dateOrder)
    {
        if (!column.HasLabels)
        {
            KeyCodes codes = OfNumbers(column, input);
            double[] values = [.. Enumerable.Range(0, codes.Levels.Count).Select(codes.Levels.Number)];
            return codes.On(Calendar.Line(values, column.Type == ColumnType.Date));
        }

        int[] used = UsedLabels(column, input);
        string[] labels = [.. used.Select(code => column.Labels[code])];
        PeriodReading? reading = PeriodReading.Of(labels, dateOrder);
        bool overruled =
            column.Type == ColumnType.Ordered
            && reading is not null
            && (reading.Ambiguous is not null || !reading.Values.SequenceEqual(reading.Values.Order()));
        if (reading is not null && !overruled)
        {
            if (reading.Ambiguous is not null)
            {
                throw new PanelException($"In column {Phrase.Quote(column.Name)}, {reading.AmbiguityMessage()}")
                {
                    Columns = [column.Name],
                };
            }

            return OfLabels(column, used, (a, b) => reading.Values[a].CompareTo(reading.Values[b]))
                .On(Calendar.Line([.. reading.Values.Distinct().Order()], reading.AreDates));
        }

        if (column.Type != ColumnType.Ordered && StrayAmong(labels) is { } stray)
        {
            int row = column.Ints.Span.IndexOf(used[stray]);
            throw new PanelException(
                $"Column {Phrase.Quote(column.Name)} holds {Phrase.Quote(labels[stray])} in {input.Locate(row)}, which "
                    + "is not a period like the others."
                    + (column.Type == ColumnType.Category ? IfCategoriesAreInOrder : "")
            )
            {
                Rows = [input.RowNumber(row)],
                Columns = [column.Name],
            };
        }

        // A categorical's own order stands, and a category that no row has is a gap.
        return column.Type == ColumnType.Text
            ? OfLabels(column, used, (a, b) => string.CompareOrdinal(labels[a], labels[b])) with
            {
                Positions = [.. used.Select((_, k) => (long)k)],
                OrderGuessed = true,
            }
            : OfLabels(column, used, (a, b) => a.CompareTo(b)) with
            {
                Positions = [.. used.Select(code => (long)code)],
            };
    }

    /// <summary>One mistyped label must not turn a column of years into text in alphabetical order.</summary>
    private static int? StrayAmong(string[] labels)
    {
        string[] shapes = [.. labels.Select(label => PeriodLabel.Of(label).Shape.Replace('N', 'n'))];
        int[] readable = [.. Enumerable.Range(0, labels.Length).Where(k => PeriodReading.Of([labels[k]]) is not null)];
        if (readable.Length < 2 || readable.Length * 2 <= labels.Length)
        {
            return null;
        }

        string usual = readable.CountBy(k => shapes[k]).MaxBy(pair => pair.Value).Key;
        return Enumerable
            .Range(0, labels.Length)
            .Except(readable)
            .Concat(readable.Where(k => shapes[k] != usual))
            .Select(k => (int?)k)
            .FirstOrDefault();
    }

    public static int[] UsedLabels(Column column, PanelInput input)
    {
        bool[] seen = new bool[column.Labels.Length];
        ReadOnlySpan<int> codes = column.Ints.Span;
        for (int row = 0; row < codes.Length; row++)
        {
            if (codes[row] >= seen.Length)
            {
                throw new PanelException(
                    $"Column {Phrase.Quote(column.Name)} has code {codes[row]} in {input.Locate(row)}, but only "
                        + $"{seen.Length} labels."
                )
                {
                    Rows = [input.RowNumber(row)],
                    Columns = [column.Name],
                };
            }

            if (codes[row] >= 0)
            {
                seen[codes[row]] = true;
            }
        }

        return [.. Enumerable.Range(0, seen.Length).Where(code => seen[code])];
    }

    /// <summary>Numbers that order as the labels do, where they differ: eight letters after those that all share.</summary>
    private static ulong[] LeadingKeys(string[] labels)
    {
        int shared = labels.Length == 0 ? 0 : labels.Min(label => label.AsSpan().CommonPrefixLength(labels[0]));
        return Array.ConvertAll(
            labels,
            label =>
            {
                ulong key = 0;
                for (int k = shared, shift = 56; k < label.Length && shift >= 0; shift -= label[k++] < 255 ? 8 : 64)
                {
                    key |= (ulong)Math.Min((int)label[k], 255) << shift;
                }

                return key;
            }
        );
    }

    /// <summary>
    /// <paramref name="compare"/> orders places in <paramref name="used"/>; equal ones become one level. It is asked
    /// only where the <paramref name="keys"/> tie.
    /// </summary>
    private static KeyCodes OfLabels(Column column, int[] used, Comparison<int> compare, ulong[]? keys = null)
    {
        int[] order = [.. Enumerable.Range(0, used.Length)];
        if (keys is not null)
        {
            Array.Sort(keys, order);
        }

        keys ??= new ulong[order.Length];
        for (int first = 0, end = 1; first < order.Length; end++)
        {
            if (end == order.Length || keys[end] != keys[first])
            {
                order.AsSpan(first..end).Sort(compare);
                first = end;
            }
        }

        Progress.Poll();
        int[] rank = new int[column.Labels.Length];
        List<string> labels = [];
        for (int k = 0; k < order.Length; k++)
        {
            if (k == 0 || keys[k - 1] != keys[k] || compare(order[k - 1], order[k]) != 0)
            {
                labels.Add(column.Labels[used[order[k]]]);
            }

            rank[used[order[k]]] = labels.Count - 1;
        }

        int[] codes = LargePages.Uninitialised<int>(column.Length);
        Ranks.Recode(column.Ints, rank, codes);
        return new(codes, Levels.Of(column.Name, labels));
    }

    private static KeyCodes OfNumbers(Column column, PanelInput input)
    {
        if (column.Type is ColumnType.Int32 or ColumnType.Int64)
        {
            (int[] ranks, long[] values) =
                column.Type == ColumnType.Int32
                    ? Ranks.Of(column.Ints, int.MinValue)
                    : Ranks.Of(column.Longs, long.MinValue);
            return new(ranks, new Levels(column.Name, ColumnType.Int64, values.Length, values));
        }

        ReadOnlySpan<double> numbers = column.Doubles.Span;
        bool whole = true;
        for (int row = 0; row < numbers.Length; row++)
        {
            double value = numbers[row];
            if (
                double.IsInfinity(value)
                || (column.Type == ColumnType.Date && !double.IsNaN(value) && !Calendar.IsDate(value))
            )
            {
                throw new PanelException(
                    $"Column {Phrase.Quote(column.Name)} is "
                        + $"{(double.IsInfinity(value) ? "infinite" : "outside the years 1 to 9999")} in "
                        + $"{input.Locate(row)}."
                )
                {
                    Rows = [input.RowNumber(row)],
                    Columns = [column.Name],
                };
            }

            whole &= double.IsNaN(value) || (Math.Floor(value) == value && Math.Abs(value) < 1e18);
        }

        // Flipping a negative double's lower bits makes the bits order as the numbers do.
        static long Ordered(long bits) => bits < 0 ? bits ^ long.MaxValue : bits;
        long[] keys = LargePages.Uninitialised<long>(numbers.Length);
        for (int row = 0; row < keys.Length; row++)
        {
            keys[row] =
                double.IsNaN(numbers[row]) ? long.MinValue
                : whole ? (long)numbers[row]
                : Ordered(BitConverter.DoubleToInt64Bits(numbers[row] + 0.0));
        }

        (int[] codes, long[] distinct) = Ranks.Of<long>(keys, long.MinValue);
        ColumnType type = whole && column.Type == ColumnType.Float64 ? ColumnType.Int64 : column.Type;
        long[] stored =
            type == ColumnType.Int64
                ? distinct
                : [.. distinct.Select(key => whole ? BitConverter.DoubleToInt64Bits(key) : Ordered(key))];
        return new(codes, new Levels(column.Name, type, stored.Length, stored));
    }
}
