using PanelNative.Numerics;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Tests that the units' covariance matrix is a multiple of the identity. G = E'E, with each unit centred but not
/// scaled.
/// </summary>
internal static class SphericityTests
{
    public static TestDefinition John { get; } =
        new(
            "john",
            "John's test for dependence or heteroskedasticity",
            "Baltagi, Feng and Kao (2011)",
            (analysis, _) =>
            {
                double n = analysis.Shape.Units,
                    t = analysis.Shape.Periods,
                    trace = analysis.Covariances.Sums.Products.Diagonal.Sum();
                double u = (n * analysis.Covariances.TraceOfSquare / (trace * trace)) - 1;
                return new((((t * u) - n) / 2) - 0.5 - (n / (2 * (t - 1))));
            }
        )
        {
            Assumptions = "Fixed effects; normal errors, independent over time.",
            Note = "A rejection does not say whether the cause is dependence or heteroskedasticity.",
            Needs = Needs.Balance,
            Weakness = Weakness.Squares | Weakness.Heteroskedasticity | Weakness.HeavyTails,
            FewestPeriods = 3,
        };

    public static TestDefinition Unbiased { get; } =
        John with
        {
            Id = "ju",
            Name = "John's test, allowing non-normal errors",
            Reference = "Baltagi, Kao and Peng (2014)",
            Assumptions = "Fixed effects; errors independent over time, of any distribution.",
            Weakness = Weakness.Squares | Weakness.Heteroskedasticity,
            FewestPeriods = 4,
            Run = (analysis, _) =>
            {
                // Centred rows make G1 = 0, so G's row sums without the diagonal are minus the diagonal.
                double[] diagonal = analysis.Covariances.Sums.Products.Diagonal;
                double n = analysis.Shape.Units,
                    t = analysis.Shape.Periods,
                    trace = diagonal.Sum(),
                    diagonalSquares = Vectors.SumOfSquares(diagonal);
                double s1 = -trace,
                    s2 = analysis.Covariances.TraceOfSquare - diagonalSquares,
                    s3 = diagonalSquares - s2,
                    s4 = (s1 * s1) - (4 * s3) - (2 * s2);
                double p2 = t * (t - 1),
                    p3 = p2 * (t - 2),
                    p4 = p3 * (t - 3);
                double r1 = (trace / t) - (s1 / p2),
                    r2 = (s2 / p2) - (2 * s3 / p3) + (s4 / p4);
                return new(t / 2 * ((n * r2 / (r1 * r1)) - 1));
            },
        };
}
