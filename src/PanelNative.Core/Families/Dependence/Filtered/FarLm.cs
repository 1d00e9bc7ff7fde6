using System.Diagnostics.CodeAnalysis;
using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Are there many correlations, of any sign? A squared correlation is the product of the two units' matrices uu'. This
/// sums wᵢⱼ = vᵢ·vⱼ over pairs, with v what <see cref="FarProjection"/> leaves of uu', whose mean is then zero
/// without dependence.
/// </summary>
internal sealed class FarLm
{
    /// <summary>The fewest filtered periods that leave the projection two dimensions.</summary>
    public const int FewestPeriods = 5;

    /// <summary>A longer panel is cut into equal windows, so that the cost stays linear in T.</summary>
    private const int LongestWindow = Products.Narrow;

    /// <summary>
    /// Of a leak, about this share of what its known shapes catch gets past them, and is taken off the statistic. The
    /// band widens while that exceeds the tolerance, in standard deviations (studies/constants.py, "leak").
    /// </summary>
    private const double UncaughtShare = 0.05,
        ToleratedAllowance = 0.1;

    /// <summary>A scale that moves under errors near a unit root is nearly a factor, and leaves up to this share (the same study).</summary>
    private const double UncaughtShareOfScale = 0.5;

    private static readonly PanelWarning VolatileScale = new(
        "shared_volatility",
        "The residuals are persistent and their scale moves from period to period, which alone could explain this result.",
        "Model a response whose spread is steadier, such as its logarithm or its change."
    );

    /// <summary>Weights fitted to the rows lower the statistic by this over n for each contrast (studies/constants.py, "contrasts").</summary>
    private const double AbsorbedByContrast = 0.7;

    private readonly FilteredResiduals rows;

    public FarLm(FilteredResiduals rows, int[] units)
    {
        this.rows = rows;

        if (rows.Layout.Longest < FewestPeriods)
        {
            throw new NotApplicableException(
                $"needs units with at least {FewestPeriods} periods{(rows.Root == 0 ? "" : " that follow another, since it filters out serial correlation")}, and the longest has {rows.Layout.Longest}"
            );
        }

        // With shared volatility the band widens until little leaks past it, or it would leave too few products.
        int widest = (Math.Min(rows.Layout.Longest, rows.Layout.Periods / Windows) - FewestPeriods) / 2;
        Band = rows.VolatilityBias is null || rows.Root == 0 ? 0 : Math.Min(widest, 1);
        for (Evaluate(units); Allowance > ToleratedAllowance && Band < widest; Evaluate(units))
        {
            Band = Math.Min(widest, Math.Max(1, 2 * Band));
        }
    }

    public static TestDefinition Definition { get; } =
        new("lm_far", "Far-products LM test", TestDefinition.OwnReference, (analysis, _) => Of(analysis).Outcome)
        {
            Assumptions =
                "Errors that are stationary but for their volatility and unit trends. Allows seasons, time effects, gaps and any n.",
            FewestPeriods = FewestPeriods,
        };

    public PairedSum Sum { get; private set; }

    /// <summary>Products this many periods apart, or fewer, are not used.</summary>
    public int Band { get; }

    /// <summary>The standard deviations taken off the statistic for what may leak past the band.</summary>
    public double Allowance { get; private set; }

    /// <summary>A volatile scale could explain the statistic.</summary>
    private bool InDoubt { get; set; }

    public PanelWarning[] Doubts => InDoubt ? [VolatileScale] : [];

    public Outcome Outcome =>
        rows.Describe(Sum.Statistic, ("band", Band), ("allowance", Allowance)).Warned(Sum.Statistic > 1 ? Doubts : []);

    public static FarLm Of(FitAnalysis analysis) =>
        analysis.Shared(() => new FarLm(FilteredResiduals.Of(analysis), FilteredResiduals.Of(analysis).Units));

    private int Windows => ((rows.Layout.Periods - 1) / LongestWindow) + 1;

    [MemberNotNull(nameof(Sum))]
    private void Evaluate(int[] units)
    {
        int[] sample = [.. RandomSource.Sample(units.Length, PairedSum.SampledUnits).Select(k => units[k])];
        Matrix products = new(sample.Length, sample.Length),
            squares = new(sample.Length, sample.Length);
        double total = 0,
            own = 0,
            leaked = 0,
            byScale = 0;
        int Edge(int window) => (int)((long)rows.Layout.Periods * window / Windows);
        for (int k = 0; k < Windows; k++)
        {
            var window = new FarWindow(rows, Edge(k), Edge(k + 1), Band).Sum(units, sample);
            (total, own, leaked) = (total + window.Total, own + window.Own, leaked + window.Leaked);
            byScale += window.LeakedByScale;
            products.Add(GramSum.Of(window.Sample));
            if (units.Length < PairedSum.ModelledUnits)
            {
                squares.Add(GramSum.Of(window.Sample.Squared()));
            }
        }

        // For white rows E w² is Σv²v² over the cells, over the share of dimensions that the projection leaves. One w is
        // then skewed like χ²(1), less what the projection, the windows and the bound on a correlation take.
        double length = rows.MeanLength / Windows,
            far = Math.Max(2, length - 1 - Band);
        double cells = far * (far + 1) / 2,
            left = Math.Max(1, cells - far - length + 1) / cells;
        PairedSum sum = PairedSum.Of(
            (total - own) / 2,
            own,
            units.Length,
            products,
            (i, j) => squares[i, j] / left * Math.Pow(rows.Memory.Inflation(sample[i], sample[j]), 2),
            Math.Sqrt(8 * left / Windows) * Math.Max(0, 1 - (4 / length))
        );
        Allowance = UncaughtShare * Math.Max(0, leaked) / sum.Deviation;
        double pairs = Math.Pow(rows.PairOverlap, 2) * own * (units.Length - 1) / 2;
        Sum = sum with
        {
            Offset = sum.Offset + Allowance - (AbsorbedByContrast * rows.Pivots.Length / rows.Layout.Units),
            Full = pairs,
            Lengths = own,
        };
        double doubt = UncaughtShareOfScale * byScale / sum.Deviation;
        InDoubt = doubt > 1 && (Sum with { Offset = Sum.Offset + doubt }).Statistic < 2;
    }
}
