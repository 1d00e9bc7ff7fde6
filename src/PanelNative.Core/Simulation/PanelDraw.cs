using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Simulation;

/// <summary>
/// One panel from a design. Each part has its own random stream, so changing one part leaves the others as they were.
/// </summary>
internal sealed class PanelDraw
{
    private const double LargestStationaryRoot = 0.95;

    private readonly Design design;
    private readonly ErrorDraw parts;
    private readonly RandomSource random,
        gaps;
    private readonly double[][] columns;

    public PanelDraw(Design design, long seed, long draw)
    {
        (this.design, parts) = (design, new(design, seed, draw));
        (random, gaps) = (new(seed, draw, RandomSource.Purpose.Regressors), new(seed, draw, RandomSource.Purpose.Gaps));
        (double[] individual, double[] time) = parts.Effects();
        double[][] regressors =
        [
            .. Enumerable
                .Range(0, design.Regressors)
                .Select(column => Regressor(column, design.Related ? individual : new double[design.Units])),
        ];
        double[] response = parts.Errors(Deviations(regressors));
        for (int unit = 0; unit < design.Units; unit++)
        {
            Respond(unit, regressors, parts.Row(response, unit), design.SigmaMu * individual[unit], time);
        }

        if (design.Dependence == "mixed")
        {
            parts.SolveSpatial(response);
        }

        columns = [.. regressors, response];
    }

    private string[] Names => [.. Enumerable.Range(1, design.Regressors).Select(k => $"x{k}"), "y"];

    /// <summary>
    /// The user's regressors, gaps and error variances, with the design's errors and effects in units of those
    /// variances.
    /// </summary>
    public static Fit Around(Fit fit, double[] deviations, Design design, long seed, long draw)
    {
        var parts = new ErrorDraw(design, seed, draw);
        Layout layout = fit.Panel.Layout;
        (double[] individual, double[] time) = parts.Effects();
        double[] grid = parts.Errors((_, _) => 1),
            errors = new double[layout.Rows];

        // The errors are on the scale of the weighted residuals, and an effect is not.
        double[] roots = fit.Panel.Roots();
        double typical = Math.Sqrt(Vectors.SumOfSquares(deviations) / deviations.Length / (Vectors.SumOfSquares(roots) / roots.Length));
        for (int unit = 0, row = 0; unit < layout.Units; unit++)
        {
            foreach (int t in layout.PeriodsOf(unit))
            {
                errors[row] =
                    (deviations[unit] * parts.Row(grid, unit)[design.Discarded + t])
                    + (typical * roots[row] * ((design.SigmaMu * individual[unit]) + time[t]));
                row++;
            }
        }

        return Refitting.WithErrors(fit, errors);
    }

    public Fit Fit()
    {
        if (design.Length == design.Periods && design is { Missing: 0, Staggered: 0 })
        {
            return Estimator.Fit(
                new Panel(
                    Layout.Complete(design.Units, design.Periods),
                    Names,
                    [.. columns.Select(column => (ReadOnlyMemory<double>)column)]
                ),
                design.Model
            );
        }

        Column[] table = ToTable().Columns;
        (Panel panel, Omissions omissions) = PanelBuilder.Build(
            new(table[0], table[1], table[2], table[3..]),
            design.Dynamic,
            "",
            new(),
            1
        );
        return Estimator.Fit(panel, design.Model, omissions);
    }

    /// <summary>Unit, time, response and regressors. A dynamic design has a period 0 to supply the first lag.</summary>
    public Table ToTable()
    {
        int length = design.Length,
            start = length - design.Periods - (design.Dynamic ? 1 : 0);
        List<int> cells = new(design.Units * (length - start));
        for (int unit = 0; unit < design.Units; unit++)
        {
            Progress.Poll(unit * 64);
            int slack = gaps.Uniform() < design.Staggered ? design.Periods / 2 : 1;
            for (int t = start + gaps.Below(slack), end = length - gaps.Below(slack); t < end; t++)
            {
                if (gaps.Uniform() >= design.Missing)
                {
                    cells.Add((unit * length) + t);
                }
            }
        }

        int[] kept = [.. cells];
        Column[] values =
        [
            .. columns.Zip(Names, (column, name) => Column.Of(name, Array.ConvertAll(kept, cell => column[cell]))),
        ];
        return new(
            [
                Column.Of("unit", Array.ConvertAll(kept, cell => (cell / length) + 1)),
                Column.Of("time", Array.ConvertAll(kept, cell => (cell % length) + 1 - (length - design.Periods))),
                values[^1],
                .. values[..^1],
            ],
            []
        );
    }

    private double[] Regressor(int column, double[] individual)
    {
        double[] grid = LargePages.Uninitialised<double>(design.Units * design.Length);
        double[] common = new double[design.Covariates is "trending" or "factor" ? design.Length : 0];
        random.FillNormal(common);
        double[] loadings = design is { Covariates: "factor", Dependence: "factor" or "dense" } ? parts.Loadings() : [];
        for (int unit = 0; unit < design.Units; unit++)
        {
            Progress.Poll(unit * 64);
            Span<double> x = parts.Row(grid, unit);
            random.FillNormal(x);
            if (design.Covariates == "correlated")
            {
                ErrorDraw.Autoregress(x, 0.7);
                Vectors.Affine(x, x, -design.SigmaMu * individual[unit] / (1 - 0.7), 0, 1);
            }
            else if (design.Covariates == "factor")
            {
                Vectors.AddScaled(x, common, loadings.ElementAtOrDefault(unit));
                ErrorDraw.Autoregress(x, design.Ar.Low);
            }
            else if (design.Covariates == "trending")
            {
                Vectors.AddScaled(x, common, 1);
                Vectors.Affine(x, x, -1, 0, 0.3);
                ErrorDraw.Autoregress(x, 1);
            }
            else if (design.Covariates != "independent")
            {
                Vectors.Scale(x, Math.Sqrt(random.ChiSquared(6) / 6 / (1 - (0.6 * 0.6))));
                ErrorDraw.Autoregress(x, design.Feedback && column == design.Regressors - 1 ? 0 : 0.6);
            }
            else if (column == 0 && design is { Rho: not 0, SigmaMu: > 0 })
            {
                Vectors.Scale(x, Math.Sqrt(1 - (design.Rho * design.Rho)));
                Vectors.Affine(x, x, -design.Rho * individual[unit], 0, 1);
            }
        }

        return grid;
    }

    private Func<RandomSource, int, double> Deviations(double[][] regressors)
    {
        double scale = Math.Sqrt(design.Variance);
        if (design.Variances == "regressor")
        {
            double[] spread =
            [
                .. Enumerable
                    .Range(0, design.Units)
                    .Select(unit =>
                        Math.Abs(1 + (design.Theta * Vectors.Sum(parts.Row(regressors[0], unit)) / design.Length))
                    ),
            ];
            scale /= Math.Sqrt(Vectors.SumOfSquares(spread) / spread.Length);
            return (_, unit) => scale * spread[unit];
        }

        return design.Variances switch
        {
            "chi2" => (source, _) => scale * Math.Sqrt(source.ChiSquared(2) / 2),
            "chi2_sd" => (source, _) => scale * source.ChiSquared(2) / 2,
            _ => (_, _) => scale,
        };
    }

    /// <summary>Turns a unit's errors into its response.</summary>
    private void Respond(int unit, double[][] regressors, Span<double> y, double effect, double[] timeEffects)
    {
        double root =
            design.Xi
            ?? design.Roots switch
            {
                "" => 0,
                "printed" => 1 + (0.2 * random.Normal()),
                _ => random.Uniform(0, LargestStationaryRoot),
            };
        Vectors.AddScaled(y, timeEffects, 1);
        Vectors.Affine(y, y, -1 - effect, 0, 1);
        for (int column = 0; column < regressors.Length; column++)
        {
            double slope =
                design.Feedback && column == regressors.Length - 1 ? root
                : design.OwnSlopes ? 1 + (0.2 * random.Normal())
                : column + (design.Covariates == "independent" ? 1 : 2);
            Vectors.AddScaled(y, parts.Row(regressors[column], unit), slope);
        }

        // With feedback the last regressor is the lagged response plus noise, and its slope is the root.
        for (int t = 1; t < y.Length && root != 0; t++)
        {
            y[t] += root * y[t - 1];
        }

        if (design.Feedback)
        {
            Vectors.AddScaled(parts.Row(regressors[^1], unit)[1..], y, 1);
        }
    }
}
