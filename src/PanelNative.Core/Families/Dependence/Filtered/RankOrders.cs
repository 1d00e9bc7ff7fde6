using System.Collections.Concurrent;
using MathNet.Numerics;
using PanelNative.Numerics;

namespace PanelNative.Families;

/// <summary>
/// The far tail of a correlation of normal scores, by counting the orders that reach it. On few periods many orders
/// differ only in their middle ranks, whose scores lie close, and the Beta law gives them far too little chance.
/// </summary>
internal static class RankOrders
{
    /// <summary>These bound the work. On more periods, no panel has the pairs to come so near a perfect match by chance.</summary>
    private const int MostCounted = 20_000,
        MostPeriods = 20;

    private const double Rounding = 1e-12;

    private static readonly ConcurrentDictionary<int, double[]> Largest = new();

    /// <summary>Blom's score for each rank.</summary>
    public static double[] Scores(int periods) =>
        [.. Enumerable.Range(1, periods).Select(rank => -Tails.NormalQuantile((rank - 0.375) / (periods + 0.25)))];

    /// <summary>A two-sided p-value, raised to the share of the orders that are counted as reaching its correlation.</summary>
    public static double AtLeastCounted(double pvalue, double correlation, int periods)
    {
        // Each order counts with its reverse.
        double chance = 2 / SpecialFunctions.Factorial(periods);
        if (periods > MostPeriods || pvalue >= MostCounted * chance)
        {
            return Math.Max(pvalue, chance);
        }

        double reached = Math.Abs(correlation) - Rounding;
        int orders = Largest.GetOrAdd(periods, LargestCorrelations).TakeWhile(one => one >= reached).Count();
        return Math.Max(pvalue, orders * chance);
    }

    /// <summary>
    /// Descending. Swapping two neighbours out of order lowers the correlation, so a search from the perfect match meets
    /// the orders in turn. Each is entered once, by the swap that makes its first descent.
    /// </summary>
    private static double[] LargestCorrelations(int periods)
    {
        double[] scores = Scores(periods);
        Vectors.Standardise(scores, scores);
        List<double> found = [];
        var open = new PriorityQueue<int[], double>();
        open.Enqueue([.. Enumerable.Range(0, periods)], 0);
        while (found.Count < MostCounted && open.TryDequeue(out int[]? order, out double loss))
        {
            found.Add(1 - loss);
            for (int k = 0; k + 1 < periods; k++)
            {
                int[] next = [.. order];
                (next[k], next[k + 1]) = (order[k + 1], order[k]);
                if (FirstDescent(next) == k)
                {
                    open.Enqueue(next, loss + ((scores[k + 1] - scores[k]) * (scores[next[k]] - scores[next[k + 1]])));
                }
            }
        }

        return [.. found];
    }

    private static int FirstDescent(int[] order)
    {
        for (int k = 0; k + 1 < order.Length; k++)
        {
            if (order[k] > order[k + 1])
            {
                return k;
            }
        }

        return -1;
    }
}
