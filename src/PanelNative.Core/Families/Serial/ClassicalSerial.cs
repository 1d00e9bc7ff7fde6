using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The statistics that assume independent errors of one variance.</summary>
internal static class ClassicalSerial
{
    public static TestDefinition Bera { get; } =
        new(
            "bsy_serial",
            "Bera-Sosa-Escudero-Yoon test for serial correlation",
            "Bera, Sosa-Escudero and Yoon (2001)",
            (analysis, _) => Adjusted(analysis)
        )
        {
            Assumptions =
                "Independent errors of equal variance; no time effects, and individual effects small at most.",
            Distribution = TestDefinition.ChiSquared,
            Needs = Needs.Data | Needs.DummyColumns,
            FewestPeriods = 3,
            MeasuredOn = SerialFamily.CommonSlopesInLevels,
            Weakness =
                Weakness.Dependence | Weakness.Heteroskedasticity | Weakness.Volatility | Weakness.LaggedResponse,
        };

    public static TestDefinition DurbinWatson { get; } =
        new(
            "durbin_watson",
            "Panel Durbin-Watson statistic",
            "Bhargava, Franzini and Narendranathan (1982); Baltagi and Wu (1999)",
            (analysis, _) => Ratio(Unweighted.Residuals(analysis))
        )
        {
            Assumptions = "Strictly exogenous regressors.",
            Distribution = TestDefinition.None,
            Note = "Near 2 without serial correlation, and near 0 for a random walk; gaps and short panels lower it.",
        };

    private static Outcome Adjusted(FitAnalysis analysis)
    {
        PooledScores s = analysis.Effects.Scores;
        double later = s.Rows - analysis.Data.Layout.Units,
            spread = s.UnitPairs - (2 * later);
        if (spread <= 0)
        {
            throw new NotApplicableException("needs a unit with at least 3 periods");
        }

        double statistic =
            Math.Pow(s.Rows * (s.Autocorrelation - (later / s.UnitPairs * s.UnitExcess)), 2)
            * s.UnitPairs
            / (later * spread);

        // Effects that hold a share r of the variance move the score by about r·N/(T√(N − n)).
        double shift = s.UnitExcess * s.Rows / s.UnitPairs * analysis.Data.Layout.Units / Math.Sqrt(later);
        bool timeEffects = s.PeriodPairs > 0 && s.Time > 3;
        return Outcome
            .ChiSquared(statistic, 1)
            .Warned(
                shift > 0.5 || timeEffects
                    ?
                    [
                        new(
                            "other_effect",
                            $"There are {(timeEffects ? "time" : "large individual")} effects, which this test does not allow for.",
                            $"Use {RobustSerial.Definition.Id}."
                        ),
                    ]
                    : []
            );
    }

    /// <summary>Baltagi and Wu's d₁: a row after a gap counts with a lag of 0.</summary>
    private static Outcome Ratio(Series residuals)
    {
        Layout layout = residuals.Layout;
        long[] positions = layout.Positions.ToArray();
        double[] sums = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, layout.Rows),
            (from, to) =>
            {
                double[] totals = new double[2],
                    scratch = new double[layout.Longest];
                Series.Reader reader = residuals.Open();
                for (int unit = from; unit < to; unit++)
                {
                    Span<double> e = scratch.AsSpan(0, layout.Length(unit));
                    Vectors.Centre(reader[unit], e);
                    double squares = Vectors.SumOfSquares(e);
                    (totals[0], totals[1]) = (totals[0] + (2 * squares) - (e[0] * e[0]), totals[1] + squares);
                    for (int first = 0, end; first < e.Length; first = end)
                    {
                        end = Lag.RunEnd(positions, layout.PeriodsOf(unit), first);
                        totals[0] -= (2 * Vectors.Dot(e[(first + 1)..end], e[first..])) + (e[end - 1] * e[end - 1]);
                    }
                }

                return totals;
            },
            Vectors.Add
        );
        return new(sums[0] / sums[1]);
    }
}
