using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// d'(V_within − V_random)⁻d for the difference d of the two fits' slopes, with classical covariances.
/// </summary>
internal static class Hausman
{
    /// <summary>An eigenvalue under this share of the within variances is rounding.</summary>
    private const double Rounding = 1e-10;

    public static TestDefinition Definition { get; } =
        new("hausman", "Hausman test", "Hausman (1978)", (analysis, _) => Run(AdjustedData.Of(analysis)))
        {
            Assumptions =
                "Independent errors of equal variance, so that random effects are efficient; strictly exogenous regressors.",
            Distribution = TestDefinition.ChiSquared,
            FewestUnits = 4,
            Weakness =
                Weakness.SerialCorrelation
                | Weakness.Heteroskedasticity
                | Weakness.DependentScores
                | Weakness.LaggedResponse,
            StrongPValue = Mundlak.ClassicalStrongPValue,
            Leads = _ => false,
        };

    private static Outcome Run(AdjustedData data)
    {
        Regression within = data.Within,
            random = RandomEffectsFamily.Regress(data.Panel);

        int[] shared = [.. within.Solution.Kept.Intersect(random.Solution.Kept)];
        double[][] Covariance(Regression fit) =>
            [
                .. shared
                    .Select(row =>
                        fit.Solution.Expand(fit.Solution.InverseColumn(Array.IndexOf(fit.Solution.Kept, row)))
                    )
                    .Select(all => Array.ConvertAll(shared, column => all[column] * fit.SumOfSquares / fit.Freedom)),
            ];
        (double[][] wide, double[][] narrow) = (Covariance(within), Covariance(random));
        double[] scales = [.. wide.Select((row, k) => Math.Sqrt(row[k]))];
        double[] gap =
        [
            .. shared.Select(
                (column, k) => (within.Solution.Slopes[column] - random.Solution.Slopes[column]) / scales[k]
            ),
        ];
        (double Value, double[] Vector)[] kept =
        [
            .. Eigen
                .All(Matrix.Of(gap.Length, (a, b) => (wide[a][b] - narrow[a][b]) / (scales[a] * scales[b])))
                .Where(pair => Math.Abs(pair.Value) > Rounding),
        ];
        if (kept.Length == 0)
        {
            throw new NotApplicableException("needs the two fits to differ, and here they are the same");
        }

        double form = kept.Sum(pair => Math.Pow(Vectors.Dot(pair.Vector, gap), 2) / pair.Value);
        return Outcome
            .ChiSquared(Math.Abs(form), kept.Length)
            .Warned(
                kept[^1].Value > 0
                    ? []
                    :
                    [
                        new(
                            "not_positive_definite",
                            $"The difference of the two covariances is not positive definite, so the statistic is not chi-squared{(form < 0 ? "; it came out negative, and its size is shown" : "")}.",
                            "Use mundlak."
                        ),
                    ]
            );
    }
}
