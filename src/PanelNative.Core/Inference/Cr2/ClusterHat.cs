using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// One cluster's block H of the fit's hat matrix, with every effect in it, as products with vectors. If the clusters hold
/// whole units, the units' own terms are left out: no weights have any part along them.
/// </summary>
internal sealed class ClusterHat(Sandwich sandwich, Projection projection, ClusterRows data, bool splitsUnits)
{
    private readonly Layout layout = sandwich.Layout;
    private readonly bool hasUnits = sandwich.Regression.Effects.HasUnits;
    private readonly double[] multiples = new double[projection.Size];

    public ArraySegment<int> Rows { get; set; }

    /// <summary>The u of <see cref="Projection"/>, for a vector on the cluster's rows.</summary>
    public void Coordinates(ReadOnlySpan<double> vector, Span<double> coordinates)
    {
        ReadOnlySpan<int> rows = Rows;
        coordinates.Clear();
        for (int k = 0; k < projection.Regressors; k++)
        {
            double[] regressor = data.Regressors[k];
            double sum = 0;
            for (int place = 0; place < rows.Length; place++)
            {
                sum += regressor[rows[place]] * vector[place];
            }

            coordinates[k] = sum;
        }

        Span<double> byPeriod = coordinates[projection.Regressors..];
        for (int place = 0; place < rows.Length && projection.Periods > 0; place++)
        {
            byPeriod[data.PeriodOf[rows[place]]] += vector[place];
        }

        for (int first = 0, end; first < rows.Length && splitsUnits && projection.Periods > 0; first = end)
        {
            end = EndOfUnit(first);
            int unit = data.UnitOf[rows[first]];
            double mean = Vectors.Sum(vector[first..end]) / layout.Length(unit);
            foreach (int period in layout.PeriodsOf(unit))
            {
                byPeriod[period] -= mean;
            }
        }

        projection.ToCoordinates(coordinates);
    }

    public void Multiply(ReadOnlySpan<double> vector, Span<double> product)
    {
        ReadOnlySpan<int> rows = Rows;
        Coordinates(vector, multiples);
        projection.ToMultiples(multiples);
        ReadOnlySpan<double> byPeriod = multiples.AsSpan(projection.Regressors);
        for (int place = 0; place < rows.Length; place++)
        {
            double sum = byPeriod.IsEmpty ? 0 : byPeriod[data.PeriodOf[rows[place]]];
            for (int k = 0; k < projection.Regressors; k++)
            {
                sum += data.Regressors[k][rows[place]] * multiples[k];
            }

            product[place] = sum;
        }

        for (int first = 0, end; first < rows.Length && hasUnits; first = end)
        {
            end = EndOfUnit(first);
            int unit = data.UnitOf[rows[first]];
            double total = splitsUnits ? Vectors.Sum(vector[first..end]) : 0;
            foreach (int period in byPeriod.IsEmpty ? [] : layout.PeriodsOf(unit))
            {
                total -= byPeriod[period];
            }

            Vectors.Affine(product[first..end], product[first..end], 0, -total / layout.Length(unit), 1);
        }
    }

    /// <summary>Where the rows of the unit that starts at this place end.</summary>
    public int EndOfUnit(int first)
    {
        ReadOnlySpan<int> rows = Rows;
        int end = first + 1;
        while (end < rows.Length && data.UnitOf[rows[end]] == data.UnitOf[rows[first]])
        {
            end++;
        }

        return end;
    }
}
