using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>
/// Scores each differenced residual by its size among the units of its period, so that tails, common shocks and volatility
/// do not count.
/// </summary>
internal sealed class ChangeSizes
{
    /// <summary>
    /// A strong departure spreads the logs of the units' scales by 0.7, a factor of 2. Squashing leaves this much or more.
    /// </summary>
    private const double StrongSpread = 0.55;

    /// <summary><paramref name="used"/> is 1 or 0 for each change, which must be 0 if it is not used; null if all are.</summary>
    public ChangeSizes(Lag lag, double[] changes, double[]? used = null)
    {
        (Lag, Scores) = (lag, changes);
        Squash(lag.Layout, Scores, keepSign: false, used);

        // A squashed size g grows by g(1 − g) for each unit of the log of its scale.
        double growth = (Vectors.Sum(Scores) - Vectors.SumOfSquares(Scores)) / (used?.Sum() ?? Scores.Length);
        StrongVariance = Math.Pow(growth * StrongSpread, 2);
        Centre(lag.Layout, Scores, used);
    }

    public Lag Lag { get; }

    /// <summary>On the lag's layout, and centred within each period.</summary>
    public double[] Scores { get; }

    /// <summary>Of the units' expected scores, in a strong departure.</summary>
    public double StrongVariance { get; }

    /// <summary>v/(|v| + the period's mean |v|).</summary>
    public static void Squash(Layout layout, double[] values, bool keepSign, double[]? used = null)
    {
        double[] sizes = Array.ConvertAll(values, Math.Abs),
            typical = PeriodMeans(layout, sizes, used),
            scratch = new double[layout.Longest];
        for (int unit = 0, row = 0; unit < layout.Units; unit++)
        {
            foreach (double usual in layout.Gather(unit, typical, scratch))
            {
                values[row] = usual > 0 ? (keepSign ? values[row] : sizes[row]) / (sizes[row] + usual) : 0;
                row++;
            }
        }
    }

    public static void Centre(Layout layout, double[] values, double[]? used = null)
    {
        double[] means = PeriodMeans(layout, values, used),
            scratch = new double[layout.Longest];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Vectors.AddScaled(layout.Slice(values, unit), layout.Gather(unit, means, scratch), -1);
        }

        if (used is not null)
        {
            Vectors.Multiply(values, used);
        }
    }

    private static double[] PeriodMeans(Layout layout, double[] values, double[]? used)
    {
        double[] means = new Panel(layout, ["score"], [values]).PeriodMeans(0);
        return used is null
            ? means
            : [.. means.Zip(PeriodMeans(layout, used, null), (mean, share) => share > 0 ? mean / share : 0)];
    }
}
