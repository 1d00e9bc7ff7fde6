using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Turns a term's <see cref="Shadow"/> for white errors into one for <see cref="ErrorVariances"/> v, from each cluster's
/// Σa²v. The v are scaled so that those add up to Σa².
/// </summary>
internal sealed class UnequalShadows
{
    /// <summary>For each term: Σa²v over all rows, the clusters' sum of its squares, and then each carrier's.</summary>
    private readonly double[][] sums;

    public UnequalShadows(Sandwich sandwich, Grouping grouping, ErrorVariances variances, int[] carrierOf, int carriers)
    {
        sums = [.. sandwich.AllTerms.Select(_ => new double[2 + carriers])];
        foreach (int[] lot in Sandwich.Lots(sandwich.AllTerms, carrierOf.Length))
        {
            long cells = (long)lot.Length * carrierOf.Length;
            double[][] each = sandwich
                .Reduce(lot, cells, () => new ByCluster(sandwich, grouping, variances, lot.Length, carrierOf.Length))
                .Wholes;
            foreach ((int term, double[] wholes) in lot.Zip(each))
            {
                (sums[term][0], sums[term][1]) = (Vectors.Sum(wholes), Vectors.SumOfSquares(wholes));
                foreach (int cluster in Enumerable.Range(0, carrierOf.Length).Where(cluster => carrierOf[cluster] >= 0))
                {
                    sums[term][2 + carrierOf[cluster]] = wholes[cluster];
                }
            }
        }

        // Shards cluster only by unit, so each cluster is whole in one of them.
        sandwich.Layout.Peers.Total("clusters' variances", [.. sums]);
    }

    /// <summary>
    /// The total of cluster g is Σₖ(Γ_gk/‖aₖ‖²)·aₖ'ε, with Γ the white shadow, plus a remainder. The first part's variance
    /// is exact. The remainder comes mostly from the other clusters, and is given their mean variance.
    /// </summary>
    public Shadow Of(int term, Shadow white)
    {
        int count = white.Carriers.Length;
        double scale = white.Whole / sums[term][0];
        double[] wholes = Array.ConvertAll(white.Carriers, place => scale * sums[term][2 + place]);
        double[] inverse = Array.ConvertAll(
            white.Wholes,
            whole => whole > Scaling.Weightless * white.Whole ? 1 / whole : 0
        );
        Matrix explained = Through(white, inverse),
            shown = Through(white, [.. inverse.Zip(wholes, (one, whole) => one * one * whole)]);
        double[] ofOthers =
        [
            .. wholes.Select(
                (whole, g) =>
                    white.Wholes[g] < (1 - Scaling.Weightless) * white.Whole
                        ? Math.Sqrt(Math.Max(0, white.Whole - whole) / (white.Whole - white.Wholes[g]))
                        : 1
            ),
        ];
        for (int g = 0; g < count; g++)
        {
            for (int h = 0; h < count; h++)
            {
                shown[g, h] += (white.Between(g, h) - explained[g, h]) * ofOthers[g] * ofOthers[h];
            }
        }

        double fourths = Math.Max(0, (scale * scale * sums[term][1]) - Vectors.SumOfSquares(wholes));
        return white with { Wholes = wholes, Shown = shown.Pack(), OthersFourths = fourths };
    }

    /// <summary>Γ·diag(factors)·Γ.</summary>
    private static Matrix Through(Shadow white, double[] factors)
    {
        Matrix rows = Matrix.Unpack(white.Shown, factors.Length, factors.Length);
        for (int k = 0; k < factors.Length; k++)
        {
            Vectors.Scale(rows.Row(k), Math.Sqrt(factors[k]));
        }

        return factors.Length == 0 ? rows : GramSum.Of(rows);
    }

    private sealed class ByCluster(
        Sandwich sandwich,
        Grouping grouping,
        ErrorVariances variances,
        int terms,
        int clusters
    ) : IRowSums<ByCluster>
    {
        private readonly int[] scratch = new int[sandwich.Layout.Longest];

        public double[][] Wholes { get; } = [.. Enumerable.Range(0, terms).Select(_ => new double[clusters])];

        public void Add(WeightedRows rows)
        {
            for (int unit = rows.First; unit < rows.End; unit++)
            {
                ReadOnlySpan<int> groups = grouping.OfRows(sandwich.Layout, unit, scratch);
                ReadOnlySpan<double> roots = rows.Roots(rows.Of(unit));
                for (int term = 0; term < terms; term++)
                {
                    ReadOnlySpan<double> weights = rows.Weights(term, rows.Of(unit));
                    double[] wholes = Wholes[term];
                    for (int row = 0; row < groups.Length; row++)
                    {
                        wholes[groups[row]] += weights[row] * weights[row] * variances.OfRow(roots[row]);
                    }
                }
            }
        }

        public ByCluster Absorb(ByCluster other)
        {
            foreach ((double[] own, double[] more) in Wholes.Zip(other.Wholes))
            {
                Vectors.Add(own, more);
            }

            return this;
        }
    }
}
