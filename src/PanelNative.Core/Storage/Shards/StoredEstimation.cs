using PanelNative.Inference;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Storage;

/// <summary>What auto and the warnings need beyond the plain sums.</summary>
internal sealed record StoredReach(
    int Periods,
    Reach[] OfUnits,
    CorrectedClusters Corrected,
    ScoreDependence[] Dependence,
    PeriodShadow[] OfPeriods,
    string[] Shared
);

/// <summary>An <see cref="Influence"/>, with its matrices packed. Format version 1 has no Reach.</summary>
internal sealed record StoredInfluence(
    double[] Classical,
    double[] OfRows,
    double[] OfUnits,
    double[] ByPeriod,
    double Freedom,
    int Regressors,
    int Units,
    long Rows,
    long[] Positions,
    StoredReach? Reach = null
)
{
    /// <summary>Waits for the peers until every sum is merged. The sums that do not need each other share their passes.</summary>
    public static StoredInfluence Of(RowInfluence influence, Lazy<string[]> shared)
    {
        ClusteredScores units = influence.By(Grouping.Unit);
        CorrectedClusters? corrected = Exchange.Aside(() => units.Corrected.Value!);
        ScoreDependence[]? dependence = Exchange.Aside(() => units.Dependence.Value);
        PeriodShadow[]? periods = Exchange.Aside(() => influence.MapPeriods(influence.AllTerms, shadow => shadow));
        string[]? names = Exchange.Aside(() => shared.Value);
        Matrix? rows = Exchange.Aside(() => influence.OfRows);
        if (corrected is null || dependence is null || periods is null || names is null || rows is null)
        {
            throw new AwaitingPeersException();
        }

        Headcount count = influence.Headcount;
        return new(
            influence.Classical.Pack(),
            rows.Pack(),
            units.Squares.Value.Pack(),
            influence.ByPeriod.Pack(),
            influence.Freedom,
            count.Regressors,
            count.Units,
            count.Rows,
            influence.Positions,
            new(count.Periods, units.Reach.Value!, corrected, dependence, periods, names)
        );
    }
}

/// <summary>An <see cref="Estimation"/> with its sums made. It has either an influence, or the covariance of the means of so many units' slopes.</summary>
internal sealed record StoredEstimation(
    EstimatedTerm[] Terms,
    ScoreDependence Dependence,
    StoredInfluence? Influence,
    double[]? MeanGroup,
    int MeanGroupUnits,
    double[]? MeanGroupFreedoms = null
)
{
    public static StoredEstimation Of(Estimation estimation)
    {
        StoredInfluence? influence = estimation.Influence is RowInfluence rows
            ? StoredInfluence.Of(rows, estimation.Shared)
            : null;
        Covariance? means = estimation.MeanGroup?.Value;
        return new(
            estimation.Terms,
            estimation.Dependence,
            influence,
            means?.Matrix.Pack(),
            (int)(means?.Rank + 1 ?? 0),
            means?.Freedoms
        );
    }

    public Estimation Open(FitAnalysis analysis, ClusterColumns columns)
    {
        int size = Influence is null ? Terms.Length : Terms.Count(term => double.IsFinite(term.Coefficient));
        Covariance? means = MeanGroup is null
            ? null
            : Inference.MeanGroup.Describe(ShardInfluence.Unpack(MeanGroup, size, size), MeanGroupUnits);
        return new(analysis.Shape, analysis.Shape.Model, Terms, analysis.Warnings, new(Dependence))
        {
            Influence = Influence is null
                ? null
                : new ShardInfluence(Influence, size, analysis.Shape.Model.Effects, Dependence),
            MeanGroup = means is null ? null : new(means with { Freedoms = MeanGroupFreedoms }),
            PrefersMeanGroup = means is not null,
            Columns = columns,
            Shared = new(Influence?.Reach?.Shared ?? []),
        };
    }
}
