using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>
/// The regression that each of the <see cref="FilteredResiduals"/> has for itself: on a constant, and on any regressors
/// whose slopes differ by unit, all filtered and weighted as the rows are.
/// </summary>
/// <param name="analysis">Of the fit.</param>
/// <param name="filter">Of the rows.</param>
/// <param name="scales">The periods' weights, which are read at each call.</param>
internal sealed class UnitRegressions(FitAnalysis analysis, SerialFilter filter, double[] scales)
{
    private readonly Panel? terms = analysis.OwnRegressors;
    private readonly Layout layout = filter.Layout;

    /// <summary>How many each unit has, beside its constant.</summary>
    public int Regressors => terms?.Terms ?? 0;

    /// <summary>Whether the model fitted a regression for each unit, even one with no regressors.</summary>
    public bool InModel => terms is not null;

    public UnitBasis NewBasis() => new(Regressors + 1, layout.Longest);

    /// <summary>Room for a row's coordinates in such a basis.</summary>
    public double[] NewCoordinates() => new double[Regressors + 2];

    /// <summary>A filtered unit's place in the fit's panel.</summary>
    public int PanelUnit(int unit) => analysis.PanelUnit(filter.Source(unit));

    /// <summary>What is projected out of a unit's row: first its constant, then its regressors.</summary>
    public void BuildBasis(int unit, UnitBasis basis, Span<double> scratch)
    {
        ReadOnlySpan<double> weights = layout.Gather(unit, scales, scratch);
        basis.Reset(weights.Length);
        weights.CopyTo(basis.Candidate);
        basis.Accept(0, 0);
        for (int column = 0; column < Regressors && basis.Rank < weights.Length; column++)
        {
            ReadOnlySpan<double> x = Term(column, unit);
            filter.ApplyAndCentre(unit, x, basis.Candidate);
            Vectors.Multiply(basis.Candidate, weights);
            basis.Accept(column, Vectors.SumOfSquares(x));
        }
    }

    /// <summary>
    /// Fits each unit's regression again, overwrites the filtered rows with its residuals, and returns the units'
    /// loadings on each period mean. Loadings from before the filter are correlated with the residuals, and removing
    /// their direction would itself leave a pattern.
    /// </summary>
    public double[][] RefitLoadings(double[] values)
    {
        if (!InModel)
        {
            return [];
        }

        int[] panelUnits = [.. Enumerable.Range(0, layout.Units).Select(PanelUnit)];
        double[][] loadings = analysis.Fit.Model.Loadings(analysis.Fit, panelUnits);
        Work.Ranges(layout.Units, (long)layout.Rows * Regressors, (first, end) => Refit(first, end, values, loadings));
        return loadings;
    }

    private void Refit(int first, int end, double[] values, double[][] loadings)
    {
        UnitBasis basis = NewBasis();
        double[] scratch = new double[layout.Longest],
            slopes = NewCoordinates();
        for (int unit = first; unit < end; unit++)
        {
            BuildBasis(unit, basis, scratch);
            if (layout.Length(unit) - basis.Rank < RowStandardiser.FewestFreedom)
            {
                // Next to nothing would be left of this row, and it would pass for the most precise of all.
                layout.Slice(values, unit).Clear();
                continue;
            }

            basis.Project(layout.Slice(values, unit), slopes);
            basis.ToSlopes(slopes);

            // The period means come first among the regressors.
            for (int k = 1; k < basis.Rank && basis.Source(k) < loadings.Length; k++)
            {
                loadings[basis.Source(k)][unit] += slopes[k];
            }
        }
    }

    private ReadOnlySpan<double> Term(int column, int unit)
    {
        bool byPeriod = column < terms!.PeriodSeries.Length;
        return terms.Term(column, PanelUnit(unit), byPeriod ? new double[terms.Layout.Longest] : []);
    }
}
