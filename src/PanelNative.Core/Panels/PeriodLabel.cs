using System.Globalization;
using System.Text.RegularExpressions;

namespace PanelNative.Panels;

/// <summary>A label cut into numbers and words: "1 Feb 2001" has the shape "nMY" and the numbers 1, 2, 2001.</summary>
/// <param name="Shape">Y: four digits; n: one or two; N: any other number; M: a month's name; q, m, h, w: a frequency's
/// letter; ?: any other word.</param>
/// <param name="Numbers">The numbers and months, in order.</param>
/// <param name="Words">The label with its digits taken out.</param>
/// <param name="TimeOfDay">In days.</param>
internal sealed partial record PeriodLabel(string Shape, int[] Numbers, string Words, double TimeOfDay)
{
    private static readonly string[] Months =
    [
        .. CultureInfo.InvariantCulture.DateTimeFormat.MonthNames.Take(12).Select(m => m.ToLowerInvariant()),
    ];

    public static PeriodLabel Of(string label)
    {
        string text = label.Trim().ToLowerInvariant();
        double timeOfDay = 0;
        if (Clock().Match(text) is { Success: true } clock)
        {
            double Part(string name) =>
                clock.Groups[name].Success ? double.Parse(clock.Groups[name].Value, CultureInfo.InvariantCulture) : 0;
            double hour = clock.Groups["half"].Success
                ? (Part("hour") % 12) + (clock.Groups["half"].Value == "pm" ? 12 : 0)
                : Part("hour");
            timeOfDay = (hour + (Part("minute") / 60) + (Part("second") / 3600)) / 24;
            text = text[..clock.Index];
        }

        string shape = "";
        List<int> numbers = [];
        foreach (string token in Token().Matches(text).Select(match => match.Value))
        {
            if (char.IsAsciiDigit(token[0]))
            {
                shape += token.Length switch
                {
                    4 => 'Y',
                    <= 2 => 'n',
                    _ => 'N',
                };
                numbers.Add(int.Parse(token, CultureInfo.InvariantCulture));
            }
            else if (
                token.Length >= 3
                && Array.FindIndex(Months, month => month.StartsWith(token, StringComparison.Ordinal))
                    is >= 0
                        and var month
            )
            {
                shape += 'M';
                numbers.Add(month + 1);
            }
            else
            {
                shape += token switch
                {
                    "q" or "m" or "h" or "w" => token,
                    "s" => "h",
                    "st" or "nd" or "rd" or "th" => "",
                    _ => "?",
                };
            }
        }

        return new(shape, [.. numbers], string.Concat(text.Where(c => !char.IsAsciiDigit(c))), timeOfDay);
    }

    [GeneratedRegex(
        @"(?<=[0-9])(t|,?\s+)(?<hour>[0-9]{1,2}):(?<minute>[0-9]{2})(:(?<second>[0-9]{2}(\.[0-9]{1,9})?))?\s*(?<half>am|pm)?\s*(z|utc|[+-][0-9]{2}:?[0-9]{2})?$"
    )]
    private static partial Regex Clock();

    [GeneratedRegex(@"[0-9]{1,9}|\p{L}+")]
    private static partial Regex Token();
}
