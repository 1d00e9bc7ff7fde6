using System.Globalization;
using System.Text.RegularExpressions;
using Calendar = PanelNative.Panels.Calendar;

namespace PanelNative.Csv;

internal enum TimeStyle
{
    /// <summary>For a period, its first day.</summary>
    Dates,

    /// <summary>Since 1960, as Stata stores them.</summary>
    Counts,

    /// <summary>As Stata shows a period, such as 2001q3.</summary>
    Labels,
}

/// <summary>How one Stata variable counts time, and how its values are written out.</summary>
/// <param name="Letter">The one after %t in its format, in lower case; a space if it has none.</param>
/// <param name="Style">For its values.</param>
internal sealed partial record StataClock(char Letter, TimeStyle Style)
{
    /// <summary>Stata counts from 1960, and the library from 1970.</summary>
    private const int FirstYear = 1960,
        DaysTo1970 = 3653;

    /// <summary>0 unless it counts weeks, months, quarters, halves or years.</summary>
    private int PerYear =>
        Letter switch
        {
            'w' => 52,
            'm' => 12,
            'q' => 4,
            'h' => 2,
            'y' => 1,
            _ => 0,
        };

    public static StataClock Of(string name, string format, CsvOptions options)
    {
        char letter = format.TrimStart('%', '-') switch
        {
            ['t', var second, ..] => char.ToLowerInvariant(second),
            ['d', ..] => 'd',
            _ => ' ',
        };
        var clock = new StataClock(letter, TimeStyle.Dates);
        return clock with { Style = clock.StyleFor(CsvHeader.Loose(name), options) };
    }

    public string Show(double value)
    {
        if (double.IsNaN(value))
        {
            return "";
        }

        string? shown = Letter switch
        {
            _ when Style == TimeStyle.Counts => null,
            'd' => Date(value - DaysTo1970),
            'c' => Date((value / 86_400_000) - DaysTo1970),
            _ => PerYear > 0 ? Period(value) : null,
        };
        return shown ?? TabbedText.Number(value);
    }

    /// <summary>A period that is typed as Stata shows it, in the style of the values. Other text stays.</summary>
    public string Restyle(string typed)
    {
        Match label = PeriodLabel().Match(typed.ToLowerInvariant());
        if (!label.Success || label.Groups[2].Value.FirstOrDefault('y') != Letter)
        {
            return typed;
        }

        int Part(int group) => int.Parse(label.Groups[group].Value, CultureInfo.InvariantCulture);
        return Show(Letter == 'y' ? Part(1) : ((Part(1) - FirstYear) * PerYear) + Part(3) - 1);
    }

    [GeneratedRegex("^([0-9]{4})(?:([wmqh])([0-9]{1,2}))?$")]
    private static partial Regex PeriodLabel();

    private static string? Date(double days) => Calendar.IsDate(days) ? Calendar.Format(days) : null;

    private TimeStyle StyleFor(string name, CsvOptions options)
    {
        bool IsIt(string? other) => other is not null && CsvHeader.Loose(other) == name;
        bool isNumber = options.Numeric.Concat(options.Regressors).Any(IsIt);
        if (PerYear == 0)
        {
            // As a count of days, the time would have a gap at each weekend.
            return isNumber && !IsIt(options.Time) ? TimeStyle.Counts : TimeStyle.Dates;
        }

        bool isTerm = options.Optional.Any(other => IsIt(other) && options.Terms.NeedsNumbers(other));
        if (isNumber || isTerm || options.StataPeriods == TimeStyle.Counts)
        {
            return TimeStyle.Counts;
        }

        // The last week of a leap year has nine days, which among dates would be a gap.
        bool isFitted = options.Terms.AreGiven || options.Numeric.Length > 0;
        return Letter == 'w' && IsIt(options.Time) && isFitted ? TimeStyle.Labels : options.StataPeriods;
    }

    private string? Period(double count)
    {
        double since = Letter == 'y' ? count - FirstYear : count;
        double years = Math.Floor(since / PerYear);
        if (!double.IsInteger(count) || FirstYear + years is < 1000 or > 9999)
        {
            return null;
        }

        int year = FirstYear + (int)years;
        int part = (int)(since - (years * PerYear));
        if (Style == TimeStyle.Labels)
        {
            return Letter == 'y' ? null : string.Create(CultureInfo.InvariantCulture, $"{year}{Letter}{part + 1}");
        }

        var january = new DateTime(year, 1, 1, 0, 0, 0, DateTimeKind.Unspecified);
        return Date(Calendar.Days(Letter == 'w' ? january.AddDays(7 * part) : january.AddMonths(12 / PerYear * part)));
    }
}
