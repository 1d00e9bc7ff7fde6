using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The terms' totals by one grouping. All but the plain sum take further passes, and are null in summaries that predate them.</summary>
/// <param name="Count">The clusters.</param>
/// <param name="Squares">Σ(Σae)(Σae)' over them.</param>
/// <param name="Reach">Of that sum, for each term.</param>
/// <param name="Corrected">The same, made unbiased.</param>
/// <param name="Dependence">Between the clusters, for each term.</param>
internal sealed record ClusteredScores(
    Lazy<int> Count,
    Lazy<Matrix> Squares,
    Lazy<Reach[]?> Reach,
    Lazy<CorrectedClusters?> Corrected,
    Lazy<ScoreDependence[]> Dependence
);

/// <summary>All that the <see cref="Covariances"/> need, for the coefficients that were kept: from the rows, or from shards.</summary>
/// <param name="classical">s²(X'X)⁻¹.</param>
/// <param name="freedom">Of the residuals.</param>
/// <param name="headcount">The regression's size.</param>
/// <param name="positions">Its periods' places on the time line.</param>
/// <param name="effects">Those that the user asked for as effects, and not as dummies.</param>
internal abstract class Influence(
    Matrix classical,
    double freedom,
    Headcount headcount,
    long[] positions,
    EffectSet effects
)
{
    public Matrix Classical => classical;

    public double Freedom => freedom;

    public Headcount Headcount => headcount;

    public long[] Positions => positions;

    public bool HasUnitEffects => effects.HasUnits;

    public int Terms => classical.Rows;

    public int[] AllTerms => [.. Enumerable.Range(0, Terms)];

    /// <summary>Those that are no dummies of absorbed effects.</summary>
    public virtual int[] PlainTerms => AllTerms;

    /// <summary>Σ(ae)(ae)' over the rows.</summary>
    public abstract Matrix OfRows { get; }

    /// <summary>Each period's Σae, a term to a row.</summary>
    public abstract Matrix ByPeriod { get; }

    public abstract ClusteredScores By(Grouping grouping);

    /// <summary>The clusters that have rows which count.</summary>
    public int Count(Grouping grouping) => grouping == Grouping.Period ? headcount.Periods : By(grouping).Count.Value;

    /// <summary>Of these terms, in their order. Null in a summary that predates it.</summary>
    public abstract Reach[]? ReachOf(IPeriodKernel kernel, int[] terms);

    /// <summary>For what needs the rows; <paramref name="purpose"/> starts the error message if they are elsewhere.</summary>
    public abstract Sandwich Rows(string purpose);

    public double SmallSampleFactor(int clusters, params Grouping[] by) =>
        headcount.SmallSampleFactor(clusters, effects, FurtherParameters(by), by);

    /// <summary>What effects beyond the unit's and the period's add to that factor's count.</summary>
    protected virtual long FurtherParameters(Grouping[] by) => 0;
}
