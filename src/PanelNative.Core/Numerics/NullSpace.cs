namespace PanelNative.Numerics;

/// <summary>
/// The span of a positive semi-definite matrix's eigenvectors whose eigenvalues are under a floor. Its dimension costs
/// one elimination, and its basis another; no eigenvalue is computed.
/// </summary>
internal sealed class NullSpace(Matrix matrix, double floor)
{
    /// <summary>This share of the floor is added to the diagonal, which keeps rounding from making a pivot negative.</summary>
    private const double Ridge = 0.01;

    /// <summary>Of inverse iteration. Each shrinks what lies outside by the ratio of the eigenvalues, a million as a rule.</summary>
    private const int Steps = 3;

    public int Dimension { get; } = floor > 0 && double.IsFinite(floor) ? Cholesky.EigenvaluesBelow(matrix, floor) : 0;

    /// <summary>Orthonormal. It starts with the <paramref name="known"/> directions, which must be so too.</summary>
    public double[][] Basis(params double[][] known)
    {
        Triangle factor = Cholesky.Of(matrix, Ridge * floor);
        double[][] found = new double[Math.Max(0, Dimension - known.Length)][];
        Work.For(found.Length, k => found[k] = Iterate(factor, k));
        List<double[]> basis = [.. known];
        foreach (double[] direction in found)
        {
            Progress.Poll();
            Eigen.Orthonormalise(direction, basis);
            basis.Add(direction);
        }

        return [.. basis];
    }

    private double[] Iterate(Triangle factor, int start)
    {
        double[] direction = new double[factor.Size];
        new RandomSource(Settings.DefaultSeed, start, RandomSource.Purpose.Start).FillNormal(direction);
        for (int step = 0; step < Steps; step++)
        {
            factor.SolveTransposed(direction);
            factor.Solve(direction);
            Vectors.Scale(direction, floor);
        }

        return direction;
    }
}
