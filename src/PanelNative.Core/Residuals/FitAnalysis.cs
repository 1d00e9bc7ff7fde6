using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// What the tests of one call know about a fit. Each summary is computed when first needed, and shared.
/// </summary>
internal sealed class FitAnalysis
{
    private readonly Dictionary<Type, Lazy<object>> shared = [];
    private readonly Dictionary<Model, FitAnalysis> refits = [];
    private readonly Dictionary<int, FitAnalysis> samples = [];
    private readonly Fit? fit;
    private readonly PanelShape stated;
    private readonly int[]? usable;
    private readonly Series? residuals;
    private readonly ReadOnlyMemory<long> positions;
    private readonly Lazy<GapPatterns?> patterns;
    private RowMoments? correlations,
        covariances,
        ranks;
    private NullShape? nullShape;
    private PairSums? tileSums,
        meanSums,
        patternSums;
    private (Neighbours Of, PairSums Sums)? localSums;
    private PairExtremes? extremes;
    private AssumptionChecks? checks;
    private EffectFits? effects;

    public FitAnalysis(Fit fit)
    {
        this.fit = fit;
        (residuals, usable) = fit.Usable();
        Layout layout = residuals.Layout;
        positions = layout.Positions;
        stated = new(
            fit.Model,
            layout.Units,
            layout.Periods,
            layout.Rows,
            fit.Estimate.Rank + (fit.Dummies?.Kept ?? 0),
            fit.TimeEffectsRemoved
        )
        {
            OwnRegressors = fit.Model.OwnRegressors(fit.Panel) is { } own
                ? own.PeriodSeries.Length + Math.Min(own.Regressors, fit.Estimate.Rank)
                : 0,
        };
        Warnings = fit.Warnings;
        correlations = MatrixFit.KnownSums(fit) is { } known ? RowMoments.Of(known, layout.Units) : null;
        patterns = new(() => GapPatterns.IfCheaper(layout), LazyThreadSafetyMode.None);
    }

    /// <summary>From the sums of merged shards, and during a pass, one shard's <paramref name="part"/> of the fit.</summary>
    public FitAnalysis(
        PanelShape panelShape,
        PanelWarning[] warnings,
        UnitSums standardised,
        UnitSums centred,
        NullShape shape,
        long[] periodPositions,
        Fit? part
    )
    {
        (stated, Warnings, nullShape, positions, fit) = (panelShape, warnings, shape, periodPositions, part);
        (residuals, usable) = part?.Usable() ?? default;
        correlations = RowMoments.Of(standardised, panelShape.Units);
        covariances = RowMoments.Of(centred, panelShape.Units);
        patterns = new(() => null);
    }

    public PanelShape Shape =>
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

    /// <summary>Some test of this call needs the whole T × T matrix, so the first pass over the rows should keep it.</summary>
    public bool WantsTraces { get; set; }

    public bool HasRows => fit is not null;

    /// <summary>In the user's data, as numbered by neighbours.</summary>
    public int UnitLevels => Fit.Panel.Units.Count;

    public Fit Fit => fit ?? throw NoRows();

    public string[]? TermOrder => fit?.TermOrder;

    /// <summary>Of the usable units alone.</summary>
    public Series Residuals => residuals ?? throw NoRows();

    public RowMoments Correlations => correlations ??= RowMoments.Of(Residuals, RowForm.Standardised, WantsTraces);

    public RowMoments Covariances => covariances ??= RowMoments.Of(Residuals, RowForm.Centred, WantsTraces);

    public RowMoments Ranks => ranks ??= RowMoments.Of(Residuals, RowForm.Ranked, WantsTraces);

    public NullShape NullShape => nullShape ??= NullShape.Of(Fit, Residuals.Layout, usable);

    public PairExtremes Extremes => extremes ??= PairExtremes.Of(Residuals);

    public AssumptionChecks Checks => checks ??= new(Shape, Correlations.Sums, NullShape, MeasureFactorNoise);

    public EffectFits Effects =>
        effects ??= new(
            Data,
            Fit is { Model.FitsEffectsAlone: true, Estimate.CrossProducts: { } known }
                ? (Fit.Model.Effects, known)
                : null
        );

    /// <summary>For methods that fit unweighted least squares of their own. Those that allow for more read the fit's data.</summary>
    public Panel Data =>
        Given.IsPlain
            ? Given
            : throw new NotApplicableException(
                $"needs a fit without {Extensions.Words(Given)}, which its own regressions would ignore"
            );

    /// <summary>The data with any weights, further effects and instruments.</summary>
    public Panel Given =>
        Fit.HasData
            ? Fit.Data
            : throw new NotApplicableException(
                "needs the data, not just residuals, because it fits models of its own. Fit the panel from its "
                    + "response and regressors"
            );

    /// <summary>The same data with a regression for each unit.</summary>
    public FitAnalysis UnitRegressions => With(ModelCatalogue.Heterogeneous, "a regression for each unit");

    /// <summary>What <see cref="Pairs"/> would cost, in the units of <see cref="PairTiles.Cost"/>.</summary>
    public double PairCost => Shape.Balanced || !HasRows ? 0 : patterns.Value?.Cost ?? PairTiles.Cost(Residuals.Layout);

    /// <summary>The regressors that were taken out of each unit on its own, if any.</summary>
    public Panel? OwnRegressors =>
        Shape.OwnRegressors > 0 ? Fit.Model.OwnRegressors(Fit.Panel) : Removed?.SharedRegressors;

    /// <summary>How many terms those have, if there are any.</summary>
    public int? OwnTerms => Shape.OwnRegressors > 0 ? OwnRegressors?.Terms : Removed?.SharedTerms;

    /// <summary>The same data with unit effects alone.</summary>
    public FitAnalysis Within => With(ModelCatalogue.Within, "the within fit");

    /// <summary>The same data with unit effects, and with time effects if the fit removes them.</summary>
    public FitAnalysis FixedEffects =>
        Shape.TimeEffectsRemoved ? With(ModelCatalogue.TwoWays, "the two-way fit") : Within;

    /// <summary>Dummies for every period are time effects, so a test for those must not have them among its regressors.</summary>
    public FitAnalysis WithoutPeriodDummies =>
        field ??=
            Fit is { HasData: true, Panel.IsPlain: true, TimeEffectsRemoved: true, Model.RemovesTimeEffects: false }
            && TimeAdjustment.WithoutDummies(Effects) is { } rest
                ? new(Estimator.Fit(rest, ModelCatalogue.Pooled, Fit.Omissions))
                : this;

    /// <summary>For what fits the user's regressors without time effects.</summary>
    public FitAnalysis WithDummyColumns => field ??= fit?.Dummies is null ? this : new(fit.WithDummyColumns());

    /// <summary>Each unit was regressed on period means, as in CCE.</summary>
    public bool RegressedOnMeans => Fit.Panel.PeriodSeries.Length > 0 || Removed is { PeriodMeans: true };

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

    /// <summary>Gives <see cref="Shared"/> a summary that was made elsewhere.</summary>
    public void Provide<T>(Func<T> give)
        where T : class => shared[typeof(T)] = new(give, LazyThreadSafetyMode.None);

    public bool Provides<T>() => shared.ContainsKey(typeof(T));

    /// <summary>A usable unit's place in the fit's panel.</summary>
    public int PanelUnit(int unit) => usable is null ? unit : usable[unit];

    public string Label(int unit) => Fit.Panel.Units.Label(Fit.Panel.UnitLevel(PanelUnit(unit)));

    /// <summary>By the cheapest method that gives the sums asked for; the others may be 0.</summary>
    public PairSums Pairs(Neighbours? neighbours, bool squares = false, bool magnitudes = false)
    {
        PairSums sums = neighbours is null ? AllPairs(squares, magnitudes) : LocalPairs(neighbours);
        if (!(sums.Count > 0))
        {
            throw new NotApplicableException(
                $"needs a pair of {(neighbours is null ? "units" : "neighbours")} with at least 2 periods in common "
                    + "and variation in them, and there is none"
            );
        }

        return sums with
        {
            Candidates = neighbours?.Count ?? Shape.Pairs,
        };
    }

    private PairSums LocalPairs(Neighbours neighbours)
    {
        if (localSums?.Of != neighbours)
        {
            localSums = (neighbours, neighbours.Sum(this));
        }

        return localSums.Value.Sums;
    }

    private PairSums AllPairs(bool squares, bool magnitudes)
    {
        if (magnitudes)
        {
            return EveryPair;
        }

        if (Shape.Balanced)
        {
            double sumOfSquares = squares ? Correlations.SumOfSquaredCorrelations : 0;
            return PairSums.OfBlock(Shape.Pairs, Shape.Periods, Correlations.SumOfCorrelations, sumOfSquares);
        }

        if (patterns.Value is { } plan)
        {
            patternSums ??= plan.Sum(Residuals);
            return patternSums.Value;
        }

        // The mean alone is cheaper, unless every pair is to be visited anyway.
        if (squares || WantsTraces || tileSums is not null)
        {
            return EveryPair;
        }

        meanSums ??= PatternTiles.IfCheaper(Residuals)?.Sum();
        return meanSums ?? EveryPair;
    }

    private PairSums EveryPair => tileSums ??= PairTiles.Sum(Residuals);

    /// <summary>Of a long panel, from the periods in its middle.</summary>
    private FactorNoise MeasureFactorNoise()
    {
        (int periods, UnitSums sums) = (Shape.Periods, Correlations.Sums);
        int width = Math.Min(periods, Products.Narrow),
            first = (periods - width) / 2;
        Matrix excess = sums.Products.Gram?.Block(first, width) ?? UnitRows.WindowGram(Residuals, first, width);
        foreach (Matrix removed in new[] { NullShape.Means.Gram, NullShape.Slopes?.Gram }.OfType<Matrix>())
        {
            excess.Add(removed.Block(first, width));
        }

        return FactorNoise.Of(
            excess,
            positions.Span[first..],
            FactorNoise.CellVariance(Shape.Units, sums.FourthPowers, periods, Shape.MeanLength)
        );
    }

    private static NotApplicableException NoRows() =>
        new(
            "needs the panel's rows, and a fit from shards holds only their sums. Gather the data, or a sample of its "
                + "units, and fit that"
        );

    /// <summary>The same model of at most this many of the units, always the same ones.</summary>
    public FitAnalysis Sample(int most)
    {
        if (Fit.Data.Layout.Units <= most)
        {
            return this;
        }

        if (!samples.TryGetValue(most, out FitAnalysis? sample))
        {
            sample = Refitted("a fit to a sample of the units", () => FitSample(most));
            samples[most] = sample;
        }

        return sample;
    }

    /// <summary>The same data under another model, which the message of a failure calls <paramref name="name"/>.</summary>
    public FitAnalysis With(Model model, string name)
    {
        if (model == stated.Model)
        {
            return this;
        }

        Panel data = Given;
        if (!refits.TryGetValue(model, out FitAnalysis? refit))
        {
            refit = Refitted(name, () => Estimator.Fit(data, model, Fit.Omissions));
            refits[model] = refit;
        }

        return refit;
    }

    private static FitAnalysis Refitted(string name, Func<Fit> refit)
    {
        try
        {
            return new(refit());
        }
        catch (PanelException error)
        {
            throw new NotApplicableException($"needs {name}. {error.Message.TrimEnd('.')}");
        }
    }

    private Fit FitSample(int units)
    {
        if (Fit.HasData)
        {
            return Estimator.Fit(
                Given.Select(RandomSource.Sample(Given.Layout.Units, units)),
                stated.Model,
                Fit.Omissions
            );
        }

        if (!Fit.Panel.IsPlain)
        {
            Panel all = Fit.Panel.WithResponse(Fit.UserResiduals.Values);
            return Extensions.OfResiduals(
                all.Select(RandomSource.Sample(all.Layout.Units, units)),
                Shape.TimeEffectsRemoved,
                Fit.Omissions
            );
        }

        Series sample = Residuals.Select(RandomSource.Sample(Residuals.Layout.Units, units));
        return Estimator.OfSeries(sample, Fit.Omissions) with
        {
            TimeEffectsRemoved = Shape.TimeEffectsRemoved,
            TimeEffectsStated = true,
        };
    }
}
