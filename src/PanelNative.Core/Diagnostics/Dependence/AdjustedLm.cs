using System.Numerics;
using PanelNative.Models;
using PanelNative.Numerics;

namespace PanelNative.Diagnostics;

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

    private static Outcome Run(Evidence evidence, TestOptions options)
    {
        int p = evidence.Outline.Regressors,
            periods = evidence.Outline.Periods;
        if (periods - p - 1 < 2)
        {
            throw new NotApplicableException(
                $"needs at least {p + 3} periods for {Phrase.Count(p, "regressor")}, and the panel has {periods}"
            );
        }

        // The p² products of a tile should stay in cache together.
        var tiles = new PairTiles(
            evidence.Residuals,
            p <= 2 ? Products.Tile
                : p <= 6 ? Products.Tile / 2
                : Products.Tile / 4
        );
        Budget.Require(
            (9.0 * p * periods * evidence.Outline.Units) + (10.0 * p * p * tiles.Width * tiles.Width * Work.Threads),
            "The bias-adjusted LM test"
        );
        Bases[] bases = tiles.Pack((first, end) => Bases.Of(evidence, first, end, tiles.Width));
        double sum = tiles.Reduce(
            () => 0.0,
            (total, tile) => total + Sum(tile, bases[tile.Top / tiles.Width], bases[tile.Left / tiles.Width], periods),
            (a, b) => a + b,
            scratch: (p * p) + 3
        );
        return new(sum / Math.Sqrt(evidence.Outline.Pairs))
        {
            // Each pair is standardised exactly, but regressors that look alike correlate the pairs that share a unit.
            Drift = (0, Math.Sqrt(1 + (2 * evidence.Outline.Units * evidence.Checks.OwnRegressions / (periods - 1)))),
            Warnings = evidence.Data.Dynamic && options.Resamples == 0 ? [EffectWarnings.Dynamic] : [],
        };
    }

    private static double Sum(PairTile tile, Bases rows, Bases columns, int periods)
    {
        int p = rows.Vectors.Length;
        Matrix[] c = tile.Scratch;
        for (int k = 0; k < p * p; k++)
        {
            Products.Cross(rows.Vectors[k / p], columns.Vectors[k % p], c[k]);
        }

        Span<Vector<double>> entry = Vectors.Lanes(c[^1].Cells),
            traces = Vectors.Lanes(c[^2].Cells),
            squares = Vectors.Lanes(c[^3].Cells);
        traces.Clear();
        squares.Clear();
        for (int k = 0; k < p; k++)
        {
            for (int l = 0; l <= k; l++)
            {
                entry.Clear();
                for (int m = 0; m < p; m++)
                {
                    AddProducts(entry, Vectors.Lanes(c[(k * p) + m].Cells), Vectors.Lanes(c[(l * p) + m].Cells), 1);
                }

                AddProducts(squares, entry, entry, k == l ? 1 : 2);
                if (k == l)
                {
                    Vectors.AddScaled(c[^2].Cells, c[^1].Cells, 1);
                }
            }
        }

        Span<Vector<double>> correlations = Vectors.Lanes(tile.Correlations.Cells),
            overlaps = Vectors.Lanes(tile.Overlaps.Cells),
            freedom = Vectors.Lanes(columns.Freedom);
        Vector<double> total = default,
            two = new(2);
        for (int i = 0, stride = tile.Correlations.Stride / Vectors.Width; i < rows.Freedom.Length; i++)
        {
            var own = new Vector<double>(rows.Freedom[i]);
            for (int lane = 0, at = i * stride; lane < freedom.Length; lane++, at++)
            {
                Vector<double> common = own + freedom[lane] - new Vector<double>(periods - 1),
                    a = common + traces[at],
                    b = common + squares[at],
                    both = own * freedom[lane];
                Vector<double> variance =
                    (3 * both * ((a * a) + (two * b)) / ((own + two) * (freedom[lane] + two))) - (a * a);
                Vector<double> term = ((both * correlations[at] * correlations[at]) - a) / Vector.SquareRoot(variance);

                // Residual spaces at right angles leave ρ no freedom: the pair adds nothing.
                total +=
                    term
                    & Vector.AsVectorDouble(
                        Vector.GreaterThan(overlaps[at], default)
                            & Vector.GreaterThan(variance, new Vector<double>(1e-20))
                    );
            }
        }

        return Vector.Sum(total);
    }

    private static void AddProducts(
        Span<Vector<double>> target,
        Span<Vector<double>> x,
        Span<Vector<double>> y,
        double factor
    )
    {
        for (int k = 0; k < target.Length; k++)
        {
            target[k] = Vectors.MultiplyAdd(factor * x[k], y[k], target[k]);
        }
    }

    /// <summary>
    /// For one tile: a matrix for each basis vector with a unit in each column, and each unit's residual degrees of
    /// freedom.
    /// </summary>
    private sealed record Bases(Matrix[] Vectors, double[] Freedom)
    {
        public static Bases Of(Evidence evidence, int first, int end, int width)
        {
            int periods = evidence.Outline.Periods;
            var bases = new Bases(
                [.. Enumerable.Range(0, evidence.Outline.Regressors).Select(_ => new Matrix(periods, width))],
                new double[width]
            );
            var basis = new UnitBasis(evidence.Data.Regressors, periods);
            for (int unit = first; unit < end; unit++)
            {
                basis.Build(evidence.Data, evidence.PanelUnit(unit));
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
