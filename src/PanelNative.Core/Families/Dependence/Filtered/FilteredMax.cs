using System.Text.Json.Serialization;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>A pair, the key of its first unit, and its p-value as the best of all pairs.</summary>
internal sealed record Leader(NamedPair Pair, long Key, double PValue);

/// <summary>
/// Are a few pairs strongly dependent? The least likely correlation between the filtered rows' normal scores, which
/// outliers cannot inflate. Each pair's degrees of freedom allow for its own serial correlation.
/// </summary>
/// <param name="Filtering">Of the rows.</param>
/// <param name="Pairs">How many were looked at.</param>
/// <param name="Leaders">The least likely.</param>
internal sealed record FilteredMax(Filtering Filtering, double Pairs, Leader[] Leaders)
{
    /// <summary>It visits every pair, so beyond this it steps aside.</summary>
    public const int MostUnits = 2000;

    public static TestDefinition Definition { get; } =
        new(
            "max_filtered",
            "Prewhitened largest correlation test",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions =
                $"At most {Phrase.Whole(MostUnits)} units. Allows serial correlation, shared volatility, heavy tails, time effects and gaps.",
            Distribution = "largest of M correlations",
            FewestPeriods = Tuning.ShortestRankOverlap,
            MeasuredOn = [.. DependenceFamily.PlainFits, .. VerdictFits.Extended],
        };

    [JsonIgnore]
    public Outcome Outcome
    {
        get
        {
            (NamedPair best, _, double pvalue) = Leaders[0];
            return Filtering.Describe(
                Math.Abs(best.Correlation),
                ("correlation", best.Correlation),
                ("overlap", best.Periods),
                ("pairs", Pairs)
            ) with
            {
                UpperTail = () => pvalue,
                Score = -Math.Log(Math.Max(pvalue, double.Epsilon)),
                Pair = [best.First, best.Second],
            };
        }
    }

    public static FilteredMax Of(FitAnalysis analysis) => analysis.Shared(() => Find(analysis));

    private static FilteredMax Find(FitAnalysis analysis)
    {
        if (analysis.Shape.Units > MostUnits)
        {
            throw new NotApplicableException(
                $"visits every pair, so it steps aside beyond {Phrase.Whole(MostUnits)} units; a few dependent pairs would go unseen. Run it on a part of the units"
            );
        }

        if (!EffectStructure.Of(analysis).IsUndone)
        {
            throw new NotApplicableException(
                "needs effects that it can undo for every pair: those of units, and of one grouping by period"
            );
        }

        FilteredResiduals filtered = FilteredResiduals.Of(analysis);
        RowsTogether rows = filtered.Together;
        int shortest = Tuning.ShortestRankOverlap + filtered.Regressions.Regressors;
        bool CanBeRanked(int unit) =>
            Vectors.SumOfSquares(rows[unit]) > 0 && rows[unit].Length >= shortest && rows.HasFewTies(unit);
        int[] units = [.. rows.Units.Concat(rows.Pivots).Where(CanBeRanked)];
        HashSet<int> pivots = [.. rows.Pivots];

        // A pivot is minus a mean of its own group, and such pairs would crowd out all others.
        bool IsTied(int a, int b) =>
            (pivots.Contains(a) || pivots.Contains(b)) && filtered.GroupOf(a) == filtered.GroupOf(b);
        Func<int, int, bool>? passOver = filtered.IsGrouped ? (a, b) => IsTied(units[a], units[b]) : null;
        PairExtremes? extremes =
            units.Length < 2 ? null : PairExtremes.Of(NormalScores(rows, units), passOver: passOver);
        double pairs = extremes?.Counts.Skip(shortest).Sum() ?? 0;
        if (extremes is null || !extremes.Leaders(shortest).Any())
        {
            throw new NotApplicableException(
                $"needs a pair of units with few ties and at least {shortest} periods in common after prewhitening, and there is none"
            );
        }

        Leader Judge(Pair pair)
        {
            int first = units[pair.First],
                second = units[pair.Second];
            var named = new NamedPair(rows.Label(first), rows.Label(second), pair.Rho, pair.Overlap);
            return new(named, rows.Keys[first], Tails.AnyOf(PValue(filtered, first, second, pair), pairs));
        }

        IEnumerable<Leader> leaders = extremes
            .Leaders(shortest)
            .Select(Judge)
            .OrderBy(leader => leader.PValue)
            .ThenByDescending(leader => Math.Abs(leader.Pair.Correlation));
        return new(filtered.Filtering, pairs, [.. leaders.Take(PairExtremes.Kept)]);
    }

    /// <summary>Of one pair alone, whose units have these places in the <see cref="RowsTogether"/>.</summary>
    private static double PValue(FilteredResiduals filtered, int first, int second, Pair pair)
    {
        // A pivot is minus a mean of the others, so only a positive correlation with it is evidence.
        RowsTogether rows = filtered.Together;
        bool withPivot = !filtered.IsGrouped && (rows.Pivots.Contains(first) || rows.Pivots.Contains(second));
        if (withPivot && (pair.Rho < 0 || rows.Pivots.Length > 1))
        {
            return 1;
        }

        double inflation = Math.Max(1, filtered.Memory.Inflation(rows.Keys[first], rows.Keys[second]));
        double crowding = Tuning.RankCrowding * pair.Rho * pair.Rho;
        double freedom = (pair.Overlap - 1 - filtered.Regressions.Regressors - crowding) / inflation;
        return RankOrders.AtLeastCounted(Tails.Correlation(pair.Rho, Math.Max(3, freedom + 1)), pair.Rho, pair.Overlap);
    }

    /// <summary>The rows, with each value replaced by the score of its rank.</summary>
    private static Series NormalScores(RowsTogether rows, int[] units)
    {
        Layout layout = rows.Rows.Layout.Select(units);
        double[] scores = new double[layout.Rows];
        Dictionary<int, double[]> tables = Enumerable
            .Range(0, units.Length)
            .Select(layout.Length)
            .Distinct()
            .ToDictionary(length => length, RankOrders.Scores);
        Work.Ranges(
            units.Length,
            layout.Rows,
            (first, end) =>
            {
                for (int k = first; k < end; k++)
                {
                    double[] table = tables[layout.Length(k)];
                    int[] order = [.. Enumerable.Range(layout.Start(k), table.Length)];
                    Array.Sort(rows[units[k]].ToArray(), order);
                    for (int rank = 0; rank < order.Length; rank++)
                    {
                        scores[order[rank]] = table[rank];
                    }
                }
            }
        );
        return new(layout, scores);
    }
}
