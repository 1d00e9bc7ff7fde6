using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace PanelNative.Numerics;

/// <summary>Eigenpairs of a positive semi-definite matrix, largest first.</summary>
internal static class Eigen
{
    private const int LargestDirect = 200;
    private const int StepsBetweenChecks = 20;

    // MathNet must not start threads of its own: they would ignore the thread setting.
    static Eigen() => MathNet.Numerics.Control.UseSingleThread();

    public static double[] Values(Matrix matrix) =>
        [.. Direct(matrix.Rows, (i, j) => matrix[i, j], matrix.Rows).Select(pair => pair.Value)];

    /// <summary>Of any symmetric matrix.</summary>
    public static (double Value, double[] Vector)[] All(Matrix matrix) =>
        Direct(matrix.Rows, (i, j) => matrix[i, j], matrix.Rows);

    public static (double Value, double[] Vector)[] Leading(Matrix matrix, int count) =>
        matrix.Rows <= LargestDirect ? Direct(matrix.Rows, (i, j) => matrix[i, j], count) : Lanczos(matrix, count);

    /// <summary>Of the symmetric matrix with this diagonal, and with the <paramref name="coupling"/> beside it.</summary>
    public static (double Value, double[] Vector)[] OfTridiagonal(
        List<double> diagonal,
        List<double> coupling,
        int count
    )
    {
        double OffDiagonal(int i, int j) => Math.Abs(i - j) == 1 ? coupling[Math.Min(i, j)] : 0;
        return Direct(diagonal.Count, (i, j) => i == j ? diagonal[i] : OffDiagonal(i, j), count);
    }

    private static (double Value, double[] Vector)[] Direct(int size, Func<int, int, double> cell, int count)
    {
        if (size > LargestDirect)
        {
            return [.. WideEigen.Of(Matrix.Of(size, cell).Mirror()).OrderByDescending(pair => pair.Value).Take(count)];
        }

        Evd<double> evd = DenseMatrix.Create(size, size, cell).Evd(Symmetricity.Symmetric);
        return
        [
            .. Enumerable
                .Range(0, size)
                .OrderByDescending(k => evd.EigenValues[k].Real)
                .Take(count)
                .Select(k => (evd.EigenValues[k].Real, evd.EigenVectors.Column(k).ToArray())),
        ];
    }

    /// <summary>
    /// Lanczos with full reorthogonalisation: a few hundred products instead of a cubic, uninterruptible solve.
    /// </summary>
    private static (double Value, double[] Vector)[] Lanczos(Matrix matrix, int count)
    {
        var random = new RandomSource(Settings.DefaultSeed, 0, RandomSource.Purpose.Start);
        List<double[]> basis = [];
        List<double> diagonal = [],
            coupling = [];
        double scale = matrix.Trace() / matrix.Rows;
        double[] next = new double[matrix.Rows];
        while (true)
        {
            Progress.Poll();
            if (basis.Count == 0 || coupling[^1] == 0)
            {
                random.FillNormal(next);
                Orthonormalise(next, basis);
            }

            basis.Add(next);
            next = matrix.Times(next);
            diagonal.Add(Vectors.Dot(next, basis[^1]));
            double length = Orthonormalise(next, basis);
            coupling.Add(length > 1e-13 * scale ? length : 0);
            bool exhausted = basis.Count == matrix.Rows;
            if (exhausted || (basis.Count > 2 * count && basis.Count % StepsBetweenChecks == 0))
            {
                var ritz = OfTridiagonal(diagonal, coupling, count);
                if (exhausted || ritz.All(pair => Math.Abs(coupling[^1] * pair.Vector[^1]) <= 1e-14 * ritz[0].Value))
                {
                    return [.. ritz.Select(pair => (pair.Value, Combine(basis, pair.Vector)))];
                }
            }
        }
    }

    public static double Orthonormalise(double[] vector, List<double[]> basis)
    {
        foreach (double[] earlier in basis.Concat(basis))
        {
            Vectors.AddScaled(vector, earlier, -Vectors.Dot(vector, earlier));
        }

        double length = Math.Sqrt(Vectors.SumOfSquares(vector));
        Vectors.Scale(vector, length > 0 ? 1 / length : 0);
        return length;
    }

    public static double[] Combine(List<double[]> basis, double[] weights)
    {
        double[] sum = new double[basis[0].Length];
        for (int k = 0; k < weights.Length; k++)
        {
            Vectors.AddScaled(sum, basis[k], weights[k]);
        }

        return sum;
    }
}
