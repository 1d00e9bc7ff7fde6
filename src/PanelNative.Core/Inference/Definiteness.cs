using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>What to do about a covariance that is not positive definite.</summary>
internal static class Definiteness
{
    /// <summary>A variance under this share of the classical one is rounding.</summary>
    private const double Vanished = 1e-14;

    private const int LargestChecked = 200;

    /// <summary>The matrix to use, which of its variances can be, and the warnings.</summary>
    public static (Matrix Matrix, bool[] Usable, PanelWarning[] Warnings) Check(
        Covariance covariance,
        double[] classical,
        Func<int, string> name,
        IEnumerable<int> places
    )
    {
        (Matrix matrix, List<PanelWarning> warnings, int[] terms) = (covariance.Matrix, [], [.. places]);
        if (covariance.Rank < terms.Length)
        {
            warnings.Add(
                new(
                    "not_positive_definite",
                    $"The covariance has rank {Phrase.Whole((long)covariance.Rank)} at most, for {terms.Length} coefficients, so it is not positive definite.",
                    "Test several coefficients only with PanelNative's own Wald test: panel_wald() in R, or wald() in Python."
                )
            );
        }
        else if (
            classical[0] > 0
            && terms.Length <= LargestChecked
            && Relative(matrix, classical) is var relative
            && Eigen.Values(relative)[^1] < -1e-10 * Math.Abs(relative.Trace())
        )
        {
            bool repaired = matrix.Diagonal().Any(variance => variance < 0);
            matrix = repaired ? WithoutNegativePart(relative, classical) : matrix;
            warnings.Add(
                new(
                    "not_positive_definite",
                    "The covariance is not positive definite, which clustering two ways allows."
                        + (repaired ? " A variance was negative, so the negative eigenvalues were set to 0." : ""),
                    "Use the default standard errors (se = auto), or cluster one way."
                )
            );
        }

        bool Sees(int place) => !(covariance.Reach.Value?[place].Share < covariance.SmallestShare);
        bool[] usable = [.. matrix.Diagonal().Select((variance, k) => variance > Vanished * classical[k] && Sees(k))];
        if (terms.Where(place => !usable[place]).ToArray() is { Length: > 0 } lost)
        {
            warnings.Add(
                new(
                    "zero_variance",
                    $"This method gives no variance for {Phrase.Some(lost.Select(place => Phrase.Quote(name(place))), lost.Length)}, so there is no standard error. The residuals sum to zero just where it needs them, as they do for a dummy that lives in one period or one cluster.",
                    "Use the default standard errors (se = auto). If they have none either, this design cannot show the error."
                )
            );
        }

        return (matrix, usable, [.. warnings]);
    }

    /// <summary>In units of the classical standard errors, so that the regressors' own units do not matter.</summary>
    private static Matrix Relative(Matrix matrix, double[] classical) =>
        Matrix.Of(matrix.Rows, (a, b) => matrix[a, b] / Math.Sqrt(classical[a] * classical[b]));

    /// <summary>Cameron, Gelbach and Miller (2011).</summary>
    private static Matrix WithoutNegativePart(Matrix relative, double[] classical)
    {
        (double Value, double[] Vector)[] pairs = Eigen.Leading(relative, relative.Rows);
        return Matrix.Of(
            relative.Rows,
            (a, b) =>
                pairs.Sum(pair => Math.Max(0, pair.Value) * pair.Vector[a] * pair.Vector[b])
                * Math.Sqrt(classical[a] * classical[b])
        );
    }
}
