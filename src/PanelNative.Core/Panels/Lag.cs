using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>The lag operator, on the rows of a layout that have a lag. A lag never crosses a unit or a gap.</summary>
internal sealed class Lag
{
    private readonly Layout source;
    private readonly long[] positions;

    /// <summary>A unit is kept if at least <paramref name="fewestRows"/> of its rows have a lag.</summary>
    public Lag(Layout source, int fewestRows = 1)
    {
        (this.source, positions) = (source, source.Positions.ToArray());
        if (source.Balanced)
        {
            Periods =
            [
                .. Enumerable
                    .Range(1, Math.Max(0, source.Periods - 1))
                    .Where(t => Links(positions[t - 1], positions[t])),
            ];
            Units = [.. Enumerable.Range(0, Periods.Length >= fewestRows ? source.Units : 0)];
            Layout = new Layout(Units.Length, Array.ConvertAll(Periods, t => positions[t])).Among(
                source.Peers.Of(Units),
                Census.Complete(Periods.Length >= fewestRows ? source.Whole.Units : 0, Periods.Length)
            );
            return;
        }

        // Without branches, which gaps at random would mispredict.
        List<int> units = [],
            starts = [0];
        int[] periods = LargePages.Uninitialised<int>(source.Rows);
        for (int unit = 0; unit < source.Units; unit++)
        {
            Progress.Poll(unit);
            ReadOnlySpan<int> own = source.PeriodsOf(unit);
            int end = starts[^1];
            for (int k = 1; k < own.Length; k++)
            {
                periods[end] = own[k];
                end += Links(positions[own[k - 1]], positions[own[k]]) ? 1 : 0;
            }

            if (end - starts[^1] >= fewestRows)
            {
                units.Add(unit);
                starts.Add(end);
            }
        }

        Units = [.. units];
        (Layout, Periods) = Layout.Compact([.. starts], periods[..starts[^1]], positions, source.Peers.Of(Units));
    }

    /// <summary>Of the rows that have a lag.</summary>
    public Layout Layout { get; }

    /// <summary>Each of its units' places in the source.</summary>
    public int[] Units { get; }

    /// <summary>Each of its periods' places in the source.</summary>
    public int[] Periods { get; }

    /// <summary>Whether one place on the time line is the lag of another.</summary>
    public static bool Links(long earlier, long later, int order = 1) => later - earlier == order;

    /// <summary>Whether a unit's row k has the rows before it as its first <paramref name="order"/> lags.</summary>
    public static bool Reaches(ReadOnlySpan<long> positions, ReadOnlySpan<int> periods, int k, int order = 1) =>
        k >= order && Links(positions[periods[k - order]], positions[periods[k]], order);

    /// <summary>Where the run of consecutive periods that starts at a unit's row <paramref name="first"/> ends.</summary>
    public static int RunEnd(ReadOnlySpan<long> positions, ReadOnlySpan<int> periods, int first)
    {
        int end = Reaches(positions, periods, periods.Length - 1, periods.Length - 1 - first)
            ? periods.Length
            : first + 1;
        while (end < periods.Length && Reaches(positions, periods, end))
        {
            end++;
        }
        return end;
    }

    /// <summary>Writes xₜ − root·xₜ₋₁ for one of this layout's units, from its values in the source.</summary>
    public void Difference(int unit, ReadOnlySpan<double> values, double root, Span<double> target)
    {
        ReadOnlySpan<int> periods = source.PeriodsOf(Units[unit]);
        int length = Layout.Length(unit);
        if (length == periods.Length - 1)
        {
            values[1..periods.Length].CopyTo(target);
            Vectors.AddScaled(target[..length], values, -root);
            return;
        }

        for (int k = 1, at = 0; at < length; k++)
        {
            target[at] = double.MultiplyAddEstimate(-root, values[k - 1], values[k]);
            at += Links(positions[periods[k - 1]], positions[periods[k]]) ? 1 : 0;
        }
    }
}
