using PanelNative.Panels;

namespace PanelNative.Csv;

/// <summary>What to read, and what settles a file's ambiguities. docs/files.md describes each.</summary>
internal sealed class CsvOptions
{
    public const int LongestField = 1 << 16,
        LongestLine = 1 << 21,
        MostColumns = 1 << 14;

    public CsvOptions(Settings s)
    {
        s.AllowOnly(
            [
                "columns",
                "unit",
                "time",
                "numeric",
                "text",
                "optional",
                "wide",
                "value",
                "delimiter",
                "decimal",
                "encoding",
                "header",
                "na",
                "dates",
                "short_rows",
                "lines",
                "regressors",
                "groups",
                "where",
                "indicator",
                "sheet",
                "member",
                "only_lines",
                "terms",
                "stata_periods",
                "labels",
            ]
        );
        (Columns, Numeric, Text, Optional, Missing) = (
            s.All("columns"),
            s.All("numeric"),
            s.All("text"),
            s.All("optional"),
            [.. s.All("na").Select(token => token.Trim())]
        );
        (Unit, Time, Value, Encoding) = (s.Text("unit"), s.Text("time"), s.Text("value"), s.Text("encoding"));
        (Wide, Lines) = (s.Flag("wide"), s.Text("lines"));
        (Regressors, Where, OnlyLines) = (s.All("regressors"), s.All("where"), s.All("only_lines"));
        Groups = s.All("groups");
        Terms = new(s.Text("terms"));
        (Indicator, Sheet, Member) = (s.Text("indicator"), s.Text("sheet"), s.Text("member"));
        Delimiter = s.Text("delimiter") switch
        {
            null => null,
            "tab" or @"\t" => '\t',
            [(> '\0' and < '\x7F' and not ('"' or '\r' or '\n')) and var mark] => mark,
            string other => throw new PanelException(
                $"Option 'delimiter' must be one plain character or the word tab, not {Phrase.Quote(other)}."
            ),
        };
        Decimal = s.Choice("decimal", "", ".", ",") switch
        {
            "." => Mark.Point,
            "," => Mark.Comma,
            _ => Mark.Unknown,
        };
        StataPeriods = s.Choice("stata_periods", "dates", "dates", "counts", "labels") switch
        {
            "counts" => TimeStyle.Counts,
            "labels" => TimeStyle.Labels,
            _ => TimeStyle.Dates,
        };
        Labels = s.All("labels");
        HeaderLine = s.Integer("header", 0, 1, int.MaxValue);
        DateOrder = PeriodReading.DateOrder(s);
        PadShortRows = s.Choice("short_rows", "error", "error", "missing") == "missing";
    }

    public string[] Columns { get; }

    public string[] Numeric { get; }

    public string[] Text { get; }

    /// <summary>Read if the file has them: the names in a formula, some of which are functions.</summary>
    public string[] Optional { get; }

    public string[] Missing { get; }

    /// <summary>Numbers, unless a column has none at all.</summary>
    public string[] Regressors { get; }

    /// <summary>Read as ids are, unless they are variables too.</summary>
    public string[] Groups { get; }

    /// <summary>The formula that the columns are read for.</summary>
    public Terms Terms { get; }

    public string[] Where { get; }

    /// <summary>How a Stata file's weeks, months, quarters, halves and years are given.</summary>
    public TimeStyle StataPeriods { get; }

    /// <summary>Value labels that the file does not hold, each written as region:1=south.</summary>
    public string[] Labels { get; }

    /// <summary>To show how two rows differ: just these lines, with every column as text.</summary>
    public string[] OnlyLines { get; }

    /// <summary>The column that names the indicators, if several could.</summary>
    public string? Indicator { get; }

    public string? Sheet { get; }
    public string? Member { get; }

    public string? Unit { get; }

    public string? Time { get; }

    public string? Value { get; }

    public string? Encoding { get; }

    public bool Wide { get; }

    /// <summary>The name of a last column with each row's line number, if one is wanted.</summary>
    public string? Lines { get; }

    public char? Delimiter { get; }

    public Mark Decimal { get; }

    /// <summary>0 to find it.</summary>
    public int HeaderLine { get; }

    public string DateOrder { get; }

    public bool PadShortRows { get; }

    /// <summary>The names that the header may have.</summary>
    public string[] Sought => [.. Required.Concat(Optional).Concat(Groups).Distinct()];

    /// <summary>The names that the header must have.</summary>
    public string[] Required =>
        [
            .. new[] { Unit, Wide ? null : Time }
                .OfType<string>()
                .Concat(Columns)
                .Concat(Numeric)
                .Concat(Regressors)
                .Concat(Text)
                .Distinct(),
        ];
}
