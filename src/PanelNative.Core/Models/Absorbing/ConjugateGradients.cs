using System.Numerics;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Solves the equations of effects that do not nest, as when workers move between firms, by conjugate gradients with
/// the diagonal of S as preconditioner. Each lane of a vector carries one right-hand side, so they share their passes.
/// </summary>
internal sealed class ConjugateGradients : IEffectSolver
{
    private const int MostSteps = 10_000;

    /// <summary>Of the error in a swept column, as a share of its length.</summary>
    private const double Tolerance = 1e-10;

    private const int UsualSteps = 100,
        FewestJudged = 3;

    private readonly Absorber absorber;

    /// <summary>One over the diagonal of S; 0 for a column that the units' own terms leave nothing of.</summary>
    private readonly double[] preconditioner;
    private readonly Lazy<(long Rank, bool IsExact)> rank;

    public ConjugateGradients(Absorber absorber)
    {
        this.absorber = absorber;
        preconditioner = InverseDiagonal();
        rank = new(() => RankBound.Of(absorber, column => preconditioner[column] > 0));
    }

    public long Rank => rank.Value.Rank;

    public bool RankIsExact => rank.Value.IsExact;

    public double Cost => (double)UsualSteps * absorber.Layout.Rows * absorber.Shared.All.Length;

    public void Solve(double[][] totals, double[] squares)
    {
        var product = new NormalProduct(absorber);
        for (int first = 0; first < totals.Length; first += Vectors.Width)
        {
            Range lanes = first..Math.Min(totals.Length, first + Vectors.Width);
            Solve(product, totals[lanes], squares[lanes]);
        }
    }

    private static Vector<double> Ratio(Vector<double> active, Vector<double> above, Vector<double> below) =>
        Vectors.Where(active, 0, Vectors.Where(below, 0, above / below));

    /// <summary>
    /// Each step lowers the squared error by a known gain, so the latest gains add up to what the error was when they began
    /// (Hestenes and Stiefel 1952). The slower the progress, the more of them it takes to tell.
    /// </summary>
    private static bool HasConverged(List<Vector<double>> gains, int lane, double target)
    {
        int judged = Math.Max(FewestJudged, gains.Count / 10);
        return gains.Count >= judged && gains.TakeLast(judged).Sum(gain => gain[lane]) <= target;
    }

    private void Solve(NormalProduct product, double[][] totals, double[] squares)
    {
        int width = preconditioner.Length;
        Vector<double>[] solution = new Vector<double>[width],
            residual = new Vector<double>[width],
            direction = new Vector<double>[width];
        double[] active = new double[Vectors.Width];
        for (int column = 0; column < width; column++)
        {
            for (int lane = 0; lane < totals.Length; lane++)
            {
                residual[column] = residual[column].WithElement(lane, totals[lane][column]);
            }
        }

        active.AsSpan(0, totals.Length).Fill(1);
        List<Vector<double>> gains = [];
        Vector<double> before = default;
        while (true)
        {
            Vector<double> size = default;
            for (int column = 0; column < width; column++)
            {
                size += preconditioner[column] * residual[column] * residual[column];
            }

            for (int lane = 0; lane < totals.Length; lane++)
            {
                // Steps beyond an exact solution would only chase rounding.
                double target = Tolerance * Tolerance * squares[lane];
                active[lane] = size[lane] <= 1e-6 * target || HasConverged(gains, lane, target) ? 0 : active[lane];
            }

            if (!active.Contains(1))
            {
                break;
            }

            RequireSteps(gains.Count);
            Vector<double> turn = Ratio(new(active), size, before);
            for (int column = 0; column < width; column++)
            {
                direction[column] = (preconditioner[column] * residual[column]) + (turn * direction[column]);
            }

            gains.Add(size * Step(product, direction, size, new(active), solution, residual));
            before = size;
        }

        for (int lane = 0; lane < totals.Length; lane++)
        {
            for (int column = 0; column < width; column++)
            {
                totals[lane][column] = solution[column][lane];
            }
        }
    }

    /// <summary>Moves the active lanes to the least error along their direction, and gives the step's length.</summary>
    private static Vector<double> Step(
        NormalProduct product,
        Vector<double>[] direction,
        Vector<double> size,
        Vector<double> active,
        Vector<double>[] solution,
        Vector<double>[] residual
    )
    {
        Vector<double>[] change = product.Times(direction);
        Vector<double> curvature = default;
        for (int column = 0; column < change.Length; column++)
        {
            curvature += direction[column] * change[column];
        }

        Vector<double> step = Ratio(active, size, curvature);
        for (int column = 0; column < change.Length; column++)
        {
            solution[column] += step * direction[column];
            residual[column] -= step * change[column];
        }

        return step;
    }

    private static void RequireSteps(int taken)
    {
        if (taken >= MostSteps)
        {
            throw new PanelException(
                $"Absorbing the effects did not converge in {Phrase.Whole(MostSteps)} iterations. Their groups are linked too thinly, or the weights differ too much. Absorb fewer or coarser effects, or keep the rows of a well-connected set."
            );
        }
    }

    private double[] InverseDiagonal()
    {
        (Layout layout, SharedTerms shared, UnitTerms units) = (absorber.Layout, absorber.Shared, absorber.Units);
        double[] squares = shared.Squares(),
            explained = new double[shared.Width],
            products = new double[shared.Width];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            (int start, int end) = (layout.Start(unit), layout.Start(unit) + layout.Length(unit));
            for (int own = 0; own < units.Count; own++)
            {
                shared.AddTotals(start, units.Column(own, unit), products);
                double scale = units.Scale(own, unit);
                foreach (SharedTerm term in shared.All)
                {
                    foreach (int code in term.Codes.AsSpan(start..end))
                    {
                        ref double product = ref products[term.First + code];
                        explained[term.First + code] += product * product * scale * scale;
                        product = 0;
                    }
                }
            }
        }

        return
        [
            .. squares.Zip(
                explained,
                (whole, part) => whole - part > BlockFactor.Redundant * whole ? 1 / (whole - part) : 0
            ),
        ];
    }
}
