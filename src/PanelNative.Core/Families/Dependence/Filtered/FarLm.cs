using System.Text.Json.Serialization;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Are there many correlations, of any sign? A squared correlation is the product of the two units' matrices uu'. This
/// sums wᵢⱼ = vᵢ·vⱼ over pairs, with v what <see cref="FarProjection"/> leaves of uu', whose mean is then zero
/// without dependence.
/// </summary>
/// <param name="Filtering">Of the rows.</param>
/// <param name="Sum">Σw.</param>
/// <param name="Band">Products this many periods apart, or fewer, are not used.</param>
/// <param name="Allowance">The standard deviations taken off the statistic for what may leak past the band.</param>
/// <param name="InDoubt">A volatile scale could explain the statistic.</param>
internal sealed record FarLm(Filtering Filtering, PairedSum Sum, int Band, double Allowance, bool InDoubt)
{
    /// <summary>The fewest filtered periods that leave the projection two dimensions.</summary>
    public const int FewestPeriods = 5;

    /// <summary>A longer panel is cut into equal windows, so that the cost stays linear in T.</summary>
    private const int LongestWindow = Products.Narrow;

    private static readonly PanelWarning VolatileScale = new(
        "shared_volatility",
        "The residuals are persistent and their scale moves from period to period, which alone could explain this result.",
        "Model a response whose spread is steadier, such as its logarithm or its change."
    );

    /// <summary>Over some of this shard's <paramref name="units"/>, which with the peers' make <paramref name="count"/>.</summary>
    public static FarLm Of(FilteredResiduals rows, int[] units, int count, Peers peers)
    {
        int longest = rows.Layout.Whole.Longest;
        if (longest < FewestPeriods)
        {
            throw new NotApplicableException(
                $"needs units with at least {FewestPeriods} periods{(rows.Root == 0 ? "" : " that follow another, since it filters out serial correlation")}, and the longest has {longest}"
            );
        }

        // With shared volatility the band widens until little leaks past it, or it would leave too few products.
        int widest = (Math.Min(longest, rows.Layout.Periods / Windows(rows)) - FewestPeriods) / 2;
        for (
            int band = rows.VolatilityBias is null || rows.Root == 0 ? 0 : Math.Min(widest, 1);
            ;
            band = Math.Min(widest, Math.Max(1, 2 * band))
        )
        {
            FarLm found = Evaluate(rows, units, count, peers, band);
            if (!(found.Allowance > Tuning.ToleratedAllowance && band < widest))
            {
                return found;
            }
        }
    }

    public static TestDefinition Definition { get; } =
        new("lm_far", "Far-products LM test", TestDefinition.OwnReference, (analysis, _) => Of(analysis).Outcome)
        {
            Assumptions =
                "Errors that are stationary but for their volatility and unit trends. Allows seasons, time effects, gaps and any n.",
            FewestPeriods = FewestPeriods,
        };

    [JsonIgnore]
    public PanelWarning[] Doubts => InDoubt ? [VolatileScale] : [];

    [JsonIgnore]
    public Outcome Outcome =>
        Filtering
            .Describe(Sum.Statistic, ("band", Band), ("allowance", Allowance))
            .Warned(Sum.Statistic > 1 ? Doubts : []);

    public static FarLm Of(FitAnalysis analysis) =>
        analysis.Shared(() =>
        {
            FilteredResiduals rows = FilteredResiduals.Of(analysis);
            return Of(rows, rows.Units, rows.Count, rows.Layout.Peers);
        });

    private static int Windows(FilteredResiduals rows) => ((rows.Layout.Periods - 1) / LongestWindow) + 1;

    private static FarLm Evaluate(FilteredResiduals rows, int[] units, int count, Peers peers, int band)
    {
        int[] sample = peers.Sample(units, PairedSum.SampledUnits);
        int windows = Windows(rows),
            sampled = Math.Min(count, PairedSum.SampledUnits);
        long[] keys = [];
        Matrix products = new(sampled, sampled),
            squares = new(sampled, sampled);
        double total = 0,
            own = 0,
            leaked = 0,
            byScale = 0;
        int Edge(int window) => (int)((long)rows.Layout.Periods * window / windows);
        for (int k = 0; k < windows; k++)
        {
            var window = new FarWindow(rows, Edge(k), Edge(k + 1), band).Sum(units, sample, peers);
            keys = window.Keys;
            (total, own, leaked) = (total + window.Total, own + window.Own, leaked + window.Leaked);
            byScale += window.LeakedByScale;
            products.Add(GramSum.Of(window.Sample));
            if (count < Tuning.ModelledUnits)
            {
                squares.Add(GramSum.Of(window.Sample.Squared()));
            }
        }

        // For white rows E w² is Σv²v² over the cells, over the share of dimensions that the projection leaves. One w is
        // then skewed like χ²(1), less what the projection, the windows and the bound on a correlation take.
        double length = rows.MeanLength / windows,
            far = Math.Max(2, length - 1 - band);
        double cells = far * (far + 1) / 2,
            left = Math.Max(1, cells - far - length + 1) / cells;
        PairedSum sum = PairedSum.Of(
            (total - own) / 2,
            own,
            count,
            products,
            (i, j) => squares[i, j] / left * Math.Pow(rows.Memory.Inflation(keys[i], keys[j]), 2),
            Math.Sqrt(8 * left / windows) * Math.Max(0, 1 - (Tuning.FarSkewnessLoss / length))
        );
        double allowance = Tuning.UncaughtLeakShare * Math.Max(0, leaked) / sum.Deviation;
        double pairs = Math.Pow(rows.PairOverlap, 2) * own * (count - 1) / 2;
        sum = sum with
        {
            Offset = sum.Offset + allowance - (Tuning.AbsorbedByContrast * rows.Pivots.Length / rows.Layout.Whole.Units),
            Full = pairs,
            Lengths = own,
        };
        double doubt = Tuning.UncaughtScaleShare * byScale / sum.Deviation;
        return new(
            rows.Filtering,
            sum,
            band,
            allowance,
            doubt > Tuning.SmallestScaleDoubt && (sum with { Offset = sum.Offset + doubt }).Statistic < Tuning.StatisticBeyondDoubt
        );
    }
}
