using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// One cluster period by period: how many rows it has, and their mean residual, regressors and weights a. In a weighted
/// fit a row counts as its weight, the means are of the rows as the user has them, and the last is of their variances.
/// </summary>
internal sealed class ClusterPath(long key, Matrix sums, int regressors, bool weighted)
{
    private const int Counts = 0,
        ResidualRow = 1,
        FirstRegressor = 2;

    private double? roughness;

    public long Key => key;

    public ReadOnlySpan<double> Rows => sums.Row(Counts);

    public ReadOnlySpan<double> Residuals => sums.Row(ResidualRow);

    /// <summary>Its mean number of rows in the periods that it has; with weights, the precision of its mean residual.</summary>
    public double Size =>
        Vectors.Sum(Rows) / (weighted ? Vectors.Sum(sums.Row(sums.Rows - 1)) : Rows.Length - Rows.Count(0.0));

    /// <summary>The mean square of the changes in its <see cref="Residuals"/> from each of those periods to the next.</summary>
    public double Roughness => roughness ??= MeanSquaredChange();

    /// <summary>The mean square of its <see cref="Residuals"/>, without their part along a probe, if one is given.</summary>
    public double Noise(ReadOnlySpan<double> probe = default)
    {
        double along = probe.IsEmpty ? 0 : Math.Pow(Vectors.Dot(probe, Residuals), 2) / Vectors.SumOfSquares(probe);
        return (Vectors.SumOfSquares(Residuals) - along) / (Rows.Length - Rows.Count(0.0));
    }

    public ReadOnlySpan<double> Regressor(int k) => sums.Row(FirstRegressor + k);

    /// <summary>The period totals of the weights of the term in this place.</summary>
    public double[] Profile(int place)
    {
        double[] totals = [.. sums.Row(FirstRegressor + regressors + place)];
        Vectors.Multiply(totals, Rows);
        return totals;
    }

    /// <summary>Of some clusters that hold whole units. Shards gather the <paramref name="most"/> of least key.</summary>
    public static ClusterPath[] Of(Sandwich sandwich, Grouping grouping, int[] clusters, int[] terms, int most)
    {
        (Layout layout, int regressors) = (sandwich.Layout, sandwich.Projection.Regressors);
        ErrorVariances? variances = sandwich.Variances;
        int height = FirstRegressor + regressors + terms.Length + (variances is null ? 0 : 1);
        Dictionary<int, int> places = clusters.Index().ToDictionary(one => one.Item, one => one.Index);
        Matrix columns = sandwich
            .Reduce(
                terms,
                (long)height * layout.Periods * clusters.Length,
                () => new Sums(sandwich, grouping, places, height, variances)
            )
            .Columns;
        Gathered all = layout.Peers.Gather("clusters' paths", clusters, columns, most);

        ClusterPath Open(long key, int place)
        {
            Matrix sums = Matrix.Unpack(all.Columns.Column(place), height, layout.Periods);
            double[] inverse = Array.ConvertAll(sums.Row(Counts).ToArray(), count => count > 0 ? 1 / count : 0);
            for (int row = ResidualRow; row < height; row++)
            {
                Vectors.Multiply(sums.Row(row), inverse);
            }

            return new(key, sums, regressors, variances is not null);
        }

        return [.. all.Keys.Select(Open)];
    }

    private double MeanSquaredChange()
    {
        double[] own = [.. Enumerable.Range(0, Rows.Length).Where(t => Rows[t] > 0).Select(t => Residuals[t])];
        return own.Zip(own.Skip(1), (before, after) => (after - before) * (after - before)).DefaultIfEmpty().Average();
    }

    private sealed class Sums(
        Sandwich sandwich,
        Grouping grouping,
        Dictionary<int, int> places,
        int height,
        ErrorVariances? variances
    ) : IRowSums<Sums>
    {
        private readonly double[] ones = [.. Enumerable.Repeat(1.0, sandwich.Layout.Longest)];

        /// <summary>A cluster to a column: the periods of the first quantity, then those of the second.</summary>
        public Matrix Columns { get; } = new(height * sandwich.Layout.Periods, places.Count);

        public void Add(WeightedRows rows)
        {
            int regressors = sandwich.Projection.Regressors;
            for (int unit = rows.First; unit < rows.End; unit++)
            {
                if (!places.TryGetValue(grouping.OfUnit(unit), out int place) || !sandwich.Counts(unit))
                {
                    continue;
                }

                Range own = rows.Of(unit);
                Add(unit, place, Counts, RootsOf(unit));
                if (variances is not null)
                {
                    Add(
                        unit,
                        place,
                        height - 1,
                        Array.ConvertAll(RootsOf(unit).ToArray(), root => root * variances.OfRow(root))
                    );
                }

                Add(unit, place, ResidualRow, rows.Residuals(own));
                for (int k = 0; k < regressors; k++)
                {
                    Add(unit, place, FirstRegressor + k, rows.Regressor(k, own));
                }

                for (int term = 0; term < rows.Terms; term++)
                {
                    Add(unit, place, FirstRegressor + regressors + term, rows.Weights(term, own));
                }
            }
        }

        public Sums Absorb(Sums other)
        {
            Columns.Add(other.Columns);
            return this;
        }

        private ReadOnlySpan<double> RootsOf(int unit) =>
            variances is null ? ones : sandwich.Layout.Slice(sandwich.Regression.Absorber!.Roots, unit);

        private void Add(int unit, int place, int quantity, ReadOnlySpan<double> values)
        {
            ReadOnlySpan<double> roots = RootsOf(unit);
            ReadOnlySpan<int> periods = sandwich.Layout.PeriodsOf(unit);
            for (int k = 0; k < periods.Length; k++)
            {
                Columns[(quantity * sandwich.Layout.Periods) + periods[k], place] += roots[k] * values[k];
            }
        }
    }
}
