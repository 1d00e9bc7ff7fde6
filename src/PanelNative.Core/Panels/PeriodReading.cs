using System.Globalization;

namespace PanelNative.Panels;

/// <summary>The time that each label of a column stands for. A reading must fit every label.</summary>
internal sealed record PeriodReading(double[] Values, bool AreDates)
{
    private const int LongestLabel = 200;

    /// <summary>The first label that another reading of day and month would place differently.</summary>
    public string? Ambiguous { get; init; }

    public static string DateOrder(Settings settings) => settings.Choice("dates", "", "dmy", "mdy", "ymd");

    /// <summary>Null if the labels are not recognisably periods.</summary>
    public static PeriodReading? Of(IReadOnlyList<string> labels, string dateOrder = "")
    {
        if (labels.Count == 0 || labels.Any(label => label.Length > LongestLabel))
        {
            return null;
        }

        if (ReadAll(labels, AsNumber) is { } numbers)
        {
            return new(numbers, false);
        }

        if (PeriodLabel.Of(labels[0]).Numbers.Length == 0)
        {
            return null;
        }

        PeriodLabel[] parts = [.. labels.Select(PeriodLabel.Of)];
        int weeksInYear = parts.Any(part => part is { Shape: "Ywn", Numbers: [_, 53] }) ? 53 : 52;
        double[]? ordinals =
            ReadAll(parts, AsFiscalYear)
            ?? ReadAll(parts, part => AsShareOfYear(part, 'q', 4))
            ?? ReadAll(parts, part => AsShareOfYear(part, 'h', 2))
            ?? ReadAll(parts, part => AsShareOfYear(part, 'm', 12))
            ?? (weeksInYear == 52 ? ReadAll(parts, part => AsShareOfYear(part, 'w', 52)) : ReadAll(parts, AsIsoWeek));
        if (ordinals is not null)
        {
            return new(ordinals, false);
        }

        return AsDates(labels, parts, dateOrder)
            ?? (
                ReadAll(parts, part => AsCounted(part, parts[0])) is { } counts
                    ? new(WithCenturies(counts, parts), false)
                    : null
            );
    }

    public static double? AsNumber(string label) =>
        double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    public string AmbiguityMessage() =>
        $"the date {Phrase.Quote(Ambiguous ?? "")} can be read day first or month first, and the two order the periods "
        + "differently. Set the option dates to dmy or mdy.";

    private static double[]? ReadAll<T>(IReadOnlyList<T> labels, Func<T, double?> read)
    {
        double[] values = new double[labels.Count];
        for (int k = 0; k < values.Length; k++)
        {
            if (read(labels[k]) is not { } value)
            {
                return null;
            }

            values[k] = value;
        }

        return values;
    }

    /// <summary>2001/02 and 2001-2002.</summary>
    private static double? AsFiscalYear(PeriodLabel label) =>
        label is { Shape: "Yn" or "YY" or "?Yn", Numbers: [int year, int next] }
        && (next == year + 1 || next == (year + 1) % 100)
            ? year
            : null;

    /// <summary>2001Q3, Q3 2001 and 3Q2001, and the same for months, halves and weeks.</summary>
    private static double? AsShareOfYear(PeriodLabel label, char letter, int perYear)
    {
        (int year, int part) = label.Shape.Replace(letter, '*') switch
        {
            "Y*n" => (label.Numbers[0], label.Numbers[1]),
            "*nY" or "n*Y" => (label.Numbers[1], label.Numbers[0]),
            _ => (0, 0),
        };
        return part >= 1 && part <= perYear ? (year * perYear) + part : null;
    }

    private static double? AsIsoWeek(PeriodLabel label) =>
        label is { Shape: "Ywn", Numbers: [>= 1 and < 9999 and var year, >= 1 and <= 53 and var week] }
            ? Calendar.Days(ISOWeek.ToDateTime(year, week, DayOfWeek.Monday))
            : null;

    /// <summary>"wave 9", "y1990", "1990 [YR1990]", or a month's name alone.</summary>
    private static double? AsCounted(PeriodLabel label, PeriodLabel first) =>
        (label.Words == first.Words || (label.Shape == "M" && first.Shape == "M"))
        && label.Numbers.Distinct().Count() == 1
            ? label.Numbers[0]
            : null;

    /// <summary>FY99 comes before FY00.</summary>
    private static double[] WithCenturies(double[] counts, PeriodLabel[] parts)
    {
        bool areYears = parts.All(part =>
            part.Shape is "?n" or "n?" && string.Concat(part.Words.Where(char.IsLetter)) is "fy" or "cy"
        );
        if (!areYears)
        {
            return counts;
        }

        int first = StartOfCentury([.. counts.Select(count => (int)count).Distinct().Order()]);
        return first % 100 == counts.Min()
            ? counts
            : Array.ConvertAll(counts, count => first + ((count - (first % 100) + 100) % 100));
    }

    private static PeriodReading? AsDates(IReadOnlyList<string> labels, PeriodLabel[] parts, string dateOrder)
    {
        double[][] readings =
        [
            .. (dateOrder == "" ? (string[])["dmy", "mdy"] : [dateOrder])
                .Select(order => ReadDates(parts, order))
                .OfType<double[]>(),
        ];
        if (readings.Length == 0)
        {
            return null;
        }

        bool agree = readings.Length == 1 || Placement(readings[0]).SequenceEqual(Placement(readings[1]));
        return new(readings[0], true)
        {
            Ambiguous = agree ? null : labels.Where((_, k) => readings[0][k] != readings[1][k]).First(),
        };
    }

    private static IEnumerable<long> Placement(double[] days)
    {
        double[] sorted = [.. days.Distinct().Order()];
        long[] positions = Calendar.Positions(sorted, areDates: true);
        return days.Select(day => positions[Array.BinarySearch(sorted, day)]);
    }

    private static double[]? ReadDates(PeriodLabel[] labels, string order)
    {
        var dates = labels.Select(label => (Label: label, Date: YearMonthDay(label, order))).ToArray();
        int firstYear = StartOfCentury(
            [.. dates.Select(d => d.Date.Year).Where(year => year is >= 0 and < 100).Distinct().Order()]
        );
        int Expand(int year) => year is < 0 or >= 100 ? year : firstYear + ((year - (firstYear % 100) + 100) % 100);
        return ReadAll(dates, d => Calendar.Days(Expand(d.Date.Year), d.Date.Month, d.Date.Day) + d.Label.TimeOfDay);
    }

    /// <summary>Two-digit years are taken to span as short a time as they can: 98, 99, 00 starts in 1998.</summary>
    private static int StartOfCentury(int[] years)
    {
        int first =
            years.Length == 0
                ? 0
                : years[
                    Enumerable
                        .Range(0, years.Length)
                        .MaxBy(k => (years[k] - years[(k + years.Length - 1) % years.Length] + 100) % 100)
                ];
        return first + (first < 30 ? 2000 : 1900);
    }

    private static (int Year, int Month, int Day) YearMonthDay(PeriodLabel label, string order) =>
        (label.Shape, label.Numbers) switch
        {
            ("Ynn" or "YMn", [int y, int m, int d]) => (y, m, d),
            ("nnn" or "nMn", [int y, int m, int d]) when order == "ymd" => (y, m, d),
            ("MnY" or "Mnn", [int m, int d, int y]) => (y, m, d),
            ("nnY" or "nnn", [int m, int d, int y]) when order == "mdy" => (y, m, d),
            ("nnY" or "nnn" or "nMY" or "nMn", [int d, int m, int y]) => (y, m, d),
            ("Yn" or "YM", [int y, int m]) => (y, m, 1),
            ("nY" or "MY" or "Mn", [int m, int y]) => (y, m, 1),
            _ => (-1, 0, 0),
        };
}
