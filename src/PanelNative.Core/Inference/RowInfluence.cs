using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The <see cref="Influence"/> of a regression with its rows. Each sum is made when first asked for.</summary>
internal sealed class RowInfluence(Sandwich sandwich, EffectSet effects, Series? residuals = null)
    : Influence(
        sandwich.Products.Copy().Scale(sandwich.ErrorVariance),
        sandwich.Regression.Freedom,
        sandwich.Headcount,
        sandwich.Layout.Positions.ToArray(),
        effects
    )
{
    private readonly Dictionary<Grouping, ClusteredScores> clusterings = [];
    private readonly Dictionary<Grouping, ClusterSums> sums = [];
    private readonly EffectCount? further = sandwich.Regression
        is { Panel.Absorbed.Length: > 0, Absorber: { } absorber }
        ? new(absorber)
        : null;
    private Prewhitening? filter;

    public override int[] PlainTerms => sandwich.PlainTerms;

    public override Matrix OfRows => field ??= RowSquares.Of(sandwich);

    public override Matrix ByPeriod => SumsBy(Grouping.Period).Each!.Totals;

    /// <summary>Of the slopes together.</summary>
    public ScoreDependence Dependence =>
        ScoreDependence.Strongest(
            Array.ConvertAll(sandwich.SlopeTerms, term => By(Grouping.Unit).Dependence.Value[term])
        );

    private Prewhitening Filter =>
        filter ??= Prewhitening.Of(residuals ?? Residuals(), !sandwich.Regression.Effects.HasUnits);

    /// <summary>Each unit's Σae for each slope. Only for a fit with groups.</summary>
    public double[][] UnitScores =>
        Array.ConvertAll(sandwich.SlopeTerms, term => SumsBy(Grouping.Unit).Each!.Totals.Row(term).ToArray());

    public override Sandwich Rows(string purpose) => sandwich;

    public override ClusteredScores By(Grouping grouping)
    {
        if (!clusterings.TryGetValue(grouping, out ClusteredScores? scores))
        {
            scores = Cluster(grouping);
            clusterings[grouping] = scores;
        }

        return scores;
    }

    public override Reach[] ReachOf(IPeriodKernel kernel, int[] terms) => MapPeriods(terms, kernel.ReachOf);

    public T[] MapPeriods<T>(int[] terms, Func<PeriodShadow, T> reduce)
    {
        ClusterSums periods = SumsBy(Grouping.Period);
        return ShadowsBy(Grouping.Period)
            .Map(
                terms,
                (term, shadow) =>
                {
                    int[] carriers = Array.ConvertAll(shadow.Carriers, place => (int)periods.Carriers[place].Key);
                    return reduce(new(shadow, carriers, [.. periods.Each!.Wholes.Row(term)]));
                }
            );
    }

    protected override long FurtherParameters(Grouping[] by) => further?.ForFactor(by) ?? 0;

    private ClusteredScores Cluster(Grouping grouping)
    {
        Lazy<Scaling[]> scalings = new(() => ShadowsBy(grouping).Map(AllTerms, (_, shadow) => Scaling.Of(shadow)));
        Scaling[] Corrections() =>
            sandwich.Variances is { Kappa: > 0 } variances
                ? ShadowsBy(grouping).ScalingsUnder(variances)
                : scalings.Value;
        double ByUnit(int term) => By(Grouping.Unit).Corrected.Value!.Packed[(term * Terms) + term];
        return new(
            new(() => SumsBy(grouping).Count),
            new(() => SumsBy(grouping).Squares),
            new(() => Array.ConvertAll(scalings.Value, scaling => scaling.Plain)),
            new(() => CorrectedClusters.Of(sandwich, grouping, SumsBy(grouping), Corrections(), ByUnit)),
            new(() =>
                grouping.HoldsUnits
                    ? ScoreDependence.OfEach(sandwich, grouping, Filter, OuterPass)
                    : Array.ConvertAll(AllTerms, _ => ScoreDependence.None)
            )
        );
    }

    private ClusterSums SumsBy(Grouping grouping)
    {
        if (!sums.TryGetValue(grouping, out ClusterSums? found))
        {
            found =
                grouping == Grouping.Unit ? ClusterSums.ByUnit(sandwich) : ClusterSums.Of(sandwich, EachOf(grouping));
            sums[grouping] = found;
        }

        return found;
    }

    private GroupSums EachOf(Grouping grouping) =>
        grouping.HoldsUnits && SumsBy(Grouping.Unit).Each is { } units
            ? units.Coarsen(grouping)
            : GroupSums.Of(sandwich, grouping);

    /// <summary>The sums by unit ride along on the same pass, if they are still to be made.</summary>
    private OuterProducts OuterPass(int[] terms, long cells, Func<OuterProducts> create)
    {
        if (terms.Length < Terms || sums.ContainsKey(Grouping.Unit) || sandwich.Layout.Peers.Exist)
        {
            return sandwich.Reduce(terms, cells, create);
        }

        Func<ClusterSums> ofUnits = ClusterSums.OfUnits(sandwich);
        var both = sandwich.Reduce(terms, cells, () => new Together<ClusterSums, OuterProducts>(ofUnits(), create()));
        sums[Grouping.Unit] = both.First.FinishUnits();
        return both.Second;
    }

    private Shadows ShadowsBy(Grouping grouping)
    {
        int count = Math.Max(2, SumsBy(grouping).Count);
        double share =
            further?.ShareLeft(grouping, sandwich.Regression.Absorbed, Headcount.Regressors) * (count - 1) / count
            ?? 1 / SmallSampleFactor(count, grouping);
        return new(sandwich, grouping, SumsBy(grouping), share);
    }

    private Series Residuals()
    {
        double[] values = LargePages.Uninitialised<double>(sandwich.Layout.Rows);
        sandwich.Regression.Sweep.WriteResiduals(sandwich.Slopes, values);
        return new(sandwich.Layout, values);
    }
}
