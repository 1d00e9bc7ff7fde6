using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>The bias of a lagged response's coefficient ξ: its correction, and warnings of what remains.</summary>
internal static class DynamicBias
{
    /// <summary>A bias of half a standard error takes a 95% interval's coverage to 92%.</summary>
    private const double Matters = 0.5;

    private const int Iterations = 50;

    /// <summary>The level and the sample of a diagnosis, so that the warning agrees with its answer.</summary>
    private const double SerialLevel = 0.05;

    private const int MostUnits = 10_000;

    private const string Instruments =
        "For an unbiased estimate use instruments, as Arellano and Bond do, and test that fit's residuals here.";

    public static PanelWarning NotExogenous { get; } =
        new(
            "dynamic_model",
            "The lagged response is not strictly exogenous, as this method assumes.",
            "For dependence use combined; otherwise fit the static model."
        );

    /// <summary>For a fit on which <see cref="DynamicMoments"/> cannot be tested.</summary>
    private static PanelWarning Untested { get; } =
        new(
            "serial_untested",
            "The lag's coefficient, and what is said of its bias, assume errors with no serial correlation. That could not be tested on this fit.",
            "Add further lags of the response and the regressors, and see whether the estimates move."
        );

    /// <summary>Whether a fit's warning says that a lagged response biases its slopes.</summary>
    public static bool IsWarning(PanelWarning warning) =>
        warning.Code is "dynamic_model" or "dynamic_bias" or "dynamic_serial";

    public static PanelWarning Undeclared(string name, bool ofLevel) =>
        new(
            "dynamic_model",
            $"{Phrase.Quote(name)} is {(ofLevel ? "the lagged level of what the response is the change in" : "the lagged response")}, "
                + "so it is not strictly exogenous: its coefficient is biased in a short panel, and so are the tests that assume it.",
            ofLevel
                ? "Leave it out, make the level the response and set the option dynamic, which corrects what it can. The lag's coefficient is then greater by 1."
                : "Leave it out and set the option dynamic, which adds it and corrects what it can."
        );

    /// <summary>The corrected slopes, with a warning if bias remains or the errors are not white, as the correction assumes.</summary>
    public static (double[] Slopes, PanelWarning[] Warnings) CorrectWithin(Regression regression)
    {
        (double[] slopes, PanelWarning[] warnings) = CorrectForWhiteErrors(regression);
        return (slopes, [.. warnings, .. OfSerialErrors(regression.Panel)]);
    }

    private static PanelWarning[] OfSerialErrors(Panel panel)
    {
        int units = panel.Layout.Units;
        DynamicMoments moments;
        try
        {
            moments = new(units > MostUnits ? panel.Select(RandomSource.Sample(units, MostUnits)) : panel);
        }
        catch (NotApplicableException)
        {
            return [Untested];
        }

        return moments.PValue < SerialLevel
            ?
            [
                new(
                    "dynamic_serial",
                    $"The errors are serially correlated{(moments.ByPeriod ? "" : ", or share a factor")} (serial_dynamic, {Phrase.PEquals(moments.PValue)}). "
                        + "The bias correction does not allow for that, so the coefficients are biased and their intervals do not hold.",
                    "Add further lags of the response and the regressors, or use instruments that lie further back."
                ),
            ]
            : [];
    }

    /// <summary>Hahn and Kuersteiner (2002). An unbalanced panel uses its mean length for T.</summary>
    private static (double[] Slopes, PanelWarning[] Warnings) CorrectForWhiteErrors(Regression regression)
    {
        (LeastSquares solution, Layout layout) = (regression.Solution, regression.Panel.Layout);
        double lag = solution.Slopes[0],
            periods = (double)layout.Rows / layout.Units;
        double[] slopes = [.. solution.Slopes],
            direction = solution.InverseColumn(0);
        if (solution.Kept.Length == 1)
        {
            slopes[0] = (((periods + 1) * lag) + 1) / periods;
        }
        else if (lag < 1)
        {
            Vectors.AddScaled(slopes, solution.Expand(direction), solution.SumOfSquares / periods / (1 - lag));
        }

        if (Math.Abs(slopes[0]) >= 1)
        {
            return (
                slopes,
                [
                    new(
                        "nonstationary",
                        $"The lag's coefficient is {Phrase.Number(slopes[0])}, and the bias correction holds only between -1 and 1"
                            + (lag >= 1 && solution.Kept.Length > 1 ? "; it was not applied." : "."),
                        "Model the change in the response instead of its level."
                    ),
                ]
            );
        }

        double remaining = slopes[0] - Unbiased(lag, direction[0], solution.SumOfSquares, periods);
        return (
            slopes,
            Warn(
                remaining,
                Math.Sqrt(direction[0] * solution.SumOfSquares / regression.Freedom),
                $"after its correction for {Phrase.Number(periods)} periods a unit"
            )
        );
    }

    /// <summary>With no unit effects the lag is unbiased if the errors are white, and then their unit totals are no wider or narrower than chance.</summary>
    public static PanelWarning[] WithoutUnitEffects(Regression regression) =>
        PooledScores.Of(regression.Panel.Layout, regression)
            is { UnitPairs: > 0, Individual: > Tuning.SignificantScore or < -Tuning.SignificantScore }
            ?
            [
                Biased(
                    "The errors show individual effects or serial correlation, and either biases the lag's coefficient in this model.",
                    "Use the within model."
                ),
            ]
            : [];

    /// <summary>Each unit's own ξ is too low by about (1 + 3ξ)/T (Kendall 1954), and averaging does not help.</summary>
    public static PanelWarning[] OfUnitSlopes(ReadOnlySpan<double> lags, double periods)
    {
        double[] known = [.. lags.ToArray().Where(double.IsFinite)];
        if (known.Length < 2)
        {
            return [Untested];
        }

        double error = Math.Sqrt(Vectors.Spread(known).Squares / known.Length / (known.Length - 1));
        return
        [
            .. Warn(-(1 + (3 * known.Average())) / periods, error, "or less, in each unit and in their mean"),
            Untested,
        ];
    }

    public static PanelWarning Biased(string message, string remedy = Instruments) =>
        new("dynamic_bias", message, remedy);

    private static PanelWarning[] Warn(double bias, double error, string when) =>
        Math.Abs(bias) > Matters * error
            ?
            [
                Biased(
                    $"The lag's coefficient is too {(bias < 0 ? "low" : "high")} by about {Phrase.Number(Math.Abs(bias), 2)} {when}, which is large beside its standard error."
                ),
            ]
            : [];

    /// <summary>
    /// The ξ whose exact bias for this T (Nickell 1981) gives the estimate: ξ = ξ̂ + a·RSS(ξ)·h/(T − 1), with a the lag's
    /// element of (Z'Z)⁻¹ and h = Σₖ(1 − k/T)ξᵏ⁻¹ over the lags k.
    /// </summary>
    private static double Unbiased(double estimate, double inverse, double squares, double periods)
    {
        double xi = estimate;
        for (int step = 0; step < Iterations && xi < 0.999; step++)
        {
            double power = Math.Pow(Math.Abs(xi), periods) * (xi < 0 ? Math.Cos(Math.PI * periods) : 1);
            double h = (1 - ((1 - power) / (periods * (1 - xi)))) / (1 - xi);
            xi = estimate + (((inverse * squares) + Math.Pow(xi - estimate, 2)) * h / (periods - 1));
        }

        return Math.Min(1, xi);
    }
}
