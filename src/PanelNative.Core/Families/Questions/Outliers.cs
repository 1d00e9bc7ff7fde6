using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// The few residuals that dwarf the rest. They hide a departure in the other rows, so a strong one is measured
/// without them.
/// </summary>
internal sealed class Outliers
{
    /// <summary>In typical distances from the unit's median: about 8 standard deviations of normal errors.</summary>
    private const double Far = 10;

    /// <summary>More than this share are the errors' law, as with rare events.</summary>
    private const double LargestShare = 0.02;

    public Outliers(Series residuals)
    {
        Layout layout = residuals.Layout;
        double[] distances = new double[layout.Rows],
            typical = new double[layout.Units],
            scratch = new double[layout.Longest];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            Span<double> own = layout.Slice(distances, unit),
                sorted = scratch.AsSpan(0, own.Length);
            residuals.Centred(unit, own).CopyTo(sorted);
            Vectors.Affine(own, own, Median(sorted), 0, 1);
            for (int k = 0; k < own.Length; k++)
            {
                sorted[k] = Math.Abs(own[k]);
            }

            typical[unit] = Median(sorted);
        }

        UnitMeans = new double[layout.Units];
        double overall = distances.Average(Math.Abs),
            whole = 0,
            rest = 0,
            count = 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> own = layout.Slice(distances, unit);
            whole += Vectors.Spread(own).Squares;
            for (int k = 0; k < own.Length; k++)
            {
                if (Math.Abs(own[k]) > Far * Math.Max(overall, typical[unit]))
                {
                    UnitMeans[unit] += own[k] / own.Length;
                    own[k] = 0;
                    count++;
                }
            }

            rest += Vectors.Spread(own).Squares;
        }

        bool few = count <= LargestShare * layout.Rows;
        ShareOfRest = few && whole > 0 ? rest / whole : 1;
        Vectors.Scale(UnitMeans, few ? 1 : 0);
    }

    /// <summary>Of the squares within the units, what the other rows hold.</summary>
    public double ShareOfRest { get; }

    /// <summary>What they add to each unit's mean.</summary>
    public double[] UnitMeans { get; }

    private static double Median(Span<double> values)
    {
        values.Sort();
        return (values[(values.Length - 1) / 2] + values[values.Length / 2]) / 2;
    }
}
