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

    private static readonly PanelWarning VolatileScale = new(
        "shared_volatility",
        "The residuals are persistent and their scale moves from period to period, which alone could explain this result.",
        "Model a response whose spread is steadier, such as its logarithm or its change."
    );

    public static TestDefinition Definition { get; } =
        new(
            "lm_far",
            "LM test robust to serial correlation",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions =
                "Errors that are stationary but for their volatility and unit trends. Allows seasons, time effects, gaps and any n.",
            FewestPeriods = FewestPeriods,
            MeasuredOn = VerdictFits.Measured,
        };

    /// <summary>From the <see cref="FitAllowance"/>, which shards never need.</summary>
    [JsonIgnore]
    public PanelWarning[]? FitDoubts { get; init; }

    [JsonIgnore]
    public PanelWarning[] Doubts => [.. FitDoubts ?? [], .. InDoubt ? new[] { VolatileScale } : []];

    [JsonIgnore]
    public Outcome Outcome =>
        Filtering
            .Describe(Sum.Statistic, ("band", Band), ("allowance", Allowance))
            .Warned(Sum.Statistic > 1 ? Doubts : []);

    public static FarLm Of(FitAnalysis analysis) =>
        analysis.Shared(() =>
        {
            static FarLm OfAll(FilteredResiduals rows) => Of(rows, rows.Units, rows.Count, rows.Layout.Peers);
            FarLm found = OfAll(FilteredResiduals.Of(analysis));
            var owed = FitAllowance.For(analysis, found.Sum, rows => OfAll(rows).Sum);
            return found with { Sum = found.Sum.Less(owed.Shift), FitDoubts = owed.Doubts };
        });

    /// <summary>Over some of this shard's <paramref name="units"/>, which with the peers' make <paramref name="count"/>.</summary>
    public static FarLm Of(FilteredResiduals rows, int[] units, int count, Peers peers)
    {
        RequirePeriods(rows);
        FarLm At(int band) => Of(rows, new FarTotals(rows, units, count, peers, band), band);

        // With shared volatility the band widens until little leaks past it, or it would leave too few products.
        int widest = WidestBand(rows.Layout);
        bool mayLeak = rows.Weighted && rows.Root != 0;
        FarLm found = At(mayLeak ? Math.Min(widest, 1) : 0);
        while (found.Allowance > Tuning.ToleratedAllowance && found.Band < widest)
        {
            found = At(Math.Clamp(2 * found.Band, 1, widest));
        }

        return found;
    }

    private static FarLm Of(FilteredResiduals rows, FarTotals totals, int band)
    {
        PairedSum plain = totals.Finish();

        // These three are in standard deviations.
        double allowance = Tuning.UncaughtLeakShare * Math.Max(0, totals.Leaked) / plain.Deviation;
        double absorbed = Tuning.AbsorbedByContrast * rows.FittedContrasts / rows.Layout.Whole.Units;
        double doubt = Tuning.UncaughtScaleShare * totals.LeakedByScale / plain.Deviation;

        PairedSum sum = plain.Less(allowance).Less(-absorbed);
        bool inDoubt = doubt > Tuning.SmallestScaleDoubt && sum.Less(doubt).Statistic < Tuning.StatisticBeyondDoubt;
        return new(rows.Filtering, sum, band, allowance, inDoubt);
    }

    private static int WidestBand(Layout layout)
    {
        int periods = Math.Min(layout.Whole.Longest, layout.Periods / FarWindow.CountFor(layout));
        return (periods - FewestPeriods) / 2;
    }

    private static void RequirePeriods(FilteredResiduals rows)
    {
        int longest = rows.Layout.Whole.Longest;
        if (longest < FewestPeriods)
        {
            string which = rows.Root == 0 ? "" : " that follow another, since it filters out serial correlation";
            throw new NotApplicableException(
                $"needs units with at least {FewestPeriods} periods{which}, and the longest has {longest}"
            );
        }
    }
}
