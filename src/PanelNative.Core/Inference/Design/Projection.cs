using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// What the fit takes out of a vector w beyond each unit's own terms. Given w's products with the regressors and its
/// effects' columns, it gives coordinates u such that ‖u‖² is the part of ‖w‖² that the residuals cannot show.
/// </summary>
internal sealed class Projection
{
    /// <summary>With more periods, the units' means correlate the periods' dummies too little to be worth a T × T system.</summary>
    private const int MostSolvedPeriods = 500;

    /// <summary>With an absorber, the carriers' products may take this many cells and their solutions this many multiplications.</summary>
    private const double MostCells = 1 << 21,
        MostMultiplications = 3e8;

    /// <summary>Whatever it costs, a cluster with a tenth of a term's Σa² is looked at, since the fit may hide it whole.</summary>
    private const int FewestCarriers = 10;

    private readonly Regression regression;
    private readonly Absorber? absorber;
    private readonly Lazy<Triangle?> periodFactor;
    private readonly Lazy<double[]> periodScales;

    public Projection(Regression regression, bool exact = false)
    {
        this.regression = regression;
        Layout layout = regression.Panel.Layout;
        absorber = regression.Absorber;
        ConstantSquares = SquaresOfConstant(regression);
        Regressors = regression.Solution.Kept.Length + (regression.HasIntercept ? 1 : 0);
        Periods = regression.Effects.HasPeriods && absorber is null ? layout.Periods : 0;
        Size = Regressors + Periods + (regression.HasIntercept ? 0 : absorber?.Shared.Width ?? 0);
        bool solved =
            regression.Effects.HasUnits && Periods > 0 && !layout.Balanced && (exact || Periods <= MostSolvedPeriods);
        periodFactor = new(() => solved ? regression.Sweep.PeriodFactor() : null);
        periodScales = new(() => Array.ConvertAll(layout.UnitsPerPeriod(), count => 1 / Math.Sqrt(count)));
    }

    public double ConstantSquares { get; }

    /// <summary>The kept ones, and after them any constant.</summary>
    public int Regressors { get; }

    /// <summary>0 without time effects, and with an absorber, whose shared columns come in their place.</summary>
    public int Periods { get; }

    public int Size { get; }

    /// <summary>How many clusters of each term it can afford to look at.</summary>
    public int MostCarriers =>
        absorber is null || Size == Regressors
            ? ClusterSums.MostCarriers
            : (int)
                Math.Clamp(
                    Math.Min(MostCells / Size, MostMultiplications / absorber.Solver.Cost),
                    FewestCarriers,
                    ClusterSums.MostCarriers
                );

    /// <summary>From the products with the regressors and then the period totals, both of w less its units' own terms.</summary>
    public void ToCoordinates(Span<double> sums)
    {
        regression.Solution.Factor.SolveTransposed(sums[..regression.Solution.Kept.Length]);
        periodFactor.Value?.SolveTransposed(sums[Regressors..]);
        FactorFor(sums)?.ToCoordinates(sums[Regressors..]);
        ScaleDiagonalParts(sums);
    }

    /// <summary>From coordinates to the multiples of the regressors and the periods' dummies that make w's projection.</summary>
    public void ToMultiples(Span<double> coordinates)
    {
        regression.Solution.Factor.Solve(coordinates[..regression.Solution.Kept.Length]);
        periodFactor.Value?.Solve(coordinates[Regressors..]);
        FactorFor(coordinates)?.ToMultiples(coordinates[Regressors..]);
        ScaleDiagonalParts(coordinates);
    }

    /// <summary>With an absorber: both steps for several w of about these <paramref name="squares"/>. It needs no factor.</summary>
    public double[][] Multiples(double[][] sums, double squares)
    {
        double[][] ofRegressors = Array.ConvertAll(sums, one => one[..Regressors]),
            ofEffects = Array.ConvertAll(sums, one => one[Regressors..]);
        foreach (double[] one in ofRegressors)
        {
            ToCoordinates(one);
            ToMultiples(one);
        }

        if (Size > Regressors)
        {
            absorber!.Solver.Solve(ofEffects, Array.ConvertAll(sums, _ => squares));
        }

        return [.. ofRegressors.Zip(ofEffects, (first, second) => (double[])[.. first, .. second])];
    }

    private static double SquaresOfConstant(Regression regression)
    {
        Layout layout = regression.Panel.Layout;
        if (regression is { HasIntercept: true, Absorber: { } absorber })
        {
            double[] total = [Vectors.SumOfSquares(absorber.Roots)];
            layout.Peers.Total("total weight", total);
            return total[0];
        }

        return regression.Constant?.Select((value, unit) => value * value * layout.Length(unit)).Sum()
            ?? layout.Whole.Rows;
    }

    /// <summary>Null unless the values go on to an absorber's columns.</summary>
    private BlockFactor? FactorFor(Span<double> values) => values.Length > Regressors ? absorber?.Factor : null;

    private void ScaleDiagonalParts(Span<double> values)
    {
        if (regression.HasIntercept)
        {
            values[Regressors - 1] /= Math.Sqrt(ConstantSquares);
        }

        if (Periods > 0 && periodFactor.Value is null)
        {
            Vectors.Multiply(values[Regressors..], periodScales.Value);
        }
    }
}
