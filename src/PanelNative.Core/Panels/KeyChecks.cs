namespace PanelNative.Panels;

/// <summary>Signs that the units and periods are not what the user takes them for.</summary>
internal static class KeyChecks
{
    public const string MisalignedCode = "misaligned_periods";

    /// <summary>No table of countries or of years is longer.</summary>
    private const int MostLevels = 5000;

    /// <summary>These are unlikely to be anything else.</summary>
    private static readonly string[] Certain =
    [
        "WORLD",
        "WLD",
        "OWID_WRL",
        "OECD",
        "EURO AREA",
        "EUROPEAN UNION",
        "EU27",
        "EU27_2020",
        "EU27_2007",
        "EU28",
        "EU25",
        "EU15",
        "EA12",
        "EA18",
        "EA19",
        "EA20",
        "HIGH INCOME",
        "LOW INCOME",
        "MIDDLE INCOME",
        "HIGH-INCOME COUNTRIES",
        "ADVANCED ECONOMIES",
        "SUB-SAHARAN AFRICA",
    ];

    /// <summary>These count beside one of those.</summary>
    private static readonly string[] Likely =
    [
        "EU",
        "EA",
        "G7",
        "G20",
        "AFRICA",
        "ASIA",
        "EUROPE",
        "OCEANIA",
        "NORTH AMERICA",
        "SOUTH AMERICA",
        "SOUTH ASIA",
        "ARAB WORLD",
        "OECD MEMBERS",
        "IDA TOTAL",
        "IDA BLEND",
        .. "AFE AFW ARB CEB CSS EAP EAR EAS ECA ECS EMU EUU FCS HIC HPC IBD IBT IDA IDB IDX INX LAC LCN LDC LIC LMC LMY LTE MEA MIC MNA NAC OED OSS PRE PSS PST SAS SSA SSF SST TEA TEC TLA TMN TSA TSS UMC".Split(
            ' '
        ),
    ];

    private static readonly string[] LikelyParts =
    [
        "INCOME",
        "DIVIDEND",
        "SMALL STATES",
        " ONLY",
        "IDA & IBRD",
        "EUROPEAN UNION",
        "EURO AREA",
        "& PACIFIC",
        "& CARIBBEAN",
        "& CENTRAL ASIA",
        "& NORTH AFRICA",
        "AFRICA EASTERN",
        "AFRICA WESTERN",
        "COUNTRIES",
        "THE BALTICS",
        "FRAGILE AND",
    ];

    public static PanelWarning[] Of(Panel panel)
    {
        List<PanelWarning> found = [];
        if (LookLikeDates(panel.Units) && !LookLikeDates(panel.Periods))
        {
            found.Add(
                new(
                    "swapped_keys",
                    $"The units ({panel.Units.Show(0)}, {panel.Units.Show(1)}, ...) look like periods, and the periods ({panel.Periods.Show(0)}, ...) do not.",
                    "If they are swapped, swap them back; a matrix has a row for each unit."
                )
            );
        }

        found.AddRange(Misaligned(panel.Layout));
        if (Aggregates(panel) is { Length: > 0 } aggregates)
        {
            found.Add(
                new(
                    "aggregates",
                    $"The units include what look like aggregates of the others, which are dependent by construction: {Phrase.Some(aggregates.Select(Phrase.Quote), aggregates.Length, 8)}.",
                    $"Leave them out; for a file, set the option where to \"{Phrase.OneLine($"{panel.Units.Name}!={string.Join(aggregates.Any(name => name.Contains(',')) ? '|' : ',', aggregates)}")}\"."
                )
            );
        }

        return [.. found];
    }

    public static PanelWarning[] Misaligned(Layout layout) =>
        !layout.Balanced
        && layout.Periods > 1.5 * layout.Whole.Longest
        && layout.Whole.Rows >= 2L * layout.Whole.Units
        && RarelyAdjacent(layout)
            ?
            [
                new(
                    MisalignedCode,
                    $"The units' dates do not line up: there are {Phrase.Count(layout.Periods, "period")}, no unit has more than {layout.Whole.Longest}, and hardly any row follows the period before.",
                    "Use a coarser period that the units share, such as the fiscal year."
                ),
            ]
            : [];

    /// <summary>Every summary has a cell for each pair of periods, so this must be said before any is made.</summary>
    public static void RequireSharedPeriods(int periods, long rows, long units, string time)
    {
        if (periods > MostLevels && units > 1 && periods > 0.9 * rows)
        {
            throw new PanelException(
                $"{(periods == rows ? "No" : "Hardly any")} two units share a period: {Phrase.Quote(time)} has {Phrase.Whole(periods)} values in {Phrase.Count(rows, "row")}. Round it to periods that the units share, such as days or years."
            )
            {
                Columns = [time],
            };
        }
    }

    private static bool LookLikeDates(Levels levels)
    {
        if (levels.Count is < 2 or > MostLevels || levels.Type == ColumnType.Date)
        {
            return levels is { Count: > 1, Type: ColumnType.Date };
        }

        static bool IsYear(double value) => value is >= 1700 and <= 2100;
        IEnumerable<int> all = Enumerable.Range(0, levels.Count);
        return levels.Type != ColumnType.Text
            ? all.Select(levels.Number)
                .All(value => IsYear(value) || (value % 100 is >= 1 and <= 12 && IsYear(Math.Floor(value / 100))))
            : all.Select(levels.Label)
                .All(label =>
                    label.Length < 40
                    && PeriodLabel.Of(label) is var parts
                    && parts.Numbers.Any(number => IsYear(number))
                    && PeriodReading.Of([label]) is not null
                );
    }

    private static bool RarelyAdjacent(Layout layout)
    {
        double[] adjacent = [0],
            steps = [0];
        for (int unit = 0; unit < Math.Min(layout.Units, MostLevels); unit++)
        {
            for (int k = 1; k < layout.Length(unit); k++, steps[0]++)
            {
                adjacent[0] += Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(unit), k) ? 1 : 0;
            }
        }

        layout.Peers.Total("adjacent rows", adjacent, steps);
        return adjacent[0] < 0.1 * steps[0];
    }

    private static string[] Aggregates(Panel panel)
    {
        string[] names = panel.Units is { Type: ColumnType.Text, Count: <= MostLevels }
            ? [.. Enumerable.Range(0, panel.Layout.Units).Select(unit => panel.Units.Label(panel.UnitLevel(unit)))]
            : [];
        return !names.Any(name => Certain.Contains(name.ToUpperInvariant()))
            ? []
            :
            [
                .. names.Where(name =>
                    name.ToUpperInvariant() is var upper
                    && (
                        Certain.Contains(upper)
                        || Likely.Contains(upper)
                        || LikelyParts.Any(part => upper.Contains(part, StringComparison.Ordinal))
                    )
                ),
            ];
    }
}
