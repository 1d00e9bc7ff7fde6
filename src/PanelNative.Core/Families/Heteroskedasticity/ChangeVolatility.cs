using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// Whether the changes are wider in some periods than in others. It compares different units, so it sees a drift in the
/// variance that units with short spells do not show in their own residuals.
/// </summary>
internal static class ChangeVolatility
{
    private const double Level = 0.001;

    /// <summary>A large drift shows in this many units.</summary>
    private const int MostUnits = 200;

    /// <summary>Fewer changes in a period are not independent once they have lost their mean.</summary>
    private const int FewestInPeriod = 10;

    /// <summary><paramref name="large"/> is a squared coefficient of variation of the periods' variances.</summary>
    public static bool Exceeds(FitAnalysis analysis, double large)
    {
        try
        {
            return !analysis.Shape.Balanced && ExceedsIn(analysis.Sample(MostUnits), large);
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }

    private static bool ExceedsIn(FitAnalysis analysis, double large)
    {
        var lag = new Lag(analysis.Residuals.Layout);
        Layout layout = lag.Layout;
        if (layout.Periods < 2 || layout.Rows < FewestInPeriod * layout.Periods || OwnTerms.Of(analysis).Matter)
        {
            return false;
        }

        double[] changes = Halves.Differences(lag, Unweighted.Residuals(analysis)),
            used = [.. changes.Select(_ => 1.0)];
        CellChanges.Standardise(analysis, lag, changes, used);
        double count = used.Sum(),
            typical = changes.Sum(Math.Abs) / count;
        double[] scores = Array.ConvertAll(changes, change => Math.Abs(change) / (Math.Abs(change) + typical));

        // A squashed size g grows by g(1 − g) for each unit of the log of its scale, which is half that of its variance.
        double total = Vectors.SumOfSquares(scores) - (Math.Pow(scores.Sum(), 2) / count),
            growth = (scores.Sum() - Vectors.SumOfSquares(scores)) / count / 2,
            periods = layout.Periods;
        ChangeSizes.Centre(layout, scores, used);
        double within = Vectors.SumOfSquares(scores),
            noise = within / (count - periods),
            excess = (total - within - ((periods - 1) * noise)) / count;
        return count > periods
            && noise > 0
            && excess > Math.Log(1 + large) * growth * growth
            && Tails.F((total - within) / (periods - 1) / noise, periods - 1, count - periods) < Level;
    }
}
