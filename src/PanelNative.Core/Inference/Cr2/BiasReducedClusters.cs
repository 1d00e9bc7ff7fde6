using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// CR2 (Bell and McCaffrey 2002; Pustejovsky and Tipton 2018). Each cluster's weights a become w = (I − H)^(−1/2)a, with H
/// its block of the hat matrix, and the covariance is Σ(w'e)(w'e)'. The w'Mw of all pairs give Satterthwaite's law.
/// </summary>
internal sealed class BiasReducedClusters
{
    private readonly Sandwich sandwich;
    private readonly Projection projection;
    private readonly ClusterRows data;
    private readonly bool splitsUnits;

    private BiasReducedClusters(Sandwich sandwich, Grouping grouping)
    {
        (this.sandwich, projection) = (sandwich, new(sandwich.Regression, exact: true));
        splitsUnits = sandwich.Regression.Effects.HasUnits && !grouping.HoldsUnits;
        if (splitsUnits && sandwich.Regression.OwnTerms is not null)
        {
            throw new PanelException(
                $"Standard errors cr2 after CCE need clusters of whole units, and {Phrase.Quote(grouping.Name)} cuts through them. Use cluster or auto."
            );
        }

        data = new(sandwich, grouping);
    }

    public static (Matrix Covariance, Reach[] Reach) Of(Sandwich sandwich, Grouping grouping)
    {
        var clusters = new BiasReducedClusters(sandwich, grouping);
        var totals = new Matrix(clusters.data.Count, sandwich.Terms);
        var reach = new Reach[sandwich.Terms];
        foreach (int[] lot in Sandwich.Lots(sandwich.AllTerms, sandwich.Layout.Rows))
        {
            double[][] weights = ClusterRows.Weights(sandwich, lot);
            Work.For(lot.Length, k => reach[lot[k]] = clusters.Reduce(lot[k], weights[k], totals), "cr2");
        }

        return (GramSum.Of(totals), reach);
    }

    /// <summary>Writes one term's w'e among the <paramref name="totals"/>.</summary>
    private Reach Reduce(int term, double[] weights, Matrix totals)
    {
        var coordinates = new Matrix(data.Count, projection.Size);

        // At the first row of each unit's part of a cluster: Σw/√T, with T all of the unit's rows.
        double[] parts = new double[splitsUnits ? weights.Length : 0],
            shown = new double[data.Count];
        Work.Ranges(
            data.Count,
            (long)weights.Length * projection.Regressors,
            (first, end) =>
            {
                var hat = new ClusterHat(sandwich, projection, data, splitsUnits);
                InverseRoot.Product multiply = hat.Multiply;
                for (int cluster = first; cluster < end; cluster++)
                {
                    Progress.Poll(cluster);
                    hat.Rows = data[cluster];
                    double[] reduced = InverseRoot.Times(multiply, Pick(weights, hat.Rows));
                    totals[cluster, term] = Vectors.Dot(reduced, Pick(data.Residuals, hat.Rows));
                    hat.Coordinates(reduced, coordinates.Row(cluster));
                    shown[cluster] =
                        Vectors.SumOfSquares(reduced)
                        - Vectors.SumOfSquares(coordinates.Row(cluster))
                        - Split(hat, reduced, parts);
                }
            }
        );
        double squares = Vectors.SumOfSquares(shown) + BetweenClusters(coordinates) + ThroughUnits(coordinates, parts);
        return Reach.Of(Vectors.Sum(shown), squares, sandwich.Wholes[term]);
    }

    private static double[] Pick(double[] values, ReadOnlySpan<int> rows)
    {
        double[] picked = new double[rows.Length];
        for (int k = 0; k < rows.Length; k++)
        {
            picked[k] = values[rows[k]];
        }

        return picked;
    }

    /// <summary>Writes the cluster's parts, and gives their sum of squares.</summary>
    private double Split(ClusterHat hat, double[] reduced, double[] parts)
    {
        double squares = 0;
        for (int first = 0, end; first < reduced.Length && splitsUnits; first = end)
        {
            end = hat.EndOfUnit(first);
            int row = hat.Rows[first];
            parts[row] = Vectors.Sum(reduced.AsSpan(first..end)) / Math.Sqrt(sandwich.Layout.Length(data.UnitOf[row]));
            squares += parts[row] * parts[row];
        }

        return squares;
    }

    /// <summary>Σ(u_g·u_h)² over different clusters, from the smaller of the two Gram matrices.</summary>
    private static double BetweenClusters(Matrix coordinates)
    {
        Matrix narrow =
            coordinates.Rows < coordinates.Columns ? new(coordinates.Columns, coordinates.Rows) : coordinates;
        double own = 0;
        for (int cluster = 0; cluster < coordinates.Rows; cluster++)
        {
            own += Math.Pow(Vectors.SumOfSquares(coordinates.Row(cluster)), 2);
            if (narrow != coordinates)
            {
                narrow.SetColumn(cluster, coordinates.Row(cluster));
            }
        }

        return GramSum.SquaresOf(narrow) - own;
    }

    /// <summary>What that sum gains where two clusters share units, whose effects add l to u_g·u_h.</summary>
    private double ThroughUnits(Matrix coordinates, double[] parts)
    {
        double gain = 0;
        Dictionary<int, double> shared = [];
        for (int cluster = 0; cluster < data.Count && splitsUnits; cluster++)
        {
            Progress.Poll();
            shared.Clear();
            foreach (int row in data[cluster].Where(row => parts[row] != 0))
            {
                int start = sandwich.Layout.Start(data.UnitOf[row]),
                    end = start + sandwich.Layout.Length(data.UnitOf[row]);
                for (int other = start; other < end; other++)
                {
                    shared[data.GroupOf[other]] =
                        shared.GetValueOrDefault(data.GroupOf[other]) + (parts[row] * parts[other]);
                }
            }

            shared.Remove(cluster);
            gain += shared.Sum(l =>
                l.Value * (l.Value + (2 * Vectors.Dot(coordinates.Row(cluster), coordinates.Row(l.Key))))
            );
        }

        return gain;
    }
}
