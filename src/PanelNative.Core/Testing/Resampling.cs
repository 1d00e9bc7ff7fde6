using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>
/// P-values from panels rebuilt with each unit's residuals scrambled on their own, and fitted afresh.
/// </summary>
internal static class Resampling
{
    public static string Assumes(string scheme) =>
        scheme switch
        {
            "wild" => "The p-value comes from flipping the residuals' signs at random, which assumes symmetric errors, "
                + "independent over time.",
            "shift" =>
                "The p-value comes from rotating each unit's residuals in time, which assumes stationary errors with "
                    + "memory much shorter than T.",
            _ => "The p-value comes from shuffling each unit's residuals, which assumes errors independent and "
                + "identically distributed over time.",
        };

    public static double PValue(
        TestDefinition test,
        Outcome observed,
        FitAnalysis analysis,
        TestOptions options,
        Tail tail
    )
    {
        Fit fit = analysis.Fit;
        Extensions.RequireRefittable(fit);
        double[] scores = new double[options.Resamples],
            precisions = options.Scheme == "wild" ? Precisions(fit) : [];
        Work.For(
            scores.Length,
            draw =>
            {
                try
                {
                    var random = new RandomSource(options.Seed, draw, RandomSource.Purpose.Resample);
                    scores[draw] = test.Run(
                        new(Refitting.WithErrors(fit, Scramble(fit.Residuals, options.Scheme, precisions, random))),
                        options
                    ).Score;
                }
                catch (PanelException)
                {
                    scores[draw] = double.NaN;
                }
            },
            "resamples"
        );

        // Ties, and draws that cannot be tested, count against rejection.
        double slack = 1e-10 * (1 + Math.Abs(observed.Score));
        double upper = (1.0 + scores.Count(score => !(score < observed.Score - slack))) / (scores.Length + 1);
        double lower = (1.0 + scores.Count(score => !(score > observed.Score + slack))) / (scores.Length + 1);
        return tail switch
        {
            Tail.Greater => upper,
            Tail.Less => lower,
            _ => Math.Min(1, 2 * Math.Min(upper, lower)),
        };
    }

    /// <summary>The inverse of each period's share of the variance.</summary>
    private static double[] Precisions(Fit fit)
    {
        Layout layout = fit.Residuals.Layout;
        var rows = new UnitRows(fit.Residuals, RowForm.Standardised);
        double[] row = new double[layout.Periods],
            squares = new double[layout.Periods];
        foreach (int unit in fit.UsableUnits())
        {
            rows.Write(unit, row);
            Vectors.Add(squares, Array.ConvertAll(row, value => value * value));
        }

        return [.. squares.Zip(layout.UnitsPerPeriod(), (sum, count) => sum > 1e-12 ? count / sum : 1)];
    }

    private static double[] Scramble(Series residuals, string scheme, double[] precisions, RandomSource random)
    {
        Layout layout = residuals.Layout;
        double[] drawn = new double[layout.Rows];
        Series.Reader reader = residuals.Open();
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Progress.Poll(unit);
            ReadOnlySpan<double> values = reader[unit];
            Span<double> own = drawn.AsSpan(layout.Start(unit), values.Length);
            if (double.IsNaN(values[0]))
            {
                continue;
            }

            int turn = scheme == "shift" ? random.Below(values.Length) : 0;
            values[turn..].CopyTo(own);
            values[..turn].CopyTo(own[^turn..]);
            if (scheme == "permutation")
            {
                random.Shuffle(own);
            }
            else if (scheme == "wild")
            {
                // A plain mean would carry the wild periods' noise into the calm ones.
                double[] weights = [.. layout.PeriodsOf(unit).ToArray().Select(period => precisions[period])];
                double centre = Vectors.Dot(own, weights) / weights.Sum();
                foreach (ref double value in own)
                {
                    value = random.Below(2) == 0 ? value : (2 * centre) - value;
                }
            }
        }

        return drawn;
    }
}
