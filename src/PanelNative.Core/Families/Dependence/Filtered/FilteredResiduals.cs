using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// The rows u that cd_filtered, lm_far and max_filtered correlate: residuals that are filtered, freed of what
/// estimation made them share, weighted against shared volatility, centred and scaled to length 1.
/// docs/verdict.md derives each step.
/// </summary>
internal sealed class FilteredResiduals
{
    private readonly FitAnalysis analysis;
    private readonly SerialFilter filter;
    private readonly Panel? ownRegressors;
    private readonly double[] values;
    private readonly Lazy<RowsTogether> together;

    private FilteredResiduals(FitAnalysis analysis, double? root = null)
    {
        (this.analysis, ownRegressors) = (analysis, analysis.OwnRegressors);
        together = new(() => RowsTogether.Of(this, analysis));

        filter = new(analysis.Residuals, root ?? analysis.Checks.Autocorrelation, refine: root is null);
        Require(Layout.Whole.Units);
        values = filter.Apply(analysis.Residuals);
        Scales = [.. Enumerable.Repeat(1.0, Layout.Periods)];
        if (analysis.Shape.TimeEffectsRemoved)
        {
            // The means hold the mean error, which each unit loses by its loadings; and their residuals sum to about zero, which ties
            // the units in proportion to their variances. Time effects take the same from all.
            double[][] loadings = RefitLoadings();
            Pivots = new Contrasts(Layout, values).Form(variances =>
                [
                    [.. variances.Select(_ => 1.0)],
                    .. analysis.RegressedOnMeans
                        ?
                        [
                            [.. variances],
                        ]
                        : Array.Empty<double[]>(),
                    .. loadings,
                ]
            );
        }
        else if (ownRegressors is null && analysis.Fit.HasData)
        {
            LostToSlopes = WeightedSlopes.Refit(filter, values, analysis.Fit.Panel, PanelUnit);
        }

        Sums = Standardise(null);
        for (int round = 0; round < Tuning.MostWeightings && Rescaling(round == 0) is { } rescaling; round++)
        {
            Vectors.Multiply(Scales, rescaling);
            Sums = Standardise(rescaling);
        }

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

    /// <summary>Each period's weight, as one over its standard deviation.</summary>
    public double[] Scales { get; }

    public RowSums Sums { get; }

    /// <summary>How much of Σuu' a common factor may explain. A long panel has the periods to spare the allowance.</summary>
    public FactorNoise FactorNoise =>
        Sums.Products.Gram is { } gram
            ? FactorNoise.Of(
                gram.Block(0, gram.Rows).Add(Sums.Removed.Gram!),
                Layout.Positions.Span,
                FactorNoise.CellVariance(
                    Sums.Count,
                    Sums.Unevenness + (Sums.Count / MeanLength),
                    Layout.Periods,
                    MeanLength
                )
            )
            : FactorNoise.None;

    public Filtering Filtering => new(Root, Count + Pivots.Length, (long)analysis.Shape.Units - Count - Pivots.Length);

    public double MeanLength => (double)Layout.Whole.Rows / Layout.Whole.Units;

    /// <summary>For what looks at each pair of a panel of few units.</summary>
    public RowsTogether Together => together.Value;

    public UnitMemory Memory => field ??= new(Together, MeanLength);

    /// <summary>What refitting common slopes takes, on average, from Σρ over the pairs.</summary>
    public double LostToSlopes { get; }

    /// <summary>How many regressors each unit has for itself.</summary>
    public int OwnRegressors => ownRegressors?.Terms ?? 0;

    public int[] SourcePeriods => filter.Periods;

    /// <summary>Null unless the periods differ in variance.</summary>
    public VolatilityBias? VolatilityBias =>
        Scales.All(scale => scale == 1) ? null : new(this, analysis.Checks.RelativeVariances);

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
        {
            // A regression for each unit hides much of the residuals' memory, which shows once it is refitted after the filter.
            var rows = new FilteredResiduals(analysis);
            double left =
                rows.OwnRegressors > 0 && rows.Root != 0
                    ? rows.Sums.Lags()[0].Excess
                        / rows.Sums.Count
                        * rows.MeanLength
                        / (rows.MeanLength - 2 - rows.OwnRegressors)
                    : 0;
            return left is > Tuning.SmallestRootUpdate and < 1 ? new(analysis, Math.Min(1, rows.Root + left)) : rows;
        });

    /// <summary>A unit's place among the residuals that the other tests use.</summary>
    public int Source(int unit) => filter.Source(unit);

    public UnitBasis NewBasis() => new(OwnRegressors + 1, Layout.Longest);

    /// <summary>What was projected out of a unit's row: first its constant, then its own regressors, all weighted.</summary>
    public void BuildBasis(int unit, UnitBasis basis, Span<double> scratch)
    {
        ReadOnlySpan<double> scales = Layout.Gather(unit, Scales, scratch);
        basis.Reset(scales.Length);
        scales.CopyTo(basis.Candidate);
        basis.Accept(0, 0);
        for (int column = 0; column < OwnRegressors && basis.Rank < scales.Length; column++)
        {
            ReadOnlySpan<double> x = ownRegressors!.Term(
                column,
                PanelUnit(unit),
                ownRegressors.PeriodSeries.Length > column ? new double[ownRegressors.Layout.Longest] : []
            );
            filter.Apply(unit, x, basis.Candidate);
            Vectors.Centre(basis.Candidate, basis.Candidate);
            Vectors.Multiply(basis.Candidate, scales);
            basis.Accept(column, Vectors.SumOfSquares(x));
        }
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

    private int PanelUnit(int unit) => analysis.PanelUnit(filter.Source(unit));

    /// <summary>
    /// Fits each unit's own regression again after the filter. Loadings from before it are correlated with the residuals,
    /// and removing their direction would itself leave a pattern.
    /// </summary>
    private double[][] RefitLoadings()
    {
        if (ownRegressors is null)
        {
            return [];
        }

        double[][] loadings = analysis.Fit.Model.Loadings(
            analysis.Fit,
            [.. Enumerable.Range(0, Layout.Units).Select(PanelUnit)]
        );
        Work.Ranges(
            Layout.Units,
            (long)Layout.Rows * OwnRegressors,
            (first, end) =>
            {
                UnitBasis basis = NewBasis();
                double[] scratch = new double[Layout.Longest],
                    slopes = new double[OwnRegressors + 2];
                for (int unit = first; unit < end; unit++)
                {
                    BuildBasis(unit, basis, scratch);
                    basis.Project(Layout.Slice(values, unit), slopes);
                    basis.ToSlopes(slopes);
                    for (int k = 1; k < basis.Rank && basis.Source(k) < loadings.Length; k++)
                    {
                        loadings[basis.Source(k)][unit] += slopes[k];
                    }
                }
            }
        );
        return loadings;
    }

    /// <summary>The factors that would level the periods' variances, shrunk for noise; null if they are level.</summary>
    private double[]? Rescaling(bool first)
    {
        double[] expected = [.. Sums.Weights.Zip(Sums.Removed.Diagonal, (weight, removed) => weight - removed)];
        var volatility = new PeriodVariances(Sums.Products.Diagonal, expected, Sums.VarianceNoise);
        return
            FactorNoise.None.PValue(volatility) < Tuning.VolatilityLevel
            && (!first || FactorNoise.PValue(volatility) < Tuning.VolatilityLevelBeyondFactor)
            ? [.. volatility.Shrunk().Select(variance => 1 / Math.Sqrt(variance))]
            : null;
    }

    private RowSums Standardise(double[]? rescaling)
    {
        bool[] used = new bool[Layout.Units];
        bool keepGram = RowProducts.IsCheap(Layout.Periods),
            alike = Layout.Balanced && OwnRegressors == 0;
        return Work.Reduce(
                Layout.Units,
                RowProducts.Parts(Layout.Units, Layout.Periods, keepGram),
                (first, end) =>
                {
                    UnitBasis basis = NewBasis();
                    double[] scratch = new double[Layout.Longest],
                        coordinates = new double[OwnRegressors + 2];
                    double[] total = new double[Layout.Periods],
                        weights = new double[Layout.Periods],
                        cubes = new double[Layout.Periods];
                    RowProducts.Builder products = new(Layout.Periods, end - first, keepGram),
                        removed = new(Layout.Periods, alike ? 1 : end - first, keepGram);
                    double fourthPowers = 0,
                        evenFourthPowers = 0,
                        count = 0;
                    void AddShape(int unit, double units)
                    {
                        Span<double> own = scratch.AsSpan(0, Layout.Length(unit));
                        double weight = units / (own.Length - basis.Rank);
                        own.Fill(weight);
                        Layout.AddByPeriod(unit, own, weights);
                        evenFourthPowers += units / own.Length;
                        for (int k = 0; k < basis.Rank; k++)
                        {
                            Vectors.Affine(basis[k], own, 0, 0, Math.Sqrt(weight));
                            Layout.Spread(unit, own, removed.Next());
                        }
                    }

                    for (int unit = first; unit < end; unit++)
                    {
                        Span<double> row = Layout.Slice(values, unit);
                        if (!alike || unit == first)
                        {
                            BuildBasis(unit, basis, scratch);
                        }

                        if (rescaling is not null)
                        {
                            Vectors.Multiply(row, Layout.Gather(unit, rescaling, scratch));
                        }

                        // The rows come centred, which is all that an unweighted constant asks.
                        double before = Vectors.SumOfSquares(row),
                            squares = before;
                        if (rescaling is not null || basis.Rank > 1)
                        {
                            basis.Project(row, coordinates);
                            squares = Vectors.SumOfSquares(row);
                        }

                        used[unit] = row.Length - basis.Rank >= 2 && !LeastSquares.IsNegligible(squares, before, 0);
                        Vectors.Scale(row, used[unit] ? 1 / Math.Sqrt(squares) : 0);
                        if (!(used[unit] &= !Pivots.Contains(unit)))
                        {
                            continue;
                        }

                        count++;
                        Layout.AddByPeriod(unit, row, total);
                        Layout.Spread(unit, row, products.Next());
                        Span<double> cubed = scratch.AsSpan(0, row.Length);
                        Vectors.Cube(row, cubed);
                        Layout.AddByPeriod(unit, cubed, cubes);
                        fourthPowers += Vectors.Dot(cubed, row);
                        if (!alike)
                        {
                            AddShape(unit, 1);
                        }
                    }

                    if (alike)
                    {
                        AddShape(first, count);
                    }

                    return new RowSums(
                        used,
                        count,
                        total,
                        cubes,
                        fourthPowers - evenFourthPowers,
                        weights,
                        products.Finish(),
                        removed.Finish()
                    );
                },
                (a, b) => a.Add(b)
            )
            .Among(Layout.Peers);
    }
}
