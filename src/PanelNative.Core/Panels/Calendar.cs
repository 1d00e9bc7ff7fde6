using System.Globalization;

namespace PanelNative.Panels;

/// <summary>Places periods on a time line, to tell neighbours from periods with a gap between them.</summary>
internal static class Calendar
{
    private const double FirstDay = -719_162,
        LastDay = 2_932_896;
    private const int LongestGap = 1000;

    /// <summary>Steps that are a little uneven, as rounded fractions of a year are, still count as one.</summary>
    private const double LongestStep = 1.2;

    public static bool IsDate(double days) => days is >= FirstDay and <= LastDay;

    public static double Days(DateTime date) => (date - DateTime.UnixEpoch).TotalDays;

    public static double? Days(int year, int month, int day) =>
        year is >= 1 and <= 9999 && month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(year, month)
            ? Days(new DateTime(year, month, day))
            : null;

    public static string Format(double days) =>
        Date(days)
            .ToString(double.IsInteger(days) ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.FFF", CultureInfo.InvariantCulture);

    /// <summary>Of ascending values.</summary>
    public static CalendarLine Line(double[] values, bool areDates) => areDates ? DateLine(values) : NumberLine(values);

    public static long[] Positions(double[] values, bool areDates) => Positions(Line(values, areDates).Places);

    /// <summary>With the shortest distance between two places as the step.</summary>
    public static long[] Positions(double[] line)
    {
        double step = ShortestStep(line);
        long[] positions = new long[line.Length];
        for (int t = 1; t < line.Length; t++)
        {
            double steps = (line[t] - line[t - 1]) / step;
            positions[t] =
                positions[t - 1] + (steps >= LongestStep ? (long)Math.Clamp(Math.Round(steps), 2, LongestGap) : 1);
        }

        return positions;
    }

    private static DateTime Date(double days) => DateTime.UnixEpoch.AddMilliseconds(Math.Round(days * 86_400_000));

    private static double ShortestStep(double[] line) =>
        line.Skip(1).Zip(line, (later, earlier) => later - earlier).DefaultIfEmpty(1).Min();

    /// <summary>Reads 200112 and 20011231 as the month and the day they are, so that a new year is no gap.</summary>
    private static CalendarLine NumberLine(double[] values)
    {
        static double? AsDate(double v) =>
            double.IsInteger(v) && v is > 1500_00_00 and < 2200_00_00
                ? Days((int)v / 10000, (int)v / 100 % 100, (int)v % 100)
                : null;

        foreach (
            Func<double, double?> reading in (Func<double, double?>[])
                [AsDate, v => double.IsInteger(v) ? AsDate((100 * v) + 1) : null]
        )
        {
            if (values.All(v => reading(v) is not null))
            {
                return DateLine([.. values.Select(v => reading(v).GetValueOrDefault())]);
            }
        }

        return new(values);
    }

    private static CalendarLine DateLine(double[] days)
    {
        double step = ShortestStep(days);
        double[] months = [.. days.Select(Date).Select(date => (12.0 * date.Year) + date.Month)];
        if (step >= 27 && ShortestStep(months) >= 1)
        {
            return new(months, "month");
        }

        // Day 4 was a Monday. Trading days have no weekends, and Friday to Monday is no gap.
        bool weekdaysOnly =
            step is > 0.9 and < 1.1
            && days.All(day => Date(day).DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday));
        return weekdaysOnly
            ? new([.. days.Select(day => day - (2 * Math.Floor((day - 4) / 7)))], "weekday")
            : new(days, "day");
    }
}
