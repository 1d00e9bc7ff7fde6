using PanelNative.Models;
using PanelNative.Numerics;

namespace PanelNative.Families;

/// <summary>
/// One unit's products of residuals, less what its own regression puts there. Uncorrelated errors with the variances S
/// leave residuals with the covariance MSM, where M = I − QQ' takes out the unit's mean and terms. S is estimated by
/// matching that matrix's diagonal to the squared residuals, and the other cells then have no bias. Reused from unit to unit.
/// </summary>
internal sealed class UnbiasedProducts(int mostTerms, int longest)
{
    private const double Tolerance = 1e-10;

    /// <summary>Q, and QQ'SQ, with a row for each of their columns.</summary>
    private readonly Matrix basis = new(mostTerms + 1, longest),
        mixed = new(mostTerms + 1, longest);

    private readonly double[] variances = new double[longest],
        leverages = new double[longest],
        misfits = new double[longest],
        direction = new double[longest],
        image = new double[longest],
        scratch = new double[longest];

    private int rank,
        length;

    /// <summary>Writes the product of each row and the one before it. The residuals must be free of the terms.</summary>
    public void WriteNeighbours(UnitBasis terms, ReadOnlySpan<double> residuals, Span<double> products)
    {
        Load(terms, residuals.Length);
        SolveVariances(residuals);
        Mix(variances);
        for (int t = 1; t < length; t++)
        {
            double expected = 0;
            for (int k = 0; k < rank; k++)
            {
                expected += basis[k, t] * (mixed[k, t - 1] - (basis[k, t - 1] * (variances[t] + variances[t - 1])));
            }

            products[t] = (residuals[t] * residuals[t - 1]) - expected;
        }
    }

    private Span<double> Row(Matrix matrix, int k) => matrix.Row(k)[..length];

    private void Load(UnitBasis terms, int rows)
    {
        (rank, length) = (terms.Rank + 1, rows);
        Row(basis, 0).Fill(1 / Math.Sqrt(length));
        Array.Fill(leverages, 1.0 / length);
        for (int k = 1; k < rank; k++)
        {
            terms[k - 1].CopyTo(Row(basis, k));
            for (int t = 0; t < length; t++)
            {
                leverages[t] += basis[k, t] * basis[k, t];
            }
        }
    }

    private void Mix(double[] diagonal)
    {
        Span<double> weighted = scratch.AsSpan(0, length);
        mixed.Cells.Clear();
        for (int k = 0; k < rank; k++)
        {
            Row(basis, k).CopyTo(weighted);
            Vectors.Multiply(weighted, diagonal.AsSpan(0, length));
            for (int other = 0; other < rank; other++)
            {
                Vectors.AddScaled(Row(mixed, k), Row(basis, other), Vectors.Dot(weighted, Row(basis, other)));
            }
        }
    }

    /// <summary>The diagonal of MSM, for S with this diagonal.</summary>
    private void Apply(double[] diagonal, Span<double> target)
    {
        Mix(diagonal);
        for (int t = 0; t < length; t++)
        {
            target[t] = (1 - (2 * leverages[t])) * diagonal[t];
        }

        for (int k = 0; k < rank; k++)
        {
            Vectors.Multiply(Row(mixed, k), Row(basis, k));
            Vectors.AddScaled(target, Row(mixed, k), 1);
        }
    }

    /// <summary>By conjugate gradients, which need no T × T matrix and cope with a row that is fitted exactly.</summary>
    private void SolveVariances(ReadOnlySpan<double> residuals)
    {
        Span<double> misfit = misfits.AsSpan(0, length),
            step = direction.AsSpan(0, length),
            change = image.AsSpan(0, length);
        Array.Clear(variances);
        residuals.CopyTo(misfit);
        Vectors.Multiply(misfit, residuals);
        misfit.CopyTo(step);
        double squares = Vectors.SumOfSquares(misfit),
            enough = Tolerance * Tolerance * squares;
        for (int round = 0; round < 3 * length && squares > enough; round++)
        {
            Apply(direction, change);
            double curvature = Vectors.Dot(step, change);
            if (!(curvature > 1e-14 * Vectors.SumOfSquares(step)))
            {
                return;
            }

            Vectors.AddScaled(variances.AsSpan(0, length), step, squares / curvature);
            Vectors.AddScaled(misfit, change, -squares / curvature);
            double remaining = Vectors.SumOfSquares(misfit);
            Vectors.Scale(step, remaining / squares);
            Vectors.AddScaled(step, misfit, 1);
            squares = remaining;
        }
    }
}
