using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Makes the terms' <see cref="Shadow"/>s for one clustering, from a pass over the rows of their carriers.</summary>
internal sealed class Shadows(Sandwich sandwich, Grouping grouping, ClusterSums sums, double othersShare)
{
    /// <summary>A shadow can be megabytes, so each is reduced to what is wanted of it at once.</summary>
    public T[] Map<T>(int[] terms, Func<int, Shadow, T> reduce)
    {
        int most = sums.Carriers.Count == 0 ? 0 : Math.Min(sums.Carriers.Count, sandwich.Projection.MostCarriers);
        long cells = (long)Matrix.Pad(most) * (sandwich.Projection.Size + (grouping.HoldsUnits ? 0 : most));
        return [.. Sandwich.Lots(terms, cells).SelectMany(lot => Map(lot, cells, reduce))];
    }

    /// <summary>Of every term, for a weighted fit.</summary>
    public Scaling[] ScalingsUnder(ErrorVariances variances)
    {
        var unequal = new UnequalShadows(sandwich, grouping, variances, CarrierOf, sums.Carriers.Count);
        return Map(sandwich.AllTerms, (term, white) => Scaling.Of(white, unequal.Of(term, white)));
    }

    private int[] CarrierOf => field ??= CarrierOfEachCluster();

    private T[] Map<T>(int[] terms, long cells, Func<int, Shadow, T> reduce)
    {
        int[][] carriers = Array.ConvertAll(terms, CarriersOf);
        Func<int, Matrix>? hiddenOf = carriers.Any(own => own.Length > 0)
            ? Hidden(terms, cells * terms.Length, carriers)
            : null;
        var results = new T[terms.Length];
        Work.Ranges(
            terms.Length,
            carriers.Sum(own => (long)own.Length * own.Length * sandwich.Projection.Size / 16),
            (first, end) =>
            {
                for (int k = first; k < end; k++)
                {
                    Progress.Poll();
                    Matrix? hidden = carriers[k].Length > 0 ? hiddenOf!(k) : null;
                    results[k] = reduce(terms[k], Assemble(terms[k], carriers[k], hidden));
                }
            }
        );
        return results;
    }

    /// <summary>After one pass, what the fit hides of the carriers of the term in each place.</summary>
    private Func<int, Matrix> Hidden(int[] terms, long cells, int[][] carriers)
    {
        (int[] places, int count) = (CarrierOf, sums.Carriers.Count);
        if (sandwich.Regression.Absorber is null)
        {
            return sandwich
                .Reduce(terms, cells, () => new CarrierProducts(sandwich, grouping, places, count, carriers))
                .Finish()
                .Hidden;
        }

        AbsorbedProducts products = sandwich
            .Reduce(terms, cells, () => new AbsorbedProducts(sandwich, grouping, places, count, carriers))
            .Finish();
        return k => products.Hidden(k, sandwich.Wholes[terms[k]]);
    }

    private Shadow Assemble(int term, int[] carriers, Matrix? hidden)
    {
        double[] wholes = Array.ConvertAll(carriers, place => sums.Carriers[place].Wholes[term]),
            shown = hidden?.Scale(-1).Pack() ?? [];
        for (int g = 0; g < wholes.Length; g++)
        {
            shown[(g * wholes.Length) + g] += wholes[g];
        }

        double fourths = Math.Max(0, sums.Fourths[term] - Vectors.SumOfSquares(wholes));
        return new(sandwich.Wholes[term], carriers, wholes, shown, fourths, othersShare);
    }

    private int[] CarriersOf(int term)
    {
        int[] all =
        [
            .. Enumerable.Range(0, sums.Carriers.Count).Where(place => sums.Carries(sums.Carriers[place], term)),
        ];
        int most = all.Length == 0 ? 0 : sandwich.Projection.MostCarriers;
        return all.Length <= most
            ? all
            : Array.FindAll(all, place => sums.Carriers[place].Wholes[term] > sandwich.Wholes[term] / most);
    }

    /// <summary>For each cluster on this machine, its place among the carriers, or −1.</summary>
    private int[] CarrierOfEachCluster()
    {
        Layout layout = sandwich.Layout;
        Dictionary<long, int> places = sums.Carriers.Index().ToDictionary(one => one.Item.Key, one => one.Index);
        bool units = grouping == Grouping.Unit;
        return
        [
            .. Enumerable
                .Range(0, units ? layout.Units : grouping.Count(layout))
                .Select(cluster => places.GetValueOrDefault(units ? layout.Peers.Key(cluster) : cluster, -1)),
        ];
    }
}
