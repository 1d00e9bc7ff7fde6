using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// What the fit takes out of a vector w beyond each unit's own terms. Given w's products with the regressors and its
/// period totals, it gives coordinates u such that ‖u‖² is the part of ‖w‖² that the residuals cannot show.
/// </summary>
internal sealed class Projection
{
    /// <summary>With more periods, the units' means correlate the periods' dummies too little to be worth a T × T system.</summary>
    private const int MostSolvedPeriods = 500;

    private readonly Regression regression;
    private readonly Lazy<Triangle?> periodFactor;
    private readonly Lazy<double[]> periodScales;

    public Projection(Regression regression, bool exact = false)
    {
        this.regression = regression;
        Layout layout = regression.Panel.Layout;
        ConstantSquares =
            regression.Constant?.Select((value, unit) => value * value * layout.Length(unit)).Sum()
            ?? layout.Whole.Rows;
        Regressors = regression.Solution.Kept.Length + (regression.HasIntercept ? 1 : 0);
        Periods = regression.Effects.HasPeriods ? layout.Periods : 0;
        bool solved =
            regression.Effects == EffectSet.Both && !layout.Balanced && (exact || Periods <= MostSolvedPeriods);
        periodFactor = new(() => solved ? regression.Sweep.PeriodFactor() : null);
        periodScales = new(() => Array.ConvertAll(layout.UnitsPerPeriod(), count => 1 / Math.Sqrt(count)));
    }

    public double ConstantSquares { get; }

    /// <summary>The kept ones, and after them any constant.</summary>
    public int Regressors { get; }

    /// <summary>0 without time effects.</summary>
    public int Periods { get; }

    public int Size => Regressors + Periods;

    /// <summary>From the products with the regressors and then the period totals, both of w less its units' own terms.</summary>
    public void ToCoordinates(Span<double> sums)
    {
        regression.Solution.Factor.SolveTransposed(sums[..regression.Solution.Kept.Length]);
        periodFactor.Value?.SolveTransposed(sums[Regressors..]);
        ScaleDiagonalParts(sums);
    }

    /// <summary>From coordinates to the multiples of the regressors and the periods' dummies that make w's projection.</summary>
    public void ToMultiples(Span<double> coordinates)
    {
        regression.Solution.Factor.Solve(coordinates[..regression.Solution.Kept.Length]);
        periodFactor.Value?.Solve(coordinates[Regressors..]);
        ScaleDiagonalParts(coordinates);
    }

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
