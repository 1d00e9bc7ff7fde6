namespace PanelNative.Inference;

/// <summary>
/// One cluster's block H of the fit's hat matrix, with every effect in it, as products with vectors. If the clusters hold
/// whole units, the units' own terms are left out: no weights have any part along them.
/// </summary>
internal abstract class ClusterHat(Projection projection, ClusterRows data, bool splitsUnits)
{
    private readonly double[] multiples = new double[projection.Size];

    public ArraySegment<int> Rows { get; set; }

    protected ClusterRows Data => data;

    protected bool SplitsUnits => splitsUnits;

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

        AddEffectTotals(vector, coordinates[projection.Regressors..]);
        projection.ToCoordinates(coordinates);
    }

    public void Multiply(ReadOnlySpan<double> vector, Span<double> product)
    {
        ReadOnlySpan<int> rows = Rows;
        Coordinates(vector, multiples);
        projection.ToMultiples(multiples);
        for (int place = 0; place < rows.Length; place++)
        {
            double sum = 0;
            for (int k = 0; k < projection.Regressors; k++)
            {
                sum += data.Regressors[k][rows[place]] * multiples[k];
            }

            product[place] = sum;
        }

        AddEffects(vector, multiples.AsSpan(projection.Regressors), product);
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

    /// <summary>The product of one of a unit's own terms, of length 1, with a vector's places [first, end), which are that unit's.</summary>
    public abstract double AlongUnitTerm(int term, int first, int end, ReadOnlySpan<double> vector);

    /// <summary>Adds the products of the effects' columns with a vector less its units' own terms.</summary>
    protected abstract void AddEffectTotals(ReadOnlySpan<double> vector, Span<double> totals);

    /// <summary>Adds the effects' part of Hv, given these multiples of their columns.</summary>
    protected abstract void AddEffects(
        ReadOnlySpan<double> vector,
        ReadOnlySpan<double> multiples,
        Span<double> product
    );
}
