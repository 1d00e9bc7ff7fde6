using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Storage;

/// <summary>The <see cref="Influence"/> that shards worked out. A summary of format version 1 has one <paramref name="dependence"/> for all terms.</summary>
internal sealed class ShardInfluence(StoredInfluence stored, int terms, EffectSet effects, ScoreDependence dependence)
    : Influence(
        Unpack(stored.Classical, terms, terms),
        stored.Freedom,
        new(stored.Regressors, stored.Units, stored.Reach?.Periods ?? stored.Positions.Length, stored.Rows),
        stored.Positions,
        effects
    )
{
    public override Matrix OfRows => Unpack(stored.OfRows, Terms, Terms);

    public override Matrix ByPeriod => Unpack(stored.ByPeriod, Terms, Positions.Length);

    public static Matrix Unpack(double[] packed, int rows, int columns) =>
        packed.Length == rows * columns ? Matrix.Unpack(packed, rows, columns) : throw Archive.Damaged();

    public override ClusteredScores By(Grouping grouping) =>
        grouping != Grouping.Unit
            ? throw Refusal($"Standard errors auto, clustered by {grouping.Name},")
            : new(
                new(stored.Units),
                new(Unpack(stored.OfUnits, Terms, Terms)),
                new(stored.Reach?.OfUnits),
                new(stored.Reach?.Corrected),
                new(stored.Reach?.Dependence ?? Array.ConvertAll(AllTerms, _ => dependence))
            );

    public override Reach[]? ReachOf(IPeriodKernel kernel, int[] terms) =>
        stored.Reach is { } reach ? Array.ConvertAll(terms, term => kernel.ReachOf(reach.OfPeriods[term])) : null;

    public override Sandwich Rows(string purpose) => throw Refusal(purpose);

    private static NotApplicableException Refusal(string subject) =>
        new(
            $"{subject} need the panel's rows, and a fit from shards holds only their sums. Leave se and cluster at their defaults, or fit the data on one machine."
        );
}
