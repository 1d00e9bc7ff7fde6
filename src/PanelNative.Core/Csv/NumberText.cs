using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using csFastFloat;

namespace PanelNative.Csv;

/// <summary>The decimal mark.</summary>
internal enum Mark
{
    Unknown,
    Point,
    Comma,
}

internal enum Form : byte
{
    /// <summary>Written just as it would be printed.</summary>
    Integer,

    /// <summary>An integer with leading zeros or too many digits for a double: likely an id.</summary>
    Code,

    /// <summary>Any other number that shows no decimal mark.</summary>
    Unmarked,
    Point,
    Comma,

    /// <summary>1.234, held as 1234 until the decimal mark is known.</summary>
    PointOrThousands,

    /// <summary>1,234, likewise.</summary>
    CommaOrThousands,
    Missing,

    /// <summary>Missing among numbers, but a name among names: NA is Namibia and Nan a province.</summary>
    MissingOrName,
    Text,
}

/// <summary>One cell, read as a number if it is one.</summary>
internal readonly partial record struct NumberText(double Value, Form Form)
{
    private const ulong LargestExact = 1UL << 53;

    private const string Currencies = @"usd|eur|gbp|chf|jpy|cny|inr|cad|aud|brl|sek|nok|dkk|pln|czk|kr\.?|rs\.?|zł|kč";

    public static ReadOnlySpan<double> PowersOfTen =>
        [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

    public bool IsNumber => Form < Form.Missing;

    /// <summary>The value is the fraction, as a spreadsheet stores it.</summary>
    public bool IsPercent { get; init; }

    /// <summary>Digits with a sign and one mark are nearly every cell, and take the short way.</summary>
    public static NumberText Of(ReadOnlySpan<byte> cell)
    {
        int start = cell is [(byte)'-', ..] ? 1 : 0,
            mark = -1,
            at = start;
        if (cell.Length is > 16 and < 24 && InFull(cell, start) is { } full)
        {
            return full;
        }

        ulong digits = 0;
        for (; at < cell.Length; at++)
        {
            uint digit = (uint)(cell[at] - '0');
            if (digit <= 9)
            {
                digits = (digits * 10) + digit;
            }
            else if (mark < 0 && cell[at] is (byte)'.' or (byte)',')
            {
                mark = at;
            }
            else
            {
                break;
            }
        }

        int count = at - start - (mark < 0 ? 0 : 1);
        if (count == 0 || cell.Length > 64 || (at < cell.Length && (cell[at] | 0x20) != 'e'))
        {
            return cell.IsEmpty ? new(double.NaN, Form.Missing) : Of(CsvSource.Decode(cell));
        }

        bool exact = at == cell.Length && count < PowersOfTen.Length && digits <= LargestExact,
            point = mark < 0 || cell[mark] == '.';
        double signed = start == 1 ? -(double)(long)digits : (long)digits;
        Form form =
            mark >= 0
                ? point
                    ? Form.Point
                    : Form.Comma
                : at < cell.Length
                    ? Form.Unmarked
                    : !exact || (cell[start] == '0' && cell.Length > 1)
                        ? Form.Code
                        : Form.Integer;
        if (exact)
        {
            return mark < 0 ? new(signed, form)
                : at - mark == 4 && mark - start is >= 1 and <= 3 && cell[start] != '0'
                    ? new(signed, point ? Form.PointOrThousands : Form.CommaOrThousands)
                : new(signed / PowersOfTen[at - mark - 1], form);
        }

        Span<byte> plain = stackalloc byte[64];
        cell.Replace(plain, (byte)',', (byte)'.');
        return double.TryParse(plain[..cell.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? new(value, form)
            : new(double.NaN, Form.Text);
    }

    /// <summary>Digits around one mark, as a double is printed in full. The runtime's parser takes several times as long.</summary>
    private static NumberText? InFull(ReadOnlySpan<byte> cell, int start)
    {
        int mark = start + cell[start..].IndexOfAnyExceptInRange((byte)'0', (byte)'9');
        return
            mark > start
            && cell[mark] is (byte)'.' or (byte)','
            && cell.LastIndexOfAnyExceptInRange((byte)'0', (byte)'9') == mark
            && FastDoubleParser.TryParseDouble(cell, out double value, decimal_separator: cell[mark])
            ? new(value, cell[mark] == '.' ? Form.Point : Form.Comma)
            : null;
    }

    private static NumberText Of(string cell)
    {
        if (cell is ['=', '"', .. var quoted, '"'] && !quoted.Contains('"'))
        {
            return Of(Encoding.UTF8.GetBytes(quoted));
        }

        string lower = cell.ToLowerInvariant();
        if (
            cell is "NaN" or "NaT" or @"\N"
            || lower
                is ""
                    or "."
                    or ".."
                    or "..."
                    or "\u2026"
                    or ":"
                    or "--"
                    or "n/a"
                    or "<na>"
                    or "#n/a"
                    or "#n/d"
                    or "#nv"
        )
        {
            return new(double.NaN, Form.Missing);
        }

        if (lower is "na" or "n.a." or "nan" or "null" or ['.', >= 'a' and <= 'z'])
        {
            return new(double.NaN, Form.MissingOrName);
        }

        if (lower.TrimStart('+', '-') is "inf" or "infinity" or "\u221E")
        {
            return new(cell[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity, Form.Unmarked);
        }

        string text = string.Concat(
            lower.Select(c =>
                c switch
                {
                    '\u2212' or '\u2013' => '-',
                    '\u00A0' or '\u202F' or '\u2009' or '\'' or '\u2019' => ' ',
                    _ => Spelling.Narrow(c),
                }
            )
        );
        NumberText plain = InDigits(text);
        return plain.Form == Form.Text && text.Length <= 400 && text.AsSpan().ContainsAny(" $%(-")
            ? Formatted(text)
            : plain;
    }

    /// <summary>As a spreadsheet's percent, currency and accounting formats show a number.</summary>
    private static NumberText Formatted(string text)
    {
        text = CurrencyName().Replace(text, "$$");
        if (text.Any(c => c != 'e' && char.IsLetter(c)))
        {
            return new(double.NaN, Form.Text);
        }

        if (AccountingZero().IsMatch(text))
        {
            return new(0, Form.Unmarked);
        }

        string bare = PercentSign().Replace(text, "");
        NumberText number = InDigits(TrailingMinus().Replace(Padding().Replace(bare, ""), "-$1"));
        return number.IsNumber && bare != text ? number with { Value = number.Value / 100, IsPercent = true } : number;
    }

    private static NumberText InDigits(string text)
    {
        bool bracketed = text is ['(', not '-', .., ')'];
        Match number = text.Length <= 400 ? Written().Match(bracketed ? text[1..^1] : text) : Match.Empty;
        if (
            !number.Success
            || (number.Groups["group"].Value == number.Groups["mark"].Value && number.Groups["mark"].Success)
        )
        {
            return new(double.NaN, Form.Text);
        }

        string Part(string name) => number.Groups[name].Value;
        string sign = bracketed || Part("sign") == "-" ? "-" : "",
            whole = string.Concat(Part("whole").Where(char.IsAsciiDigit));
        if (!number.Groups["group"].Success && Part("exponent") == "" && whole.Length + Part("fraction").Length < 60)
        {
            NumberText bare = Of(Encoding.ASCII.GetBytes($"{sign}{whole}{Part("mark")}{Part("fraction")}"));
            return bare.Form <= Form.Code ? bare with { Form = Form.Unmarked } : bare;
        }

        return new(
            double.Parse(
                $"{sign}0{whole}.{Part("fraction")}0{Part("exponent")}",
                NumberStyles.Float,
                CultureInfo.InvariantCulture
            ),
            Part("mark") == "." || Part("group") == "," ? Form.Point
                : Part("mark") == "," || Part("group") == "." ? Form.Comma
                : Form.Unmarked
        );
    }

    /// <summary>Letters count only beside a dollar sign or a space, since EUR12 may be an id.</summary>
    [GeneratedRegex(
        @"\b(us|r|c|a|hk|nz|s|mx|nt)\$|\b(" + Currencies + @")(?= +[-(]?[0-9])|(?<=[0-9)] )(" + Currencies + @")$"
    )]
    private static partial Regex CurrencyName();

    [GeneratedRegex(@"^(\p{Sc} *-|- *\p{Sc})$")]
    private static partial Regex AccountingZero();

    [GeneratedRegex(@"(?<=[0-9]) ?%(?=\)?$)")]
    private static partial Regex PercentSign();

    /// <summary>A currency sign outside the brackets, or the spaces after one.</summary>
    [GeneratedRegex(@"^\p{Sc} *(?=\()|(?<=\)) *\p{Sc}$|(?<=\p{Sc}) +")]
    private static partial Regex Padding();

    /// <summary>Only after a mark, since 65- may be a range of ages.</summary>
    [GeneratedRegex("^([0-9][0-9., ]*[.,][0-9]+)-$")]
    private static partial Regex TrailingMinus();

    /// <summary>
    /// A sign and currency symbol, digits in groups of three (or the Indian two), a fraction and an exponent.
    /// </summary>
    [GeneratedRegex(
        @"^(\p{Sc} ?(?<sign>[-+])?|(?<sign>[-+])?(\p{Sc} ?)?)(?=[.,]?[0-9])(?<whole>[0-9]*|[1-9][0-9]{0,2}(?<group>[., ])([0-9]{2,3}\k<group>)*(?<!\.[0-9]{2}\.)[0-9]{3})"
            + @"((?<mark>[.,])(?<fraction>[0-9]*))?(?<exponent>e[-+]?[0-9]{1,4})?( ?\p{Sc})?\z",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Written();
}
