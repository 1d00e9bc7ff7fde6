using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Diagnostics;

/// <summary>The outline of the residuals that the tests use.</summary>
/// <param name="Model">What was fitted.</param>
/// <param name="Units">Without those that were left out.</param>
/// <param name="Periods">That any of them has.</param>
/// <param name="Rows">In all.</param>
/// <param name="Regressors">Kept by the fit, without the intercept.</param>
/// <param name="TimeEffectsRemoved">By the model, or evidently by whoever made the residuals.</param>
internal sealed record Outline(
    Model Model,
    double Units,
    int Periods,
    double Rows,
    int Regressors,
    bool TimeEffectsRemoved
)
{
    public bool Balanced => Rows == Units * Periods;

    public double Pairs => Units * (Units - 1) / 2;

    public double MeanLength => Rows / Units;
}

/// <summary>
/// What the tests of one call know about a fit. Each summary is computed when first needed, and shared.
/// </summary>
internal sealed class Evidence
{
    private readonly Dictionary<Type, Lazy<object>> shared = [];
    private readonly Fit? fit;
    private readonly Outline stated;
    private readonly int[]? usable;
    private readonly Series? residuals;
    private readonly Lazy<GapPatterns?> patterns;
    private RowMoments? correlations,
        covariances,
        ranks;
    private NullShape? nullShape;
    private PairSums? tileSums,
        patternSums;
    private (Neighbours Of, PairSums Sums)? localSums;
    private PairExtremes? extremes;
    private AssumptionChecks? checks;
    private EffectFits? effects;
    private Evidence? unitRegressions;

    public Evidence(Fit fit)
    {
        this.fit = fit;
        usable = fit.Excluded.IsEmpty ? null : fit.UsableUnits();
        residuals = usable is null ? fit.Residuals : fit.Residuals.Select(usable);
        Layout layout = residuals.Layout;
        stated = new(fit.Model, layout.Units, layout.Periods, layout.Rows, fit.Estimate.Rank, fit.TimeEffectsRemoved);
        Warnings = fit.Warnings;
        patterns = new(() => GapPatterns.IfCheaper(layout), LazyThreadSafetyMode.None);
    }

    /// <summary>From sums alone, as merged shards have them.</summary>
    public Evidence(Outline outline, PanelWarning[] warnings, UnitSums standardised, UnitSums centred, NullShape shape)
    {
        (stated, Warnings, nullShape) = (outline, warnings, shape);
        correlations = new(standardised, outline.Units, () => standardised.Products.Gram!);
        covariances = new(centred, outline.Units, () => centred.Products.Gram!);
        patterns = new(() => null);
    }

    public Outline Outline =>
        field ??= Removed is { } found
            ? stated with
            {
                TimeEffectsRemoved = stated.TimeEffectsRemoved || found.TimeEffects,
            }
            : stated;

    /// <summary>What bare residuals show of the fit that made them.</summary>
    private RemovedTerms? Removed =>
        fit is { HasData: false } ? field ??= new(fit, Residuals, Correlations.Sums) : null;

    public PanelWarning[] Warnings { get; }

    public bool HasRows => fit is not null;

    /// <summary>In the user's data, as numbered by neighbours.</summary>
    public int UnitLevels => Fit.Panel.Units.Count;

    public Fit Fit => fit ?? throw NoRows();

    /// <summary>Of the usable units alone.</summary>
    public Series Residuals => residuals ?? throw NoRows();

    public RowMoments Correlations => correlations ??= RowMoments.Of(Residuals, RowForm.Standardised);

    public RowMoments Covariances => covariances ??= RowMoments.Of(Residuals, RowForm.Centred);

    public RowMoments Ranks => ranks ??= RowMoments.Of(Residuals, RowForm.Ranked);

    public NullShape NullShape => nullShape ??= BuildNullShape(keepGram: false);

    public PairExtremes Extremes => extremes ??= PairExtremes.Of(Residuals);

    public AssumptionChecks Checks => checks ??= new(Outline, Correlations.Sums, NullShape, MeasureFactorNoise);

    public EffectFits Effects => effects ??= new(Data);

    public Panel Data =>
        Fit.HasData
            ? Fit.Panel
            : throw new NotApplicableException(
                "needs the data, not just residuals, because it fits models of its own. Fit the panel from its "
                    + "response and regressors"
            );

    /// <summary>The same data with a regression for each unit.</summary>
    public Evidence UnitRegressions =>
        Outline.Model == Model.Heterogeneous
            ? this
            : unitRegressions ??= Refit(Model.Heterogeneous, "a regression for each unit");

    /// <summary>What <see cref="Pairs"/> would cost, in the units of <see cref="PairTiles.Cost"/>.</summary>
    public double PairCost => Outline.Balanced ? 0 : patterns.Value?.Cost ?? PairTiles.Cost(Residuals.Layout);

    /// <summary>The regressors that were taken out of each unit on its own, if any.</summary>
    public Panel? OwnRegressors =>
        Outline is { Model: Model.Heterogeneous, Regressors: > 0 } ? Data : Removed?.SharedRegressors;

    /// <summary>The same data with unit effects alone.</summary>
    public Evidence Within => Outline.Model == Model.Within ? this : field ??= Refit(Model.Within, "the within fit");

    /// <summary>
    /// The directions across units in which something common was removed. A regression on the period means takes from
    /// each unit in proportion to its variance, where time effects take the same from all.
    /// </summary>
    public IEnumerable<double[]> RemovedLoadings(double[] variances, Func<int, int> panelUnit) =>
        [
            [.. variances.Select(_ => 1.0)],
            .. Removed is { PeriodMeans: true }
                ?
                [
                    [.. variances],
                ]
                : Array.Empty<double[]>(),
        ];

    /// <summary>The call's one summary of this type, made when first asked for. A failure is kept too.</summary>
    public T Shared<T>(Func<T> make)
        where T : class
    {
        if (!shared.TryGetValue(typeof(T), out Lazy<object>? summary))
        {
            shared[typeof(T)] = summary = new(make, LazyThreadSafetyMode.None);
        }

        return (T)summary.Value;
    }

    /// <summary>A usable unit's place in the fit's panel.</summary>
    public int PanelUnit(int unit) => usable is null ? unit : usable[unit];

    public string Label(int unit) => Fit.Panel.Units.Label(Fit.Panel.UnitLevel(PanelUnit(unit)));

    public NullShape BuildNullShape(bool keepGram) =>
        NullShape.Of(
            Residuals.Layout,
            Fit.Panel.Regressors,
            Outline is { Model: Model.Heterogeneous, Regressors: > 0 }
                ? (basis, unit) => basis.Build(Fit.Panel, PanelUnit(unit))
                : null,
            keepGram
        );

    /// <summary>By the cheapest method that gives the sums asked for; the others may be 0.</summary>
    public PairSums Pairs(Neighbours? neighbours, bool squares = false, bool magnitudes = false)
    {
        PairSums sums;
        if (neighbours is not null)
        {
            sums = (localSums = localSums?.Of == neighbours ? localSums : (neighbours, neighbours.Sum(this)))
                .Value
                .Sums;
        }
        else if (Outline.Balanced && !magnitudes)
        {
            sums = PairSums.OfBlock(
                Outline.Pairs,
                Outline.Periods,
                Correlations.SumOfCorrelations,
                squares ? Correlations.SumOfSquaredCorrelations : 0
            );
        }
        else
        {
            sums =
                !magnitudes && patterns.Value is { } plan
                    ? patternSums ??= plan.Sum(Residuals)
                    : tileSums ??= PairTiles.Sum(Residuals);
        }

        return sums.Count > 0
            ? sums with
            {
                Candidates = neighbours?.Count ?? Outline.Pairs,
            }
            : throw new NotApplicableException(
                $"needs a pair of {(neighbours is null ? "units" : "neighbours")} with at least 2 periods in common "
                    + "and variation in them, and there is none"
            );
    }

    /// <summary>Of a long panel, from the periods in its middle.</summary>
    private FactorNoise MeasureFactorNoise()
    {
        (int periods, UnitSums sums) = (Outline.Periods, Correlations.Sums);
        int width = Math.Min(periods, Products.Narrow),
            first = (periods - width) / 2;
        Matrix excess = sums.Products.Gram?.Block(first, width) ?? UnitRows.WindowGram(Residuals, first, width);
        foreach (Matrix removed in new[] { NullShape.Means.Gram, NullShape.Slopes?.Gram }.OfType<Matrix>())
        {
            excess.Add(removed.Block(first, width));
        }

        return FactorNoise.Of(
            excess,
            (residuals?.Layout ?? Layout.Complete(1, periods)).Positions.Span[first..],
            FactorNoise.CellVariance(Outline.Units, sums.FourthPowers, periods, Outline.MeanLength)
        );
    }

    private static NotApplicableException NoRows() =>
        new(
            "needs the panel's rows, and a fit from shards holds only their sums. Gather the data, or a sample of its "
                + "units, and fit that"
        );

    private Evidence Refit(Model model, string name)
    {
        Panel data = Data;
        try
        {
            return new(Estimator.Fit(data, model, Fit.Omissions));
        }
        catch (PanelException error)
        {
            throw new NotApplicableException($"needs {name}. {error.Message.TrimEnd('.')}");
        }
    }
}
