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
    public static (double[] Means, Covariance Covariance) OfUnitSlopes(Estimate estimate, int units)
    {
        int terms = estimate.Names.Length,
            fewest = units;
        var deviations = new Matrix(units, terms);
        double[] means = new double[terms];
        for (int term = 0; term < terms; term++)
        {
            double[] all = estimate.Coefficients.Slice(term * units, units).ToArray(),
                known = Array.FindAll(all, double.IsFinite);
            double mean = means[term] = known.Length < 2 ? double.NaN : known.Average();
            if (known.Length >= 2)
            {
                deviations.SetColumn(
                    term,
                    Array.ConvertAll(
                        all,
                        slope =>
                            double.IsFinite(slope) ? (slope - mean) / Math.Sqrt(known.Length * (known.Length - 1.0)) : 0
                    )
                );
                fewest = Math.Min(fewest, known.Length);
            }
        }

        return (means, Describe(GramSum.Of(deviations), fewest));
    }

    /// <summary>
    /// For pooled slopes: (ΣQ)⁻¹Σgg'(ΣQ)⁻¹·n/(n − 1), with gᵢ = Qᵢ(bᵢ − b̄) (Pesaran 2006). That g is the unit's total score
    /// at the mean slopes b̄, so it needs no bᵢ, and short units count too.
    /// </summary>
    public static Covariance OfPooledSlopes(Sandwich sandwich)
    {
        Panel panel = sandwich.Regression.Panel;
        int units = panel.Layout.Units;
        double[] means = OfUnitSlopes(UnitSlopes.Fit(panel, new double[panel.Layout.Rows]).Estimate, units).Means[1..];
        if (sandwich.Regression.Solution.Kept.Any(column => double.IsNaN(means[column])))
        {
            throw new NotApplicableException(
                "Standard errors mean_group need at least 2 units long enough for slopes of their own. Use unit instead."
            );
        }

        Scores scores = Scores.Of(sandwich.Regression, Array.ConvertAll(means, mean => double.IsNaN(mean) ? 0 : mean));
        return Describe(sandwich.Around(scores.OfUnits).Scale(units / (units - 1.0)), units);
    }

    private static Covariance Describe(Matrix matrix, int units) =>
        new(matrix, units - 1, Description, units - 1)
        {
            Warnings = Covariances.IfFew(units, "unit", Covariances.FewClusters / 2, "Read the intervals as rough."),
        };
}
