namespace PanelNative.Numerics;

/// <summary>(I − H)^(−1/2)v for a symmetric H with eigenvalues from 0 to 1 that is known only by its products. Where I − H is singular, this is the pseudo-inverse's root.</summary>
internal static class InverseRoot
{
    public delegate void Product(ReadOnlySpan<double> vector, Span<double> product);

    /// <summary>An eigenvalue of I − H under this is 0.</summary>
    private const double Singular = 1e-9;

    private const double Tolerance = 1e-12;

    /// <summary>The series is given up once a term is more than this share of the one before.</summary>
    private const double SlowSeries = 0.05;

    public static double[] Times(Product hat, double[] vector)
    {
        double length = Math.Sqrt(Vectors.SumOfSquares(vector));
        return length == 0 ? vector : BySeries(hat, vector, length) ?? ByLanczos(hat, vector, length);
    }

    /// <summary>The binomial series, which needs a term or two for a cluster among very many. Null if it is slow.</summary>
    private static double[]? BySeries(Product hat, double[] vector, double length)
    {
        double[] sum = [.. vector],
            power = [.. vector],
            next = new double[vector.Length];
        double coefficient = 1,
            size = length;
        for (int order = 1; size > Tolerance * length; order++)
        {
            hat(power, next);
            double nextSize = Math.Sqrt(Vectors.SumOfSquares(next));
            if (nextSize > SlowSeries * size)
            {
                return null;
            }

            coefficient *= (order - 0.5) / order;
            Vectors.AddScaled(sum, next, coefficient);
            (power, next, size) = (next, power, nextSize);
        }

        return sum;
    }

    /// <summary>It is exact after as many steps as H has distinct eigenvalues, and nearly so after a few.</summary>
    private static double[] ByLanczos(Product hat, double[] vector, double length)
    {
        const int StepsBetweenChecks = 6;
        List<double[]> basis = [Array.ConvertAll(vector, value => value / length)];
        List<double> diagonal = [],
            coupling = [];
        double[] before = [];
        while (true)
        {
            Progress.Poll();
            double[] next = new double[vector.Length];
            hat(basis[^1], next);
            diagonal.Add(Vectors.Dot(next, basis[^1]));
            coupling.Add(Eigen.Orthonormalise(next, basis));
            bool exhausted = coupling[^1] < Tolerance || basis.Count == vector.Length;
            if (exhausted || basis.Count % StepsBetweenChecks == 0)
            {
                double[] weights = InBasis(diagonal, coupling),
                    change = [.. weights];
                Vectors.AddScaled(change.AsSpan(0, before.Length), before, -1);
                if (exhausted || (before.Length > 0 && Vectors.Magnitude(change) < Singular))
                {
                    return Eigen.Combine(basis, Array.ConvertAll(weights, weight => weight * length));
                }

                before = weights;
            }

            basis.Add(next);
        }
    }

    private static double[] InBasis(List<double> diagonal, List<double> coupling)
    {
        double[] weights = new double[diagonal.Count];
        foreach ((double value, double[] direction) in Eigen.OfTridiagonal(diagonal, coupling, diagonal.Count))
        {
            Vectors.AddScaled(weights, direction, 1 - value > Singular ? direction[0] / Math.Sqrt(1 - value) : 0);
        }

        return weights;
    }
}
