using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The means of the units' own coefficients, and their spread (Pesaran and Smith 1995). A coefficient counts the units that have it.</summary>
internal sealed class SlopeSpread
{
    private readonly Layout layout;
    private readonly double[][] slopes;
    private readonly double[] counts;

    public SlopeSpread(Estimate estimate, Layout layout)
    {
        this.layout = layout;
        slopes =
        [
            .. estimate.Names.Select(
                (_, term) => estimate.Coefficients.Slice(term * layout.Units, layout.Units).ToArray()
            ),
        ];
        counts = [.. slopes.Select(all => (double)all.Count(double.IsFinite))];
        double[] sums = [.. slopes.Select(all => all.Where(double.IsFinite).Sum())];
        layout.Peers.Total("unit slopes", counts, sums);
        Means = [.. sums.Zip(counts, (sum, count) => count < 2 ? double.NaN : sum / count)];
        Deviations =
        [
            .. slopes.Select(
                (all, term) =>
                    Array.ConvertAll(all, slope => double.IsFinite(slope - Means[term]) ? slope - Means[term] : 0)
            ),
        ];
    }

    public double[] Means { get; }

    /// <summary>For each term, each unit's from the mean; 0 if it has none.</summary>
    public double[][] Deviations { get; }

    /// <summary>Their covariance over n.</summary>
    public Covariance ByUnit()
    {
        var scaled = new Matrix(layout.Units, Means.Length);
        foreach (int term in Enumerable.Range(0, Means.Length).Where(term => counts[term] >= 2))
        {
            double scale = Math.Sqrt(counts[term] * (counts[term] - 1));
            scaled.SetColumn(term, Array.ConvertAll(Deviations[term], deviation => deviation / scale));
        }

        Matrix covariance = GramSum.Of(scaled);
        layout.Peers.Total("spread of unit slopes", covariance.Storage);
        int fewest = (int)counts.Where(count => count >= 2).DefaultIfEmpty(layout.Whole.Units).Min();
        return MeanGroup.Describe(covariance, fewest) with
        {
            Freedoms = Array.ConvertAll(counts, count => Math.Max(1, count - 1)),
        };
    }

    /// <summary>CR2 for a mean: a group with the share p of the units has its total scaled by 1/√(1 − p).</summary>
    public Covariance ByGroup(Grouping grouping)
    {
        if (!grouping.HoldsUnits)
        {
            throw new PanelException(
                $"The units' own slopes can be clustered only by groups of whole units, and {Phrase.Quote(grouping.Name)} cuts through them."
            );
        }

        int groups = grouping.Count(layout);
        var totals = new Matrix(groups, Means.Length);
        double[] freedoms = new double[Means.Length];
        for (int term = 0; term < Means.Length; term++)
        {
            double[] shares = new double[groups];
            foreach (int unit in Enumerable.Range(0, layout.Units).Where(unit => double.IsFinite(slopes[term][unit])))
            {
                shares[grouping.OfUnit(unit)] += 1 / counts[term];
                totals[grouping.OfUnit(unit), term] += Deviations[term][unit] / counts[term];
            }

            bool spread = shares.Count(share => share > 0) > 1;
            for (int group = 0; group < groups; group++)
            {
                totals[group, term] *= spread ? 1 / Math.Sqrt(1 - shares[group]) : 0;
            }

            double[] odds = Array.ConvertAll(shares, share => share * share / (1 - share));
            freedoms[term] = spread
                ? 1 / (Vectors.SumOfSquares(shares) + Math.Pow(odds.Sum(), 2) - Vectors.SumOfSquares(odds))
                : 1;
        }

        string description = $"{MeanGroup.Description}, {Covariances.ClusteredBy(grouping)}";
        return new(GramSum.Of(totals), groups - 1, description, groups - 1) { Freedoms = freedoms };
    }
}
