using System.Numerics;
using System.Runtime.CompilerServices;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Standardises each ρ² by its exact mean and variance given both units' regressors. With Qᵢ a basis of
/// unit i's centred regressors and C = Qᵢ'Qⱼ, tr MᵢMⱼ = mᵢ + mⱼ − (T − 1) + ‖C‖², and tr (MᵢMⱼ)² has ‖CC'‖² in its place.
/// </summary>
internal static class AdjustedLm
{
    public static TestDefinition Definition { get; } =
        new("lm_adj", "Bias-adjusted LM test", "Pesaran, Ullah and Yamagata (2008)", Run)
        {
            Assumptions = "Strictly exogenous regressors; normal errors, independent over time.",
            Note = "It uses a regression for each unit, whatever the fit's model.",
            Needs = Needs.Balance | Needs.UnitRegressions,
            Weakness = LagrangeMultiplier.Weaknesses,
            FewestPeriods = 3,
        };

    private static Outcome Run(FitAnalysis analysis, TestOptions options)
    {
        int p = analysis.Shape.Regressors,
            periods = analysis.Shape.Periods;
        if (periods - p - 1 < 2)
        {
            throw new NotApplicableException(
                $"needs at least {p + 3} periods for {Phrase.Count(p, "regressor")}, and the panel has {periods}"
            );
        }

        // The p² products of a tile should stay in cache together.
        var tiles = new PairTiles(
            analysis.Residuals,
            p <= 2 ? Products.Tile
                : p <= 6 ? Products.Tile / 2
                : Products.Tile / 4
        );
        Budget.Require(
            (9.0 * p * periods * analysis.Shape.Units) + (10.0 * p * p * tiles.Width * tiles.Width * Work.Threads),
            "The bias-adjusted LM test"
        );
        Bases[] bases = tiles.Pack((first, end) => Bases.Of(analysis, first, end, tiles.Width));
        double sum = tiles.Reduce(
            () => 0.0,
            (total, tile) => total + Sum(tile, bases[tile.Top / tiles.Width], bases[tile.Left / tiles.Width], periods),
            (a, b) => a + b,
            scratch: BasisOverlap.Scratch(p)
        );
        return new(sum / Math.Sqrt(analysis.Shape.Pairs))
        {
            // Each pair is standardised exactly, but regressors that look alike correlate the pairs that share a unit.
            NullMoments = (
                0,
                Math.Sqrt(1 + (2 * analysis.Shape.Units * analysis.Checks.OwnRegressions / (periods - 1)))
            ),
            Warnings = LaggedResponse.IsIn(analysis.Data) && options.Resamples == 0 ? [DynamicBias.NotExogenous] : [],
        };
    }

    /// <summary>
    /// One pair's standardised term. With mᵢ, mⱼ the units' residual degrees of freedom, mᵢmⱼρ² has mean a = tr MᵢMⱼ and
    /// second moment 3mᵢmⱼ(a² + 2b)/((mᵢ + 2)(mⱼ + 2)), where b = tr (MᵢMⱼ)².
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Term(
        Vector<double> rho,
        Vector<double> mi,
        Vector<double> mj,
        Vector<double> a,
        Vector<double> b
    )
    {
        Vector<double> two = new(2),
            variance = (3 * mi * mj * ((a * a) + (two * b)) / ((mi + two) * (mj + two))) - (a * a);

        // Residual spaces at right angles leave ρ no freedom: the pair adds nothing.
        return Vectors.Where(variance, above: 1e-20, ((mi * mj * rho * rho) - a) / Vector.SquareRoot(variance));
    }

    private static double Sum(PairTile tile, Bases rows, Bases columns, int periods)
    {
        (Matrix normOfC, Matrix normOfSquare) = BasisOverlap.Norms(rows.Vectors, columns.Vectors, tile.Scratch);
        Span<Vector<double>> rho = Vectors.Lanes(tile.Correlations.Cells),
            overlaps = Vectors.Lanes(tile.Overlaps.Cells),
            c = Vectors.Lanes(normOfC.Cells),
            square = Vectors.Lanes(normOfSquare.Cells),
            mj = Vectors.Lanes(columns.Freedom);
        Vector<double> total = default;
        for (int i = 0, stride = tile.Correlations.Stride / Vectors.Width; i < rows.Freedom.Length; i++)
        {
            var mi = new Vector<double>(rows.Freedom[i]);
            for (int j = 0, pair = i * stride; j < mj.Length; j++, pair++)
            {
                Vector<double> common = mi + mj[j] - new Vector<double>(periods - 1);
                total += Vectors.Where(
                    overlaps[pair],
                    above: 0,
                    Term(rho[pair], mi, mj[j], common + c[pair], common + square[pair])
                );
            }
        }

        return Vector.Sum(total);
    }

    /// <summary>
    /// For one tile: a matrix for each basis vector with a unit in each column, and each unit's residual degrees of
    /// freedom.
    /// </summary>
    private sealed record Bases(Matrix[] Vectors, double[] Freedom)
    {
        public static Bases Of(FitAnalysis analysis, int first, int end, int width)
        {
            int periods = analysis.Shape.Periods;
            var bases = new Bases(
                [.. Enumerable.Range(0, analysis.Shape.Regressors).Select(_ => new Matrix(periods, width))],
                new double[width]
            );
            var basis = new UnitBasis(analysis.Data.Regressors, periods);
            for (int unit = first; unit < end; unit++)
            {
                basis.Build(analysis.Data, analysis.PanelUnit(unit));
                bases.Freedom[unit - first] = periods - 1 - basis.Rank;
                for (int k = 0; k < basis.Rank; k++)
                {
                    bases.Vectors[k].SetColumn(unit - first, basis[k]);
                }
            }

            return bases;
        }
    }
}
