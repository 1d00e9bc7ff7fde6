using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>
/// Do the units' scores move together? That, and not dependence in the errors alone, is what makes clustering by unit
/// wrong. For each coefficient, this is the sum over pairs of units of the products of their centred scores.
/// </summary>
/// <param name="PValue">Of the strongest coefficient, corrected for their number.</param>
/// <param name="Excess">For it, how much the pairs add to the units' own squares, as a share.</param>
internal readonly record struct ScoreDependence(double PValue, double Excess)
{
    /// <summary>Later terms are as a rule dummies.</summary>
    private const int MostTerms = 12;

    public static ScoreDependence None { get; } = new(1, 0);

    public static ScoreDependence Of(Sandwich sandwich)
    {
        int[] terms =
        [
            .. Enumerable
                .Range(0, sandwich.Terms)
                .Skip(sandwich is { HasIntercept: true, Terms: > 1 } ? 1 : 0)
                .Take(MostTerms),
        ];
        ScoreDependence strongest = terms
            .Select(term => Of(sandwich.Scores, sandwich.Weights(term)))
            .DefaultIfEmpty(None)
            .MinBy(found => found.PValue);
        return strongest with { PValue = Tails.AnyOf(strongest.PValue, Math.Max(1, terms.Length)) };
    }

    private static ScoreDependence Of(Scores scores, double[] weights)
    {
        double[] Combine(Matrix byTerm)
        {
            double[] series = new double[byTerm.Columns];
            for (int term = 0; term < weights.Length; term++)
            {
                Vectors.AddScaled(series, byTerm.Row(term), weights[term]);
            }

            return series;
        }

        double own =
            Vectors.Dot(weights, scores.OfRows.Times(weights))
            - Vectors.Dot(weights, scores.OfUnitMeans.Times(weights));
        if (!(own > 0))
        {
            return None;
        }

        var columns = new Matrix(scores.Layout.Periods, scores.Sample.Columns);
        for (int row = 0; row < scores.Sample.Rows; row++)
        {
            Vectors.AddScaled(columns.Row(row % columns.Rows), scores.Sample.Row(row), weights[row / columns.Rows]);
        }

        Vectors.Scale(columns.Cells, Math.Sqrt(scores.Layout.Whole.Units / own));
        double excess = (Vectors.SumOfSquares(Combine(scores.CentredByPeriod)) / own) - 1,
            n = scores.Layout.Whole.Units;
        Matrix products = GramSum.Of(columns);
        try
        {
            return new(
                Tails.Normal(
                    PairedSum
                        .Of(excess * n / 2, n, (int)n, products, (i, j) => products[i, j] * products[i, j], 0)
                        .Statistic
                ),
                excess
            );
        }
        catch (NotApplicableException)
        {
            return None;
        }
    }
}
