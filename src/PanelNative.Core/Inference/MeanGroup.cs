using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Covariances from the spread of the units' own slopes, which hold whatever the errors' serial correlation.</summary>
internal static class MeanGroup
{
    private const string Description = "from the spread of the units' slopes";

    /// <summary>
    /// The means of the units' coefficients, and their covariance over n (Pesaran and Smith 1995). A coefficient counts the
    /// units that have it.
    /// </summary>
    public static (double[] Means, Covariance Covariance) OfUnitSlopes(Estimate estimate, Layout layout)
    {
        (int terms, int units) = (estimate.Names.Length, layout.Units);
        double[][] slopes =
        [
            .. Enumerable.Range(0, terms).Select(term => estimate.Coefficients.Slice(term * units, units).ToArray()),
        ];
        double[] counts = [.. slopes.Select(all => (double)all.Count(double.IsFinite))],
            sums = [.. slopes.Select(all => all.Where(double.IsFinite).Sum())];
        layout.Peers.Total("unit slopes", counts, sums);
        double[] means = [.. sums.Zip(counts, (sum, count) => count < 2 ? double.NaN : sum / count)];
        var deviations = new Matrix(units, terms);
        foreach (int term in Enumerable.Range(0, terms).Where(term => counts[term] >= 2))
        {
            double scale = Math.Sqrt(counts[term] * (counts[term] - 1));
            deviations.SetColumn(
                term,
                Array.ConvertAll(slopes[term], slope => double.IsFinite(slope) ? (slope - means[term]) / scale : 0)
            );
        }

        Matrix covariance = GramSum.Of(deviations);
        layout.Peers.Total("spread of unit slopes", covariance.Storage);
        int fewest = (int)counts.Where(count => count >= 2).DefaultIfEmpty(layout.Whole.Units).Min();
        return (
            means,
            Describe(covariance, fewest) with
            {
                Freedoms = Array.ConvertAll(counts, count => Math.Max(1, count - 1)),
            }
        );
    }

    /// <summary>
    /// For pooled slopes: (ΣQ)⁻¹Σgg'(ΣQ)⁻¹·n/(n − 1), with gᵢ = Qᵢ(bᵢ − b̄) (Pesaran 2006). That g is the unit's total score
    /// at the mean slopes b̄, so it needs no bᵢ, and short units count too.
    /// </summary>
    public static Covariance OfPooledSlopes(Sandwich sandwich)
    {
        Panel panel = sandwich.Regression.Panel;
        int units = sandwich.Headcount.Units;
        double[] means = OfUnitSlopes(
            UnitSlopes.Fit(panel, new double[panel.Layout.Rows]).Estimate,
            panel.Layout
        ).Means[1..];
        if (sandwich.Regression.Solution.Kept.Any(column => double.IsNaN(means[column])))
        {
            throw new NotApplicableException(
                "Standard errors mean_group need at least 2 units long enough for slopes of their own. Use unit instead."
            );
        }

        var atMeans = new Sandwich(sandwich.Regression, Array.ConvertAll(means, mean => double.IsNaN(mean) ? 0 : mean));
        return Describe(ClusterSums.Of(atMeans, Grouping.Unit).Squares.Scale(units / (units - 1.0)), units);
    }

    public static Covariance Describe(Matrix matrix, int units) =>
        new(matrix, units - 1, Description, units - 1)
        {
            Warnings = Covariances.IfFew(units, "unit", Covariances.FewClusters / 2, "Read the intervals as rough."),
        };
}
