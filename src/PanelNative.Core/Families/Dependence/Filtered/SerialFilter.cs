using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Quasi-differences by one AR(1) root. That only adds power: the tests that follow allow for whatever serial
/// correlation is left. So it is skipped where the root is small, or where it would cost most of the rows.
/// </summary>
internal sealed class SerialFilter
{
    /// <summary>A centred row of two values has no shape.</summary>
    public const int FewestRows = 3;

    private readonly Lag? lag;
    private readonly int[] units;

    private SerialFilter(Lag lag, double root)
    {
        this.lag = lag;
        units = lag.Units;
        Root = root;
        Layout = lag.Layout;
        Periods = lag.Periods;
    }

    /// <summary>Leaves the values as they are, and drops only the units that are too short.</summary>
    private SerialFilter(Layout source)
    {
        units = [.. Enumerable.Range(0, source.Units).Where(unit => source.Length(unit) >= FewestRows)];

        // A shard with gaps cannot tell whether its peers keep all their units.
        bool keepsAll = source.Balanced
            ? source.Periods >= FewestRows
            : units.Length == source.Units && !source.Peers.Exist;
        Layout = keepsAll ? source : source.Select(units);
        long[] positions = source.Positions.ToArray();
        Periods = [.. Layout.Positions.ToArray().Select(position => Array.BinarySearch(positions, position))];
    }

    /// <summary>0 if the residuals are used as they are.</summary>
    public double Root { get; }

    /// <summary>Of the filtered rows.</summary>
    public Layout Layout { get; }

    /// <summary>Each of their periods' places in the source.</summary>
    public int[] Periods { get; }

    /// <summary>With the <see cref="WhiteningRoot"/>, sought from the residuals' first-order autocorrelation.</summary>
    public static SerialFilter Whitening(Series residuals, double autocorrelation) =>
        LagIfWorthwhile(residuals.Layout, autocorrelation) is { } lag
            ? new(lag, WhiteningRoot.Find(residuals, lag, autocorrelation))
            : new(residuals.Layout);

    public static SerialFilter WithRoot(Series residuals, double root) =>
        LagIfWorthwhile(residuals.Layout, root) is { } lag ? new(lag, root) : new(residuals.Layout);

    /// <summary>A filtered unit's place in the source.</summary>
    public int Source(int unit) => units[unit];

    /// <summary>Filters one unit's values in the source, and takes out their mean.</summary>
    public void ApplyAndCentre(int unit, ReadOnlySpan<double> values, Span<double> target)
    {
        if (lag is null)
        {
            values.CopyTo(target);
        }
        else
        {
            lag.Difference(unit, values, Root, target);
        }

        Vectors.Centre(target, target);
    }

    /// <summary>Every unit, filtered and centred.</summary>
    public double[] Apply(Series series)
    {
        double[] filtered = LargePages.Uninitialised<double>(Layout.Rows);
        Work.Ranges(
            Layout.Units,
            Layout.Rows,
            (first, end) =>
            {
                Series.Reader reader = series.Open();
                for (int unit = first; unit < end; unit++)
                {
                    ApplyAndCentre(unit, reader[units[unit]], Layout.Slice(filtered, unit));
                }
            }
        );
        return filtered;
    }

    private static Lag? LagIfWorthwhile(Layout source, double root)
    {
        if (!(Math.Abs(root) >= Tuning.SmallestFilteredRoot))
        {
            return null;
        }

        var lag = new Lag(source, FewestRows);
        return 2 * lag.Layout.Whole.Rows > source.Whole.Rows ? lag : null;
    }
}
