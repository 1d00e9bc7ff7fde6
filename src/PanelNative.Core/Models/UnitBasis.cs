using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// An orthonormal basis of one unit's regressors, by modified Gram–Schmidt. Reused from unit to unit.
/// </summary>
internal sealed class UnitBasis(int regressors, int longest)
{
    private readonly Matrix vectors = new(regressors + 1, longest);
    private readonly Triangle factor = new(regressors + 1);
    private readonly int[] sources = new int[regressors + 1];
    private int length;

    public int Rank { get; private set; }

    /// <summary>Where to write the next candidate before calling <see cref="Accept"/>.</summary>
    public Span<double> Candidate => vectors.Row(Rank)[..length];

    public ReadOnlySpan<double> this[int k] => vectors.Row(k)[..length];

    /// <summary>The regressor that brought in basis vector k.</summary>
    public int Source(int k) => sources[k];

    public void Reset(int periods) => (length, Rank) = (periods, 0);

    /// <summary>Forgets all but the first vectors.</summary>
    public void Keep(int rank) => Rank = rank;

    /// <summary>The basis of the unit's terms less their means; the intercept is left implicit.</summary>
    public void Build(Panel panel, int unit)
    {
        Reset(panel.Layout.Length(unit));
        for (int column = 0; column < regressors && Rank < length - 1; column++)
        {
            double mean = Vectors.Centre(panel.Term(column, unit, Candidate), Candidate);
            Accept(column, mean * mean * length);
        }
    }

    /// <summary>
    /// Adds the candidate unless the basis spans it. <paramref name="removedSquares"/> is what was taken out of it
    /// beforehand.
    /// </summary>
    public void Accept(int source, double removedSquares)
    {
        Span<double> candidate = Candidate,
            coordinates = factor.Cells.AsSpan(Rank * factor.Size, Rank + 1);
        double before = Vectors.SumOfSquares(candidate);
        Project(candidate, coordinates);
        double after = Rank == 0 ? before : Vectors.SumOfSquares(candidate);
        if (!LeastSquares.IsNegligible(after, before, before + removedSquares))
        {
            Vectors.Scale(candidate, 1 / (coordinates[Rank] = Math.Sqrt(after)));
            sources[Rank++] = source;
        }
    }

    /// <summary>
    /// Leaves the residual in <paramref name="values"/>, and the coordinates of the rest in
    /// <paramref name="coordinates"/>.
    /// </summary>
    public void Project(Span<double> values, Span<double> coordinates)
    {
        Progress.PollIfCostly((long)Rank * length);
        for (int k = 0; k < Rank; k++)
        {
            Vectors.AddScaled(values, this[k], -(coordinates[k] = Vectors.Dot(values, this[k])));
        }
    }

    /// <summary>Turns coordinates into the slopes of the regressors named by <see cref="Source"/>.</summary>
    public void ToSlopes(Span<double> coordinates) => factor.Solve(coordinates[..Rank]);
}
