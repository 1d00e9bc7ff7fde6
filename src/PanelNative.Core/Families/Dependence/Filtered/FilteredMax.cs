using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// Are a few pairs strongly dependent? The least likely correlation between the filtered rows' normal scores, which
/// outliers cannot inflate. Each pair's degrees of freedom allow for its own serial correlation.
/// </summary>
internal sealed class FilteredMax
{
    /// <summary>It visits every pair, so beyond this it steps aside.</summary>
    public const int MostUnits = 2000;

    /// <summary>On fewer periods, ranks have too few orders for the Beta law's far tail.</summary>
    public const int ShortestOverlap = 12;

    private readonly FilteredResiduals rows;
    private readonly double pairs;

    private FilteredMax(FitAnalysis analysis)
    {
        if (analysis.Shape.Units > MostUnits)
        {
            throw new NotApplicableException(
                $"visits every pair, so it steps aside beyond {Phrase.Whole(MostUnits)} units; a few dependent pairs would go unseen. Run it on a part of the units"
            );
        }

        rows = FilteredResiduals.Of(analysis);
        int shortest = ShortestOverlap + rows.OwnRegressors;
        int[] units =
        [
            .. rows
                .Units.Concat(rows.Pivots)
                .Where(unit =>
                    Vectors.SumOfSquares(rows[unit]) > 0
                    && rows.Layout.Length(unit) >= shortest
                    && HasFewTies(analysis.Residuals.Open()[rows.Source(unit)])
                ),
        ];
        PairExtremes? extremes = units.Length < 2 ? null : PairExtremes.Of(NormalScores(units));
        pairs = extremes?.Counts.Skip(shortest).Sum() ?? 0;
        if (pairs == 0)
        {
            throw new NotApplicableException(
                $"needs a pair of units with few ties and at least {shortest} periods in common after filtering, and there is none"
            );
        }

        Leaders =
        [
            .. extremes!
                .Leaders(shortest)
                .Select(pair =>
                {
                    (int first, int second) = (units[pair.First], units[pair.Second]);
                    // Orders of the same scores crowd near ±1 a little more than the Beta law has it (studies/constants.py, "ranks").
                    double freedom =
                        (pair.Overlap - 1 - rows.OwnRegressors - (pair.Rho * pair.Rho))
                        / Math.Max(1, rows.Memory.Inflation(first, second));

                    // A pivot is minus a mean of the others, so only a positive correlation with it is evidence.
                    bool built = rows.Pivots.Contains(first) || rows.Pivots.Contains(second);
                    double p =
                        built && (pair.Rho < 0 || rows.Pivots.Length > 1)
                            ? 1
                            : Math.Max(
                                Tails.Correlation(pair.Rho, Math.Max(3, freedom + 1)),
                                2 / MathNet.Numerics.SpecialFunctions.Factorial(pair.Overlap)
                            );
                    return (Pair: new Pair(first, second, pair.Rho, pair.Overlap), PValue: Tails.AnyOf(p, pairs));
                })
                .OrderBy(leader => leader.PValue)
                .ThenByDescending(leader => Math.Abs(leader.Pair.Rho))
                .Take(PairExtremes.Kept),
        ];
        (Pair best, double pvalue) = Leaders[0];
        Outcome = rows.Describe(
            Math.Abs(best.Rho),
            ("correlation", best.Rho),
            ("overlap", best.Overlap),
            ("pairs", pairs)
        ) with
        {
            UpperTail = () => pvalue,
            Score = -Math.Log(Math.Max(pvalue, double.Epsilon)),
            Pair = [analysis.Label(rows.Source(best.First)), analysis.Label(rows.Source(best.Second))],
        };
    }

    public static TestDefinition Definition { get; } =
        new(
            "max_filtered",
            "Filtered largest correlation test",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions =
                $"At most {Phrase.Whole(MostUnits)} units. Allows serial correlation, shared volatility, heavy tails, time effects and gaps.",
            Distribution = "largest of M correlations",
            FewestPeriods = ShortestOverlap,
        };

    /// <summary>The least likely pairs of filtered units, each with its p-value as the best of all pairs.</summary>
    public (Pair Pair, double PValue)[] Leaders { get; }

    public Outcome Outcome { get; }

    public static FilteredMax Of(FitAnalysis analysis) => analysis.Shared(() => new FilteredMax(analysis));

    /// <summary>Two series that are mostly one value match by chance far too often.</summary>
    private static bool HasFewTies(ReadOnlySpan<double> values)
    {
        double[] sorted = [.. values];
        Array.Sort(sorted);
        return 4 * sorted.Where((value, k) => k > 0 && value == sorted[k - 1]).Count() <= sorted.Length;
    }

    /// <summary>Blom's scores.</summary>
    private Series NormalScores(int[] units)
    {
        Layout layout = rows.Layout.Select(units);
        double[] scores = new double[layout.Rows];
        double[]?[] tables = new double[layout.Longest + 1][];
        foreach ((int k, int unit) in units.Index())
        {
            int length = layout.Length(k);
            double[] table = tables[length] ??= [
                .. Enumerable.Range(1, length).Select(rank => -Tails.NormalQuantile((rank - 0.375) / (length + 0.25))),
            ];
            int[] order = [.. Enumerable.Range(layout.Start(k), length)];
            Array.Sort(rows[unit].ToArray(), order);
            foreach ((int rank, int row) in order.Index())
            {
                scores[row] = table[rank];
            }
        }

        return new(layout, scores);
    }
}
