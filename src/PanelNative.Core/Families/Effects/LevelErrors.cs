using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Families;

/// <summary>The residuals of the fit with time effects and without individual ones, in which those would show.</summary>
internal sealed class LevelErrors
{
    /// <summary>A unit that all but sets its group's mean leaves its errors to the others, who carry their variance.</summary>
    private const double MostLeverage = 0.9;

    private readonly double[]? leverages;

    private LevelErrors(EffectFits fits)
    {
        Panel panel = fits.Panel;
        if (ExtendedFits.HidingIndividual(panel) is { } reason)
        {
            throw new NotApplicableException($"cannot look for individual effects, since {reason}");
        }

        Fit = fits[EffectSet.Time];
        if (!panel.IsPlain)
        {
            InstrumentShift = ShiftOf(Fit, fits);
            leverages = Leverages(panel);
            Fit = OnUnitScales(Fit, panel);
        }
    }

    public Regression Fit { get; }

    /// <summary>
    /// The error of an instrumented slope puts its regressor in the residuals. That adds at most this multiple of a
    /// χ²(1) to the sum of the units' squared means, each in its own variance.
    /// </summary>
    public double InstrumentShift { get; }

    public static LevelErrors Of(FitAnalysis analysis) => analysis.Shared(() => new LevelErrors(ExtendedFits.Of(analysis)));

    /// <summary>
    /// Through the means of its groups, a unit's errors are in the others' residuals too. This factor on its variance
    /// allows for that.
    /// </summary>
    public double Inflation(int unit) => leverages is null ? 1 : Math.Pow(1 - leverages[unit], -2);

    /// <summary>The sum over the endogenous regressors of 1/R² − 1, with R² the share that the instruments explain.</summary>
    private static double ShiftOf(Regression fit, EffectFits fits)
    {
        static double Variance(LeastSquares solution, int column)
        {
            int place = Array.IndexOf(solution.Kept, column);
            return solution.InverseColumn(place)[place];
        }

        double Excess(int column) =>
            (Variance(fit.Solution, column) / Variance(fits.Ordinary(EffectSet.Time).Solution, column)) - 1;
        return fit.Stages?.Endogenous.Sum(Excess) ?? 0;
    }

    /// <summary>Each unit's mean share of the weight in its groups, added over the effects.</summary>
    private static double[] Leverages(Panel panel)
    {
        Layout layout = panel.Layout;
        double[] weights = Array.ConvertAll(panel.Roots(), root => root * root),
            shares = new double[layout.Units];
        EffectSet own = panel.Absorbed.Any(effect => effect.SpansPeriods) ? EffectSet.None : EffectSet.Time;
        foreach (GroupTerms terms in GroupTerms.Of(panel, own))
        {
            int[] groups = terms.Grouping.OfRows(layout);
            double[] totals = new double[terms.Grouping.Count(layout)];
            for (int row = 0; row < layout.Rows; row++)
            {
                totals[groups[row]] += weights[row];
            }

            double parameters = terms.Slopes.Length + (terms.HasIntercepts ? 1 : 0);
            for (int unit = 0; unit < layout.Units; unit++)
            {
                for (int row = layout.Start(unit); row < layout.Start(unit + 1); row++)
                {
                    shares[unit] += parameters * weights[row] / totals[groups[row]] / layout.Length(unit);
                }
            }
        }

        return Array.ConvertAll(shares, share => Math.Min(MostLeverage, share));
    }

    /// <summary>Weights that change within a unit would hide its errors' memory, so each unit gets its mean weight.</summary>
    private static Regression OnUnitScales(Regression fit, Panel panel)
    {
        Layout layout = panel.Layout;
        double[] residuals = ExtendedFits.Residuals(fit),
            roots = panel.Roots();
        foreach ((int unit, double weight) in ExtendedFits.UnitWeights(panel).Index())
        {
            double scale = Math.Sqrt(weight);
            for (int row = layout.Start(unit); row < layout.Start(unit + 1); row++)
            {
                residuals[row] *= scale / roots[row];
            }
        }

        var alone = new Panel(layout, ["residual"], [residuals]);
        return Regression.Of(alone, Sweep.Nothing(alone));
    }
}
