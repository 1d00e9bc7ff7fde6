using MathNet.Numerics.Statistics;
using PanelNative.Models;

namespace PanelNative.Simulation;

/// <summary>
/// One test's record. The columns are its places in a draw's row. SizeAdjustedPower is null when the null hypothesis is
/// true.
/// </summary>
internal sealed record SimulatedTest(
    string Id,
    int Draws,
    double? RejectionRate,
    double? StandardError,
    double? SizeAdjustedPower,
    double WarningRate,
    int StatisticColumn,
    int PvalueColumn
);

internal sealed record SimulatedMoment(
    string Component,
    string Quantity,
    double Truth,
    double Mean,
    double StandardDeviation,
    double Coverage
);

internal sealed record SimulationSummary(
    string Design,
    Dictionary<string, string> Settings,
    int Reps,
    string Seed,
    double Level,
    int Width,
    SimulatedTest[] Tests,
    SimulatedMoment[] Moments,
    PanelWarning[] Warnings
)
{
    public static SimulationSummary Of(Experiment experiment, ReadOnlyMemory<double> rows)
    {
        if (rows.Length != (long)experiment.Draws * experiment.Width)
        {
            throw new PanelException(
                $"These settings need {Phrase.Count(experiment.Draws, "draw")} of {experiment.Width} numbers each, but "
                    + $"{Phrase.Whole(rows.Length)} numbers were given."
            );
        }

        double[] Column(int column) =>
            [.. Enumerable.Range(0, experiment.Draws).Select(draw => rows.Span[(draw * experiment.Width) + column])];
        static double[] Valid(IEnumerable<double> values) => [.. values.Where(value => !double.IsNaN(value))];

        List<PanelWarning> warnings = [];
        SimulatedTest[] tests =
        [
            .. experiment.Tests.Select(
                (test, k) =>
                {
                    int at = k * Experiment.PerTest;
                    string id = test?.Id ?? Experiment.VerdictId;
                    double[] statistics = Column(at + Experiment.Statistic),
                        pvalues = Column(at + Experiment.PValue),
                        valid = Valid(pvalues);
                    int draws = Valid(statistics).Length;
                    if (draws < experiment.Draws)
                    {
                        string? reason = experiment.Run(
                            Array.FindIndex(statistics, double.IsNaN),
                            new double[experiment.Width]
                        )[k];
                        warnings.Add(
                            new(
                                "failed_draws",
                                $"{id} gave no result in {Phrase.Count(experiment.Draws - draws, "draw")}. {reason}",
                                "Nothing; its rates are over the other draws."
                            )
                        );
                    }

                    double? rate = valid.Length == 0 ? null : valid.Average(p => p <= experiment.Level ? 1.0 : 0);
                    return new SimulatedTest(
                        id,
                        draws,
                        rate,
                        rate is { } r ? Math.Sqrt(r * (1 - r) / valid.Length) : null,
                        SizeAdjusted(
                            Valid(statistics.Zip(pvalues, Experiment.Rank)),
                            Valid(Column(at + Experiment.NullRank)),
                            experiment.Level
                        ),
                        Valid(Column(at + Experiment.Warned)).DefaultIfEmpty().Average(),
                        at + Experiment.Statistic,
                        at + Experiment.PValue
                    );
                }
            ),
        ];
        SimulatedMoment[] moments =
        [
            .. Enumerable
                .Range(0, experiment.WithMoments ? Experiment.MomentCount : 0)
                .Select(k =>
                {
                    int at = (tests.Length * Experiment.PerTest) + (k * Experiment.PerMoment);
                    double[] estimates = Valid(Column(at));
                    return new SimulatedMoment(
                        MomentEstimator.Components[k / 3],
                        MomentEstimator.Quantities[k % 3],
                        experiment.TrueMoments[k],
                        estimates.Average(),
                        estimates.Length > 1 ? estimates.StandardDeviation() : 0,
                        Valid(Column(at + 1)).Average()
                    );
                }),
        ];
        return new(
            experiment.Name,
            new(experiment.Settings.Entries),
            experiment.Draws,
            experiment.Seed.ToString(System.Globalization.CultureInfo.InvariantCulture),
            experiment.Level,
            experiment.Width,
            tests,
            moments,
            [.. warnings]
        );
    }

    /// <summary>
    /// The share of draws beyond the critical value that the same draws give with the null made true.
    /// </summary>
    private static double? SizeAdjusted(double[] ranks, double[] nullRanks, double level)
    {
        if (nullRanks.Length == 0 || ranks.Length == 0)
        {
            return null;
        }

        double critical = nullRanks.OrderDescending().ElementAt((int)((level * nullRanks.Length) + 1e-9));
        return ranks.Average(rank => rank > critical ? 1.0 : 0);
    }
}
