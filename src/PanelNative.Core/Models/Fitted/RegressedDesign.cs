using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>What another program needs to make standard errors of its own, for each of a fit's rows.</summary>
internal static class RegressedDesign
{
    /// <summary>Some seconds of multiplications.</summary>
    private const double DearestLeverages = 2e10;

    /// <summary>
    /// A column for each coefficient, such that weighted least squares on them alone gives the coefficients and the
    /// residuals: the regressors without the effects, and with instruments their first stage's fit. In the user's units.
    /// </summary>
    public static (string Name, double[] Values)[] Columns(Fit given)
    {
        Fit fit = given.WithDummyColumns();
        Regression regression = RegressionOf(fit);
        (Panel panel, Layout layout) = (fit.Panel, fit.Panel.Layout);
        Budget.Require(16.0 * panel.SourceLength * panel.Columns.Length, "The regressors without their effects");
        double[][] swept = [.. panel.Columns.Skip(1).Select(_ => new double[layout.Rows])];
        Visit(
            regression,
            (block, start, count) =>
            {
                for (int column = 0; column < swept.Length; column++)
                {
                    block.Row(column)[..count].CopyTo(swept[column].AsSpan(start));
                }
            }
        );

        double[] constant = Array.ConvertAll(Grouping.Unit.OfRows(layout), unit => regression.Constant?[unit] ?? 1);
        double[] InUsersUnits(double[] scaled, int column)
        {
            double[] values = Extensions.Unscaled(panel, scaled).ToArray();
            Vectors.AddScaled(values, constant, regression.HasIntercept ? regression.Means[column] : 0);
            Vectors.Scale(values, panel.Regressed[column].Scale);
            return values;
        }

        IEnumerable<double[]> columns = swept.Select(InUsersUnits);
        return [.. fit.Estimate.Names.Zip(regression.HasIntercept ? columns.Prepend(constant) : columns)];
    }

    /// <summary>The diagonal of the hat matrix, with every effect's dummies among the regressors.</summary>
    public static double[] Leverages(Fit fit)
    {
        Regression regression = RegressionOf(fit);
        if (fit.Panel.IsInstrumented || !(fit.Model.FitsEffectsAlone || fit.Model is FirstDifferenceModel))
        {
            throw new NotApplicableException(
                $"needs ordinary or weighted least squares, and this is {FitKind.Of(fit).Words}"
            );
        }

        double[] leverages = OfEffects(regression.Absorber ?? new(fit.Panel, fit.Model.Effects));
        Visit(
            regression,
            (block, start, count) =>
            {
                foreach (int k in Enumerable.Range(0, count))
                {
                    leverages[start + k] += regression.Solution.Leverage(column => block[column, k]);
                }
            }
        );
        return leverages;
    }

    private static Regression RegressionOf(Fit fit)
    {
        if (FittedValues.RequireData(fit).Model is not CommonSlopesModel model || FittedValues.AreCorrected(fit))
        {
            string other = fit.Model.HasUnitSlopes
                ? "has a regression for each unit"
                : "corrects the lag's coefficient";
            throw new NotApplicableException(
                $"needs one regression by least squares, and this {fit.Model.Name} fit {other}"
            );
        }

        return model.WithMeans(model.Regress(fit.Panel, fit.Estimate.CrossProducts));
    }

    /// <summary>With each block of swept columns, its first row and its number of rows.</summary>
    private static void Visit(Regression regression, Action<Matrix, int, int> visit)
    {
        Layout layout = regression.Panel.Layout;
        regression.Sweep.Reduce(
            () => true,
            (_, block, first, end) => visit(block, layout.Start(first), layout.Start(end) - layout.Start(first)),
            (a, _) => a
        );
    }

    /// <summary>A row's indicator, projected on its unit's own terms, and what is left of it on the shared ones.</summary>
    private static double[] OfEffects(Absorber absorber)
    {
        (Layout layout, SharedTerms shared) = (absorber.Layout, absorber.Shared);
        BlockFactor? factor = absorber.Factor;
        if (factor is null || layout.Rows * (factor.Cost + shared.Width + layout.Longest) > DearestLeverages)
        {
            throw new NotApplicableException("would take too long with so many rows and effects");
        }

        double[] leverages = new double[layout.Rows],
            scratch = new double[layout.Longest],
            totals = new double[shared.Width];
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll();
            Span<double> indicator = scratch.AsSpan(0, layout.Length(unit));
            for (int k = 0; k < indicator.Length; k++)
            {
                indicator.Clear();
                indicator[k] = 1;
                absorber.Units.Remove(unit, indicator);
                Array.Clear(totals);
                shared.AddTotals(layout.Start(unit), indicator, totals);
                factor.ToCoordinates(totals);
                leverages[layout.Start(unit) + k] = 1 - indicator[k] + Vectors.SumOfSquares(totals);
            }
        }

        return leverages;
    }
}
