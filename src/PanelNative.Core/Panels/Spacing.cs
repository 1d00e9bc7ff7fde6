namespace PanelNative.Panels;

/// <summary>
/// How periods are counted: by the calendar, where a longer step than the shortest is a gap, or as they are observed,
/// where each follows the one before.
/// </summary>
internal static class Spacing
{
    public const string Option = "periods",
        Code = "uneven_periods";

    private const string Cost = "No lag, difference or test of serial correlation crosses a gap.",
        IfInTurn = "If each period follows the one before, as trading days and survey waves do,",
        SetOption = "set the option periods to observed";

    /// <summary>Years of two digits are at most so far apart, and the step that the century makes is so many times any other.</summary>
    private const int LongestYearStep = 10,
        FarLonger = 4;

    /// <summary>How tests say that they need a run of periods.</summary>
    private static readonly string[] RunWords = ["consecutive", "in a row", "periods that it uses"];

    public static bool IsObserved(Settings settings) =>
        settings.Choice(Option, "calendar", "calendar", "observed") == "observed";

    public static long[] InTurn(int periods) => [.. Enumerable.Range(0, periods).Select(t => (long)t)];

    /// <summary>
    /// Of gaps that every unit has. <paramref name="used"/> are the periods, ascending, in which some unit has a response.
    /// Where the units' dates do not line up, one of the other <paramref name="doubts"/> has better advice.
    /// </summary>
    public static PanelWarning[] Warnings(KeyCodes periods, int[] used, IEnumerable<PanelWarning> doubts)
    {
        if (CenturyGap(periods.Line) is { } gap)
        {
            return [AcrossCenturies(periods.Levels, gap)];
        }

        if (doubts.Any(doubt => doubt.Code == KeyChecks.MisalignedCode))
        {
            return [];
        }

        // A few empty periods are named among the missing rows.
        int[] empty = Gaps([.. used.Select(level => (long)level)]);
        if (2 * empty.Length > used.Length - 1 && empty.Length > 0)
        {
            string remedy = $"{IfInTurn} leave out the rows of the empty periods, and {SetOption}.";
            return [Warning(periods.Levels, empty.Length, used.Length, Empty(periods.Levels, used, empty[0]), remedy)];
        }

        int[] gaps = Gaps(periods.Positions);
        return gaps.Length == 0
            ? []
            :
            [
                Warning(
                    periods.Levels,
                    gaps.Length,
                    periods.Levels.Count,
                    Example(periods, gaps[0]),
                    $"{IfInTurn} {SetOption}."
                ),
            ];
    }

    /// <summary>A matrix's columns follow one another, so only an empty one makes a gap.</summary>
    public static PanelWarning[] WarningsOfMatrix(Panel panel)
    {
        int[] gaps = Gaps(panel.Layout.Positions.ToArray());
        if (gaps.Length == 0)
        {
            return [];
        }

        int[] used = panel.PeriodLevels.ToArray();
        string example = Empty(panel.Periods, used, gaps[0]);
        return [Warning(panel.Periods, gaps.Length, used.Length, example, $"{IfInTurn} {SetOption}.")];
    }

    /// <summary>To follow a test's <paramref name="reason"/> for not running; empty unless the spacing may be the cause.</summary>
    public static string Hint(string reason, IEnumerable<PanelWarning> warnings) =>
        warnings.Any(warning => warning.Code == Code)
        && RunWords.Any(words => reason.Contains(words, StringComparison.Ordinal))
            ? $" The periods are unevenly spaced: see {Code}, and the option periods."
            : "";

    /// <summary>Why no lag reached any row, if the reason is that some units have the periods which the others skip.</summary>
    public static PanelWarning[] Interleaved(RowOrder order, KeyCodes periods)
    {
        long shortest = long.MaxValue;
        for (int unit = 0; unit < order.Starts.Length - 1; unit++)
        {
            for (int place = order.Starts[unit] + 1; place < order.Starts[unit + 1]; place++)
            {
                long step = periods.Positions[order.Periods[place]] - periods.Positions[order.Periods[place - 1]];
                shortest = Math.Min(shortest, step);
            }
        }

        if (shortest is <= 1 or long.MaxValue || Gaps(periods.Positions).Length > 0)
        {
            return [];
        }

        return
        [
            new(
                KeyChecks.MisalignedCode,
                $"The units' periods interleave: no unit has two in a row, and its rows are at least {shortest} periods apart.",
                $"Write lag(x, {shortest}), or take as the time a wave that the units share."
            ),
        ];
    }

    /// <summary>Of 0, 1, 2, 98, 99, the place of 2. Null unless the periods lie close together once 0 follows 99.</summary>
    private static int? CenturyGap(CalendarLine? line)
    {
        if (line is not { Measure: "", Places: [>= 0 and var first, .., < 100 and var last] })
        {
            return null;
        }

        int[] steps = [.. Enumerable.Range(0, line.Places.Length - 1).OrderByDescending(line.Step)];
        double around = first + 100 - last,
            usual = Math.Max(around, steps.Length > 1 ? line.Step(steps[1]) : 0);
        bool areYears = line.Places.All(double.IsInteger) && around <= LongestYearStep;
        return areYears && line.Step(steps[0]) >= FarLonger * usual ? steps[0] : null;
    }

    private static PanelWarning AcrossCenturies(Levels levels, int gap) =>
        new(
            "period_order",
            $"The periods in {Phrase.Quote(levels.Name)} look like years of two digits, but they were ordered as numbers, "
                + $"so {levels.Show(gap)} comes before {levels.Show(gap + 1)}.",
            "If they are years, write them with four digits."
        );

    private static PanelWarning Warning(Levels levels, int gaps, int periods, string example, string remedy) =>
        new(
            Code,
            $"The spacing of {Phrase.Quote(levels.Name)} leaves a gap at {Phrase.Whole(gaps)} of the "
                + $"{Phrase.Count(periods - 1, "step")} between its periods: {example}. {Cost}",
            remedy
        );

    /// <summary>The places that a gap follows.</summary>
    private static int[] Gaps(long[] positions) =>
        [
            .. Enumerable
                .Range(0, Math.Max(0, positions.Length - 1))
                .Where(t => !Lag.Links(positions[t], positions[t + 1])),
        ];

    private static string Empty(Levels levels, int[] used, int gap) =>
        $"no unit has a value between {levels.Show(used[gap])} and {levels.Show(used[gap + 1])}";

    private static string Example(KeyCodes periods, int gap)
    {
        Levels levels = periods.Levels;
        if (periods.Line is not { } line)
        {
            return $"no row has a category between {levels.Show(gap)} and {levels.Show(gap + 1)}";
        }

        int shortest = Enumerable.Range(0, levels.Count - 1).MinBy(line.Step);
        string Step(int t) => $"{levels.Show(t)} to {levels.Show(t + 1)}";
        return $"{Step(gap)} is a step of {line.Length(gap)}, and the shortest, {Step(shortest)}, is {line.Length(shortest)}";
    }
}
