using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>The within, two-way and pooled estimators.</summary>
internal static class CommonSlopes
{
    public static Estimate Fit(Panel panel, Model model, Memory<double> residuals)
    {
        var sweep = new Sweep(panel, model.Effects());
        var solution = new LeastSquares(Moments.Of(panel, sweep));
        RequireFreedom(panel.Layout.Rows, sweep.Parameters + solution.Kept.Length, model);
        List<PanelWarning> warnings = [];
        double[] slopes =
            panel.Dynamic && model == Model.Within ? CorrectBias(solution, panel.Layout, warnings) : solution.Slopes;
        WriteResiduals(panel, sweep, slopes, residuals);
        double[] means = model == Model.Pooled ? [.. panel.Columns.Select((_, column) => sweep.Mean(column, 0))] : [];
        Estimate estimate = Describe(panel.Names, model, solution, slopes, means, panel.Layout.Rows);
        return estimate with { Warnings = [.. estimate.Warnings, .. warnings] };
    }

    /// <summary><paramref name="means"/>, of every column, is used by the pooled model alone.</summary>
    public static Estimate Describe(
        string[] columns,
        Model model,
        LeastSquares solution,
        double[] slopes,
        double[] means,
        long rows
    )
    {
        string[] names = columns[..^1];
        double[] coefficients = [.. slopes.Select((slope, k) => solution.Kept.Contains(k) ? slope : double.NaN)];
        if (model == Model.Pooled)
        {
            (names, coefficients) = (
                [Estimate.Intercept, .. names],
                [means[^1] - Vectors.Dot(slopes, means), .. coefficients]
            );
        }

        double[] raw = solution.Moments.RawSquares;
        return new(names, coefficients, solution.Kept.Length)
        {
            Warnings = [.. solution.Warnings(columns, model.Effects())],
            TermSquares =
                (slopes.Select((slope, k) => slope * slope * raw[k]).Sum() + (model == Model.Within ? 0 : raw[^1]))
                / rows,
        };
    }

    public static void RequireFreedom(long rows, long parameters, Model model)
    {
        if (rows <= parameters)
        {
            throw new PanelException(
                $"Too few rows: the {model.Name()} model has {Phrase.Count(parameters, "parameter")} and "
                    + $"{Phrase.Count(rows, "usable row")}, which leaves no residuals. "
                    + "It needs more periods or fewer regressors."
            );
        }
    }

    public static void WriteResiduals(Panel panel, Sweep sweep, double[] slopes, Memory<double> residuals) =>
        sweep.Reduce(
            () => true,
            (_, block, first, end) =>
            {
                int start = panel.Layout.Start(first);
                LeastSquares.Residuals(block, panel.Layout.Start(end) - start, slopes).CopyTo(residuals.Span[start..]);
            },
            (a, _) => a
        );

    /// <summary>A series with its unit and time effects removed.</summary>
    public static Series WithoutEffects(Layout layout, ReadOnlyMemory<double> values)
    {
        var panel = new Panel(layout, ["residual"], [values]);
        double[] swept = LargePages.Uninitialised<double>(layout.Rows);
        WriteResiduals(panel, new Sweep(panel, Effect.Both), [], swept);
        return new(layout, swept);
    }

    /// <summary>Hahn and Kuersteiner (2002). An unbalanced panel uses its mean length for T.</summary>
    private static double[] CorrectBias(LeastSquares solution, Layout layout, List<PanelWarning> warnings)
    {
        if (solution.Kept is not [0, ..])
        {
            return solution.Slopes;
        }

        double lag = solution.Slopes[0],
            periods = (double)layout.Rows / layout.Units;
        double[] slopes = [.. solution.Slopes];
        if (solution.Kept.Length == 1)
        {
            slopes[0] = (((periods + 1) * lag) + 1) / periods;
        }
        else if (lag < 1)
        {
            double[] direction = new double[solution.Kept.Length];
            direction[0] = 1;
            solution.Factor.SolveTransposed(direction);
            solution.Factor.Solve(direction);
            Vectors.AddScaled(slopes, solution.Expand(direction), solution.SumOfSquares / periods / (1 - lag));
        }

        if (Math.Abs(slopes[0]) >= 1)
        {
            warnings.Add(
                new(
                    "nonstationary",
                    $"The lag's coefficient is {Phrase.Number(slopes[0])}, and the bias correction holds only between "
                        + "-1 and 1"
                        + (lag >= 1 && solution.Kept.Length > 1 ? "; it was not applied." : "."),
                    "Model the change in the response instead of its level."
                )
            );
        }

        return slopes;
    }
}
