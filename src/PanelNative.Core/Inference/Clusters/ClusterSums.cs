using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>A cluster that may carry much of some coefficient.</summary>
/// <param name="Key">Its code; on shards, its unit's key.</param>
/// <param name="Totals">Each term's Σae over its rows.</param>
/// <param name="Wholes">Each term's Σa² over them.</param>
internal sealed record Carrier(long Key, double[] Totals, double[] Wholes);

/// <summary>
/// Each cluster's Σae and Σa² for every term, from one pass. The fit can hide much of a cluster only if that carries
/// much of a coefficient, so only such carriers are kept apart, and their number is bounded whatever the panel's size.
/// </summary>
internal sealed class ClusterSums : IRowSums<ClusterSums>
{
    /// <summary>Up to this many clusters all are carriers, and of more, those with over one part in so many of a term's Σa².</summary>
    public const int MostCarriers = 500;

    /// <summary>With more terms than this, too, only those are carriers.</summary>
    private const int MostTermsForAll = 100;

    private readonly Sandwich sandwich;
    private readonly GramSum others;
    private readonly RowBlocks blocks;
    private readonly double[] least,
        totals,
        wholes,
        tally = [0];

    private ClusterSums(Sandwich sandwich, int clusters)
    {
        this.sandwich = sandwich;
        others = new(sandwich.Terms);
        blocks = new(sandwich.Terms, RowBlocks.RowsFor(sandwich.Terms, clusters), others.Add);
        bool all = clusters <= MostCarriers && sandwich.Terms <= MostTermsForAll;
        least = Array.ConvertAll(sandwich.Wholes, whole => all ? -1 : whole / MostCarriers);
        (totals, wholes, Fourths) = (
            new double[sandwich.Terms],
            new double[sandwich.Terms],
            new double[sandwich.Terms]
        );
    }

    /// <summary>The clusters that have a row that counts.</summary>
    public int Count => (int)tally[0];

    public List<Carrier> Carriers { get; private set; } = [];

    /// <summary>Each term's Σ(Σa²)² over the clusters.</summary>
    public double[] Fourths { get; }

    /// <summary>Σ(Σae)(Σae)' over the clusters that are no carriers.</summary>
    public Matrix OfOthers => others.Lower;

    /// <summary>The same over all clusters.</summary>
    public Matrix Squares => field ??= SquaresOf(Carriers.ConvertAll(carrier => carrier.Totals)).Add(OfOthers);

    /// <summary>Every cluster's sums. Those of the units are kept only if the fit has groups.</summary>
    public GroupSums? Each { get; private set; }

    /// <summary>Makes the parts of a pass by unit, which <see cref="FinishUnits"/> ends.</summary>
    public static Func<ClusterSums> OfUnits(Sandwich sandwich)
    {
        GroupSums? each = sandwich.Regression.Panel.Groupings.Length > 0 ? new(sandwich, Grouping.Unit) : null;
        int units = sandwich.Headcount.Units;
        return () => new(sandwich, units) { Each = each };
    }

    public static ClusterSums ByUnit(Sandwich sandwich) =>
        sandwich.Reduce(sandwich.AllTerms, (long)sandwich.Terms * sandwich.Terms, OfUnits(sandwich)).FinishUnits();

    public static ClusterSums Of(Sandwich sandwich, GroupSums each)
    {
        var sums = new ClusterSums(sandwich, each.Counts.Count(counts => counts)) { Each = each };
        for (int group = 0; group < each.Counts.Length; group++)
        {
            for (int term = 0; term < sandwich.Terms; term++)
            {
                (sums.totals[term], sums.wholes[term]) = (each.Totals[term, group], each.Wholes[term, group]);
            }

            if (each.Counts[group])
            {
                sums.Take(group);
            }
        }

        sums.blocks.Flush();
        sums.others.Finish();
        return sums;
    }

    public bool Carries(Carrier carrier, int term) => carrier.Wholes[term] > least[term];

    /// <summary>Σvv' over these vectors.</summary>
    public Matrix SquaresOf(List<double[]> vectors)
    {
        var rows = new Matrix(Math.Max(1, vectors.Count), sandwich.Terms);
        foreach ((int k, double[] vector) in vectors.Index())
        {
            vector.CopyTo(rows.Row(k));
        }

        return GramSum.Of(rows);
    }

    public void Add(WeightedRows rows)
    {
        for (int unit = rows.First; unit < rows.End; unit++)
        {
            Range own = rows.Of(unit);
            ReadOnlySpan<double> residuals = rows.Residuals(own);
            for (int term = 0; term < totals.Length; term++)
            {
                ReadOnlySpan<double> weights = rows.Weights(term, own);
                (totals[term], wholes[term]) = (Vectors.Dot(weights, residuals), Vectors.SumOfSquares(weights));
            }

            if (sandwich.Counts(unit))
            {
                Take(unit);
                Each?.Set(unit, totals, wholes);
            }
        }
    }

    public ClusterSums Absorb(ClusterSums other)
    {
        other.blocks.Flush();
        OfOthers.Add(other.OfOthers);
        Vectors.Add(Fourths, other.Fourths);
        Vectors.Add(tally, other.tally);
        Carriers.AddRange(other.Carriers);
        return this;
    }

    public ClusterSums FinishUnits()
    {
        Peers peers = sandwich.Layout.Peers;
        blocks.Flush();
        peers.Post("units' totals", OfOthers.Storage, Fourths, tally);
        if (peers.Exist)
        {
            GatherCarriers(peers);
        }

        others.Finish();
        return this;
    }

    private void GatherCarriers(Peers peers)
    {
        int terms = sandwich.Terms;
        var columns = new Matrix(2 * terms, Carriers.Count);
        foreach ((int k, Carrier carrier) in Carriers.Index())
        {
            columns.SetColumn(k, [.. carrier.Totals, .. carrier.Wholes]);
        }

        Gathered all = peers.Gather(
            "carriers",
            [.. Carriers.Select(carrier => (int)carrier.Key)],
            columns,
            int.MaxValue
        );
        Carriers =
        [
            .. all.Keys.Select(
                (key, k) => new Carrier(key, all.Columns.Column(k)[..terms], all.Columns.Column(k)[terms..])
            ),
        ];
    }

    /// <summary>Takes in the cluster whose sums are in the scratch arrays.</summary>
    private void Take(int cluster)
    {
        bool carries = false;
        for (int term = 0; term < wholes.Length; term++)
        {
            Fourths[term] += wholes[term] * wholes[term];
            carries |= wholes[term] > least[term];
        }

        tally[0]++;
        if (carries)
        {
            Carriers.Add(new(cluster, [.. totals], [.. wholes]));
        }
        else
        {
            totals.CopyTo(blocks.Next());
        }
    }
}
