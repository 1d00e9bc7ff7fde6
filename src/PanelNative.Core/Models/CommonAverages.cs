using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Common correlated effects (Pesaran 2006): the period means of the response and the regressors stand in for the common
/// factors, and each unit has its own coefficients on them.
/// </summary>
internal static class CommonAverages
{
    /// <summary>A dynamic model takes ⌊T^(1/3)⌋ lags of the means too (Chudik and Pesaran 2015), and loses those periods.</summary>
    public static Panel Add(Panel data, Model model)
    {
        Layout layout = data.Layout;
        int lags = data.Dynamic ? (int)(Math.Cbrt(layout.Periods) + 1e-9) : 0;
        double[][] means = InOrder(Means(data, Averaged(data)));
        int[] every = [.. Enumerable.Range(0, layout.Periods)];
        Panel panel = data with
        {
            PeriodSeries =
            [
                .. Enumerable
                    .Range(0, lags + 1)
                    .SelectMany(lag => means.Select(mean => Array.ConvertAll(every, t => mean[Math.Max(0, t - lag)]))),
            ],
        };
        if (lags > 0)
        {
            panel = panel.Select(
                Enumerable.Range(0, layout.Units),
                (unit, k) => Lag.Reaches(layout.Positions.Span, every, layout.PeriodsOf(unit)[k], lags)
            );
        }

        // Pooled slopes are not the unit's own, so they cost it no periods.
        int terms = 1 + (model.HasUnitSlopes ? panel.Terms : panel.PeriodSeries.Length);
        return panel.Layout.Longest > terms
            ? panel
            : throw new PanelException(
                $"Too few periods: the {model.Name} model has {terms} terms in each unit's regression, {panel.PeriodSeries.Length} of them period means, and "
                    + $"the longest unit has {Phrase.Count(panel.Layout.Longest, "period")}. Use fewer regressors, or the twoways model."
            );
    }

    public static Panel WithNewResponse(Panel panel) =>
        panel with
        {
            PeriodSeries = [.. Means(panel.Keep([]), [0]), .. panel.PeriodSeries.Skip(1)],
        };

    /// <summary>The units' coefficients on this period's means; few units can spare only some.</summary>
    public static double[][] Loadings(Fit fit, int[] units)
    {
        Panel panel = fit.Panel;
        int count = Math.Min(Averaged(panel).Count(), (units.Length - 2) / 4);
        double[][] loadings = [.. Enumerable.Range(0, count).Select(_ => new double[units.Length])];
        Work.Ranges(
            units.Length,
            (long)panel.Layout.Rows * panel.Terms,
            (first, end) =>
            {
                (Panel means, var basis) = (
                    panel.PeriodSeriesAlone,
                    new UnitBasis(panel.PeriodSeries.Length, panel.Layout.Longest)
                );
                double[] scratch = new double[panel.Layout.Longest],
                    slopes = new double[panel.Terms];
                for (int k = first; k < end; k++)
                {
                    Span<double> rest = scratch.AsSpan(0, panel.Layout.Length(units[k]));
                    panel.Values(panel.Regressors, units[k]).CopyTo(rest);
                    for (int column = 0; column < panel.Regressors; column++)
                    {
                        Vectors.AddScaled(
                            rest,
                            panel.Values(column, units[k]),
                            -fit.Estimate.Slope(panel, fit.Model, column, units[k])
                        );
                    }

                    Vectors.Centre(rest, rest);
                    basis.Build(means, units[k]);
                    basis.Project(rest, slopes);
                    basis.ToSlopes(slopes);
                    for (int term = 0; term < basis.Rank && basis.Source(term) < count; term++)
                    {
                        loadings[basis.Source(term)][k] = slopes[term];
                    }
                }
            }
        );
        return loadings;
    }

    /// <summary>
    /// With gaps, a plain mean moves with the effects of the units that are present. The time effects of a two-way fit
    /// do not, and on a balanced panel they are the plain means.
    /// </summary>
    private static double[][] Means(Panel panel, IEnumerable<int> columns)
    {
        if (panel.Layout.Balanced)
        {
            return [.. columns.Select(panel.PeriodMeans)];
        }

        var sweep = new Sweep(panel, EffectSet.Both);

        // The column's level says how much of the effects' movement is rounding.
        double[] AtLevel(int column)
        {
            double level = Vectors.Sum(panel.Columns[column].Span) / panel.Layout.Rows;
            return Array.ConvertAll(sweep.Offsets(column).ToArray(), effect => level + effect);
        }

        return [.. columns.Select(AtLevel)];
    }

    /// <summary>
    /// The response's means, and then the others by how closely they follow those. The tests allow for the means one
    /// at a time, and must not depend on how the user ordered the regressors.
    /// </summary>
    private static double[][] InOrder(double[][] means)
    {
        static double[] Standardised(double[] series)
        {
            double[] row = new double[series.Length];
            Vectors.Standardise(series, row);
            return row;
        }

        double[] response = Standardised(means[0]);
        double Closeness(double[] series) => Math.Abs(Vectors.Dot(response, Standardised(series)));
        return [means[0], .. means.Skip(1).OrderByDescending(Closeness)];
    }

    /// <summary>The response first. The lagged response's mean is a lag of the response's.</summary>
    private static IEnumerable<int> Averaged(Panel panel) =>
        Enumerable.Range(0, panel.Regressors).Skip(panel.Dynamic ? 1 : 0).Prepend(panel.Regressors);
}
