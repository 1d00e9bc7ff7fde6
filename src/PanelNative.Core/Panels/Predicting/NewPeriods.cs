namespace PanelNative.Panels;

/// <summary>
/// Places new rows' periods on a fit's time line. On their own they would set their own step, and 1950 would be the
/// lag of 1952 if no new row had 1951.
/// </summary>
internal static class NewPeriods
{
    /// <summary>One for each of the <paramref name="fresh"/> periods; null where it has no place.</summary>
    public static long?[] Positions(Panel data, Levels fresh, string dateOrder)
    {
        long[] known = data.PeriodPositions.IsEmpty ? OnCalendar(data, dateOrder) : data.PeriodPositions.ToArray();
        long[]? all = data.PeriodPositions.IsEmpty ? Read(data, Join(data.Periods, fresh), dateOrder) : null;

        // A period between two that were neighbours would change the step.
        if (all is not null && known.Zip(all, (own, joined) => joined - own).Distinct().ToArray() is [var shift])
        {
            return [.. all.Skip(known.Length).Select(position => (long?)(position - shift))];
        }

        return Array.ConvertAll(data.Periods.Find(fresh), level => level < 0 ? null : (long?)known[level]);
    }

    private static long[] OnCalendar(Panel data, string dateOrder) =>
        Read(data, data.Periods.ToColumn(), dateOrder) is { } positions && positions.SequenceEqual(positions.Order())
            ? positions
            : throw new NotApplicableException(
                "needs the order of the fit's periods. Give the option dates as for the fit, or fit the model again"
            );

    /// <summary>Each row's position; null if the periods are of no one form.</summary>
    private static long[]? Read(Panel data, Column periods, string dateOrder)
    {
        if (periods.HasLabels && PeriodReading.Of(periods.Labels, dateOrder) is not { Ambiguous: null })
        {
            return null;
        }

        var input = new PanelInput(periods, periods, periods, []) { ObservedPeriods = data.ObservedPeriods };
        KeyCodes codes = KeyCodes.OfPeriods(periods, input, dateOrder);
        return Array.ConvertAll(codes.Codes, code => codes.Positions[code]);
    }

    private static Column Join(Levels first, Levels second)
    {
        (Column a, Column b) = (first.ToColumn(), second.ToColumn());
        if (a.Type == b.Type && !a.HasLabels)
        {
            return a with
            {
                Doubles = (double[])[.. a.Doubles.Span, .. b.Doubles.Span],
                Longs = (long[])[.. a.Longs.Span, .. b.Longs.Span],
            };
        }

        string[] labels =
        [
            .. Enumerable.Range(0, first.Count).Select(first.Label),
            .. Enumerable.Range(0, second.Count).Select(second.Label),
        ];
        return new(first.Name, ColumnType.Text)
        {
            Ints = Enumerable.Range(0, labels.Length).ToArray(),
            Labels = labels,
        };
    }
}
