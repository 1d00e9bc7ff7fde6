using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Covariances from the spread of the units' own slopes, which hold whatever the errors' serial correlation.</summary>
internal static class MeanGroup
{
    public const string Description = "from the spread of the units' slopes";

    /// <summary>
    /// For pooled slopes: (ΣQ)⁻¹Σgg'(ΣQ)⁻¹·n/(n − 1), with gᵢ = Qᵢ(bᵢ − b̄) (Pesaran 2006). That g is the unit's total score
    /// at the mean slopes b̄, so it needs no bᵢ, and short units count too.
    /// </summary>
    public static Covariance OfPooledSlopes(RowInfluence influence)
    {
        Sandwich sandwich = influence.Rows(Covariances.MeanGroup);
        Panel panel = sandwich.Regression.Panel;
        int units = sandwich.Headcount.Units;
        double[] means = new SlopeSpread(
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
        return Describe(ClusterSums.ByUnit(atMeans).Squares.Scale(units / (units - 1.0)), units) with
        {
            Reach = influence.By(Grouping.Unit).Reach,
        };
    }

    public static Covariance Describe(Matrix matrix, int units) =>
        new(matrix, units - 1, Description, units - 1)
        {
            Warnings = Covariances.IfFew(units, "unit", Covariances.FewClusters / 2, "Read the intervals as rough."),
        };
}
