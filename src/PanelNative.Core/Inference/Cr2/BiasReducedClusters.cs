using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// CR2 (Bell and McCaffrey 2002; Pustejovsky and Tipton 2018). Each cluster's weights a become w = (I − H)^(−1/2)a, with H
/// its block of the hat matrix, and the covariance is Σ(w'e)(w'e)'. The w'Mw of all pairs give Satterthwaite's law.
/// </summary>
internal sealed class BiasReducedClusters
{
    /// <summary>Of the clusters' coordinates on an absorber's columns: a gigabyte.</summary>
    private const long MostCells = 1 << 27;

    private readonly Sandwich sandwich;
    private readonly Projection projection;
    private readonly ClusterRows data;
    private readonly bool splitsUnits;

    /// <summary>How many terms of its own each unit has, if the clusters cut through the units.</summary>
    private readonly int splitTerms;

    private BiasReducedClusters(Sandwich sandwich, Grouping grouping)
    {
        (this.sandwich, projection) = (sandwich, new(sandwich.Regression, exact: true));
        int unitTerms = sandwich.Regression.Absorber?.Units.Count ?? (sandwich.Regression.Effects.HasUnits ? 1 : 0);
        splitTerms = grouping.HoldsUnits ? 0 : unitTerms;
        splitsUnits = splitTerms > 0;
        if (splitsUnits && sandwich.Regression.OwnTerms is not null)
        {
            throw new PanelException(
                $"Standard errors cr2 after CCE need clusters of whole units, and {Phrase.Quote(grouping.Name)} cuts through them. Use cluster or auto."
            );
        }

        int clusters = grouping.Count(sandwich.Layout);
        if (
            sandwich.Regression.Absorber is { } absorber
            && ((long)clusters * projection.Size > MostCells || absorber.Factor is null)
        )
        {
            throw new PanelException(
                $"Standard errors cr2 would take too long with {Phrase.Count(clusters, "cluster")} and {Phrase.Count(absorber.Shared.Width, "effect")} beyond the units' own. Use the default standard errors (se = auto), which correct for the same bias."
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

        // At the first row of each unit's part of a cluster: w's product with each of the unit's own terms.
        double[][] parts = [.. Enumerable.Range(0, splitTerms).Select(_ => new double[weights.Length])];
        double[] shown = new double[data.Count];
        Work.Ranges(
            data.Count,
            (long)weights.Length * projection.Regressors,
            (first, end) =>
            {
                ClusterHat hat = sandwich.Regression.Absorber is null
                    ? new PlainHat(sandwich, projection, data, splitsUnits)
                    : new AbsorbedHat(sandwich, projection, data, splitsUnits);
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
    private double Split(ClusterHat hat, double[] reduced, double[][] parts)
    {
        double squares = 0;
        for (int first = 0, end; first < reduced.Length && splitsUnits; first = end)
        {
            end = hat.EndOfUnit(first);
            int row = hat.Rows[first];
            for (int term = 0; term < parts.Length; term++)
            {
                parts[term][row] = hat.AlongUnitTerm(term, first, end, reduced);
                squares += parts[term][row] * parts[term][row];
            }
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
    private double ThroughUnits(Matrix coordinates, double[][] parts)
    {
        double gain = 0;
        Dictionary<int, double> shared = [];
        for (int cluster = 0; cluster < data.Count && splitsUnits; cluster++)
        {
            Progress.Poll();
            shared.Clear();
            foreach (double[] part in parts)
            {
                AddShared(cluster, part, shared);
            }

            shared.Remove(cluster);
            gain += shared.Sum(l =>
                l.Value * (l.Value + (2 * Vectors.Dot(coordinates.Row(cluster), coordinates.Row(l.Key))))
            );
        }

        return gain;
    }

    private void AddShared(int cluster, double[] parts, Dictionary<int, double> shared)
    {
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
    }
}
