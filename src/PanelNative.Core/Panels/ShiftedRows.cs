using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>What the formulas' lag, lead and diff are made of.</summary>
internal static class ShiftedRows
{
    public const int Longest = 999;

    /// <summary>A fit's setting for each number of periods that the host shifted by.</summary>
    public const string Made = "shift";

    public static int[] MadeIn(Settings settings) =>
        Array.ConvertAll(settings.All(Made), text => Settings.Of((Made, text)).Integer(Made, 1, -Longest, Longest));

    /// <summary>For each of the user's rows, the row of the same unit that many periods earlier (setting lag), or −1.</summary>
    public static int[] Of(PanelInput input, Settings settings)
    {
        settings.AllowOnly(["lag", "dates", Spacing.Option]);
        input = input with { ObservedPeriods = Spacing.IsObserved(settings) };
        int lag = settings.Integer("lag", 1, -Longest, Longest);
        KeyCodes periods = KeyCodes.OfPeriods(input.Time, input, PeriodReading.DateOrder(settings));
        RowOrder order = RowOrder.Of(KeyCodes.OfUnits(input.Unit, input), periods, input);
        int[] sources = [.. Enumerable.Repeat(-1, input.Unit.Length)];
        long Position(int place) => periods.Positions[periods.Codes[order.Row(place)]];
        for (int unit = 0; unit < order.Starts.Length - 1; unit++)
        {
            Progress.Poll(unit);
            for (int place = order.Starts[unit], other = place, end = order.Starts[unit + 1]; place < end; place++)
            {
                while (other < end - 1 && Position(place) - Position(other) > lag)
                {
                    other++;
                }

                sources[order.Row(place)] = Lag.Links(Position(other), Position(place), lag) ? order.Row(other) : -1;
            }
        }

        return sources;
    }
}
