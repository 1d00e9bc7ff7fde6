using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// The rows u that cd_filtered, lm_far and max_filtered correlate: residuals that are filtered, freed of what
/// estimation made them share, weighted against shared volatility, centred and scaled to length 1.
/// docs/definitions.md defines each step.
/// </summary>
internal sealed class FilteredResiduals
{
    private readonly UnweightedRows source;
    private readonly FitAnalysis analysis;
    private readonly SerialFilter filter;
    private readonly double[] values;
    private readonly Lazy<RowsTogether> together;

    private FilteredResiduals(UnweightedRows source, SerialFilter filter)
    {
        this.source = source;
        analysis = source.Analysis;
        this.filter = filter;
        together = new(() => RowsTogether.Of(this, analysis));
        Require(Layout.Whole.Units);
        Scales = [.. Enumerable.Repeat(1.0, Layout.Periods)];
        Regressions = new(analysis, filter, Scales);

        values = filter.Apply(analysis.Residuals);
        if (source.Groups.Length > 0)
        {
            Regressions.RefitLoadings(values);
            (Pivots, FittedContrasts) = FormByGroups();
        }
        else if (analysis.Shape.TimeEffectsRemoved)
        {
            var removed = new RemovedMeans(Grouping.Whole, Regressions.PanelUnit)
            {
                ByRegression = analysis.RegressedOnMeans,
                Loadings = Regressions.RefitLoadings(values),
            };
            Pivots = Contrasts.Form(Layout, values, removed);
            FittedContrasts = Pivots.Length;
        }
        else if (!Regressions.InModel && analysis.Fit.HasData)
        {
            LostToSlopes = new WeightedSlopes(filter, values, analysis.Fit.Panel, Regressions.PanelUnit).Refit();
        }

        Sums = StandardiseAndWeigh();
        Units = [.. Enumerable.Range(0, Layout.Units).Where(unit => Sums.Used[unit])];
        Require(Count);
    }

    public Layout Layout => filter.Layout;

    public double Root => filter.Root;

    /// <summary>Those with any variation left, ascending, but for the pivots. All sums are over these.</summary>
    public int[] Units { get; }

    /// <summary>How many there are in all shards.</summary>
    public int Count => (int)Sums.Count;

    /// <summary>The units that <see cref="Contrasts"/> reflected away. Each row is a combination of the others'.</summary>
    public int[] Pivots { get; } = [];

    /// <summary>How many of those contrasts left a pair of rows, whose correlation their fitted weights lower.</summary>
    public int FittedContrasts { get; }

    /// <summary>Whether groups of units had time effects of their own.</summary>
    public bool IsGrouped => source.Groups.Length > 0;

    /// <summary>Each period's weight, as one over its standard deviation.</summary>
    public double[] Scales { get; }

    public RowSums Sums { get; }

    /// <summary>Whether the periods differ in variance, so that they have weights.</summary>
    public bool Weighted => Scales.Any(scale => scale != 1);

    public FactorNoise FactorNoise => FactorNoiseOf(Sums);

    public Filtering Filtering =>
        new(Root, Count + Pivots.Length, (long)analysis.Shape.Units - Count - Pivots.Length, source.RowsMoved);

    public double MeanLength => (double)Layout.Whole.Rows / Layout.Whole.Units;

    /// <summary>For what looks at each pair of a panel of few units.</summary>
    public RowsTogether Together => together.Value;

    public UnitMemory Memory => field ??= new(Together, MeanLength);

    /// <summary>What refitting common slopes takes, on average, from Σρ over the pairs.</summary>
    public double LostToSlopes { get; }

    public UnitRegressions Regressions { get; }

    /// <summary>Each period's place among those of the residuals before the filter.</summary>
    public int[] SourcePeriods => filter.Periods;

    /// <summary>Null unless the periods are <see cref="Weighted"/>.</summary>
    public VolatilityBias? VolatilityBias => Weighted ? new(this, analysis.Checks.RelativeVariances) : null;

    public Series Series => new(Layout, values);

    public ReadOnlySpan<double> this[int unit] => Layout.Slice(values, unit);

    /// <summary>The share of their periods that two units have in common, on average.</summary>
    public double PairOverlap
    {
        get
        {
            double[] counts = [.. Layout.UnitsPerPeriod().Select(count => (double)count)];
            return (Vectors.SumOfSquares(counts) - Layout.Whole.Rows) / Layout.Whole.Rows / (Layout.Whole.Units - 1);
        }
    }

    public static FilteredResiduals Of(FitAnalysis analysis) =>
        analysis.Shared(() =>
            Of(
                analysis.Fit.Panel.IsPlain && !EffectStructure.Of(analysis).LinksUnits
                    ? new UnweightedRows(analysis, [])
                    : UnweightedRows.Of(analysis, analysis.Fit.UserResiduals.Values)
            )
        );

    /// <summary>A unit's place among the residuals that were filtered.</summary>
    public int Source(int unit) => filter.Source(unit);

    /// <summary>In the finest grouping, if the rows are <see cref="IsGrouped"/>.</summary>
    public int GroupOf(int unit) => source.Groups[0].OfUnit(Regressions.PanelUnit(unit));

    public static FilteredResiduals Of(UnweightedRows source)
    {
        FitAnalysis analysis = source.Analysis;
        Series residuals = analysis.Residuals;
        var rows = new FilteredResiduals(source, SerialFilter.Whitening(residuals, analysis.Checks.Autocorrelation));
        if (rows.Regressions.Regressors == 0 || rows.Root == 0)
        {
            return rows;
        }

        // A regression for each unit hides much of the residuals' memory, which shows once it is refitted after
        // the filter.
        double left = rows.AutocorrelationLeft();
        return left is > Tuning.SmallestRootUpdate and < 1
            ? new(source, SerialFilter.WithRoot(residuals, Math.Min(1, rows.Root + left)))
            : rows;
    }

    private static void Require(int units)
    {
        if (units < 2)
        {
            throw new NotApplicableException(
                $"needs at least 2 units with {SerialFilter.FewestRows} periods and variation to spare after the model is fitted, and {units} have them"
            );
        }
    }

    /// <summary>Groupings that cross take their turns, each without the earlier ones' pivots.</summary>
    private (int[] Pivots, int Fitted) FormByGroups()
    {
        List<int> pivots = [];
        int fitted = 0;
        foreach (Grouping grouping in source.Groups)
        {
            var removed = new RemovedMeans(grouping, Regressions.PanelUnit) { Spent = [.. pivots] };
            pivots.AddRange(Contrasts.Form(Layout, values, removed));
            fitted += removed.Members(Layout.Units).Count(members => members.Length > 2);
        }

        return ([.. pivots], fitted);
    }

    /// <summary>Standardises the rows, and weights their periods until the variances are level. Sets <see cref="Scales"/>.</summary>
    private RowSums StandardiseAndWeigh()
    {
        var standardiser = new RowStandardiser(Layout, values, Regressions, Pivots);
        RowSums sums = standardiser.Run(rescaling: null);
        for (int round = 0; round < Tuning.MostWeightings; round++)
        {
            PeriodVariances variances = sums.Variances;
            bool differ = FactorNoise.None.PValue(variances) < Tuning.VolatilityLevel;
            if (!differ || (round == 0 && FactorExplains(variances, sums)))
            {
                break;
            }

            double[] rescaling = [.. variances.Shrunk().Select(variance => 1 / Math.Sqrt(variance))];
            Vectors.Multiply(Scales, rescaling);
            sums = standardiser.Run(rescaling);
        }

        return sums;
    }

    /// <summary>A factor's large periods look volatile, and weighting them down would cost power.</summary>
    private bool FactorExplains(PeriodVariances variances, RowSums sums) =>
        !(FactorNoiseOf(sums).PValue(variances) < Tuning.VolatilityLevelBeyondFactor);

    /// <summary>How much of Σuu' a common factor may explain. A long panel has the periods to spare the allowance.</summary>
    private FactorNoise FactorNoiseOf(RowSums sums)
    {
        if (sums.Products.Gram is not { } gram)
        {
            return FactorNoise.None;
        }

        Matrix excess = gram.Block(0, gram.Rows).Add(sums.Removed.Gram!);
        double fourthPowers = sums.Unevenness + (sums.Count / MeanLength);
        double cellVariance = FactorNoise.CellVariance(sums.Count, fourthPowers, Layout.Periods, MeanLength);
        return FactorNoise.Of(excess, Layout.Positions.Span, cellVariance);
    }

    /// <summary>The rows' first-order autocorrelation, allowing for the degrees of freedom that each has lost.</summary>
    private double AutocorrelationLeft() =>
        Sums.Lags()[0].Excess / Sums.Count * MeanLength / (MeanLength - 2 - Regressions.Regressors);
}
