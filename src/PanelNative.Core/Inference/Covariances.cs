using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>The named covariances of common slopes. Each is a sum of products of totals of ae, with a the weights of <see cref="Sandwich"/>.</summary>
internal static class Covariances
{
    public const string Classical = "classical",
        Unit = "unit",
        Cluster = "cluster",
        Cr2 = "cr2",
        Cosine = "cosine",
        MeanGroup = "mean_group";

    public const string FromCosines =
        "from the equal-weighted cosine (EWC) estimator of Lazarus, Lewis, Stock and Watson (2018)";

    public const string BiasReducedWords = "bias-reduced (CR2)";

    /// <summary>Fewer of these leave intervals too narrow (docs/estimates.md).</summary>
    public const int FewClusters = 20,
        FewPeriodsForKernel = 50,
        FewPeriodsForCosines = 8;

    /// <summary>Those that need nothing but units and periods.</summary>
    public static IReadOnlyDictionary<string, Func<Influence, CovarianceOptions, Covariance>> OfPanel { get; } =
        new Dictionary<string, Func<Influence, CovarianceOptions, Covariance>>
        {
            [Classical] = OfIndependentErrors,
            [Unit] = (influence, options) => OneWay(influence, Grouping.Unit, options),
            ["time"] = (influence, options) => OneWay(influence, Grouping.Period, options),
            ["twoway"] = (influence, options) => TwoWay(influence, Grouping.Unit, Grouping.Period, options),
            ["driscoll_kraay"] = DriscollKraay,
            [Cosine] = Cosines,
        };

    public static string[] Names => [.. OfPanel.Keys, Cluster, Cr2];

    public static Covariance Of(string method, Influence influence, CovarianceOptions options) =>
        (method, options.Clusters) switch
        {
            (Cluster, [var first, var second]) => TwoWay(influence, first, second, options),
            (Cluster, _) => OneWay(influence, options.Clusters.FirstOrDefault(Grouping.Unit), options),
            (Cr2, [_, _]) => throw new PanelException(
                "Standard errors cr2 cluster by one column. For two, use cluster or auto."
            ),
            (Cr2, _) => BiasReduced(influence, options.Clusters.FirstOrDefault(Grouping.Unit), options),
            _ => OfPanel[method](influence, options),
        };

    public static string ClusteredBy(params Grouping[] groupings) =>
        ClusteredBy(groupings.Select(grouping => Phrase.Clip(grouping.Name)));

    public static string ClusteredBy(IEnumerable<string> names) =>
        $"clustered {Phrase.List(names.Select(name => $"by {name}"))}";

    public static PanelWarning[] IfFew(int count, string noun, int enough, string remedy) =>
        count >= enough
            ? []
            :
            [
                new(
                    $"few_{noun}s",
                    $"With only {Phrase.Count(count, noun)}, these standard errors tend to be too small; they need about {enough}.",
                    remedy
                ),
            ];

    /// <summary>Throws if there are too few to cluster by.</summary>
    public static int CountOf(Influence influence, Grouping grouping)
    {
        int count = influence.Count(grouping);
        return count >= 2
            ? count
            : throw new PanelException(
                $"Clustering by {Phrase.Quote(grouping.Name)} needs at least 2 clusters, and the rows that count have {count}."
            );
    }

    public static Covariance OneWay(Influence influence, Grouping grouping, CovarianceOptions options)
    {
        int count = CountOf(influence, grouping);
        var sum = Sum.By(influence, grouping);
        return Finish(influence, options, sum, count, ClusteredBy(grouping), grouping) with
        {
            // With one cluster treated, the others still show about their share of the variance, as in other software.
            SmallestShare = CorrectedClusters.SmallestShare / (grouping.HoldsPeriods ? 1 : count),
            Warnings = Few(count, grouping, FewClusters),
        };
    }

    /// <summary>By the first, plus by the second, less by their intersection (Cameron, Gelbach and Miller 2011).</summary>
    public static Covariance TwoWay(Influence influence, Grouping first, Grouping second, CovarianceOptions options)
    {
        (Sum a, Sum b) = (Sum.By(influence, first), Sum.By(influence, second));
        Grouping fewer = CountOf(influence, first) < CountOf(influence, second) ? first : second;
        Matrix squares = a.Squares.Copy().Add(b.Squares);
        Sum both = Sum.ByBoth(influence, first, second);
        Vectors.AddScaled(squares.Cells, both.Squares.Cells, -1);

        Reach[]? Combine()
        {
            if (a.Reach() is not { } ofFirst || b.Reach() is not { } ofSecond || both.Reach() is not { } ofBoth)
            {
                return null;
            }

            return
            [
                .. influence.AllTerms.Select(term => new Reach(
                    Math.Max(0, ofFirst[term].Share + ofSecond[term].Share - ofBoth[term].Share),
                    Math.Min(ofFirst[term].Freedom, ofSecond[term].Freedom)
                )),
            ];
        }

        int count = CountOf(influence, fewer);
        return Finish(influence, options, new(squares, Combine), count, ClusteredBy(first, second), first, second) with
        {
            Rank = influence.Terms,
            Warnings = Few(count, fewer, FewClusters),
        };
    }

    /// <summary>t has as many degrees of freedom as there are cosines.</summary>
    public static Covariance Cosines(Influence influence, CovarianceOptions options)
    {
        int periods = influence.Positions.Length,
            count = options.Cosines ?? CosineKernel.UsualCount(periods);
        if (count >= periods)
        {
            throw new PanelException(
                $"Too few periods: {Phrase.Count(count, "cosine")} need at least {count + 1}, and the panel has {periods}."
            );
        }

        return OverTime(influence, options, new CosineKernel(periods, count), FromCosines, FewPeriodsForCosines) with
        {
            Freedom = count,
            Rank = count,
        };
    }

    private static Covariance OfIndependentErrors(Influence influence, CovarianceOptions options) =>
        new(influence.Classical.Copy(), influence.Freedom, "classical", influence.Freedom)
        {
            Reach = new(Array.ConvertAll(influence.AllTerms, _ => new Reach(1, influence.Freedom))),
        };

    /// <summary>By default with ⌊4(T/100)^(2/9)⌋ lags.</summary>
    private static Covariance DriscollKraay(Influence influence, CovarianceOptions options)
    {
        int periods = influence.Positions.Length,
            lags = options.Lags ?? Math.Min(periods - 1, (int)(4 * Math.Pow(periods / 100.0, 2.0 / 9)));
        if (lags >= periods)
        {
            throw new PanelException($"Option 'lags' must be less than the {periods} periods, not {lags}.");
        }

        string description = $"Driscoll-Kraay, with {Phrase.Count(lags, "lag")}";
        return OverTime(
            influence,
            options,
            new BartlettKernel(influence.Positions, lags),
            description,
            FewPeriodsForKernel
        );
    }

    private static Covariance BiasReduced(Influence influence, Grouping grouping, CovarianceOptions options)
    {
        Sandwich sandwich = influence.Rows("Standard errors cr2");
        int count = CountOf(influence, grouping);
        (Matrix matrix, Reach[] reach) = BiasReducedClusters.Of(sandwich, grouping);
        return new(matrix, null, $"{ClusteredBy(grouping)}, {BiasReducedWords}", count - 1)
        {
            Freedoms = options.SmallSample ? Array.ConvertAll(reach, term => term.Freedom) : null,
            Reach = new(reach),
            SmallestShare = CorrectedClusters.SmallestShare / count,
        };
    }

    private static Covariance OverTime(
        Influence influence,
        CovarianceOptions options,
        IPeriodKernel kernel,
        string description,
        int enough
    )
    {
        int count = influence.Headcount.Periods;
        return Finish(influence, options, Sum.Of(influence, kernel), count, description, Grouping.Period) with
        {
            SmallestShare = CorrectedClusters.SmallestShare,
            Warnings = Few(count, Grouping.Period, enough),
        };
    }

    private static Covariance Finish(
        Influence influence,
        CovarianceOptions options,
        Sum sum,
        int clusters,
        string description,
        params Grouping[] by
    )
    {
        double factor = options.SmallSample ? influence.SmallSampleFactor(clusters, by) : 1;
        return new(
            sum.Squares.Copy().Scale(factor),
            options.SmallSample ? clusters - 1 : null,
            description,
            clusters - 1
        )
        {
            Reach = new(() => sum.Reach()?.Select(reach => reach with { Share = reach.Share * factor }).ToArray()),
        };
    }

    private static PanelWarning[] Few(int count, Grouping grouping, int enough)
    {
        string noun = grouping.Codes.IsEmpty ? grouping.Name : "cluster";
        return IfFew(
            count,
            noun,
            enough,
            "Use the default standard errors (se = auto), which allow for the panel's shape."
        );
    }

    /// <summary>A plain sum of squares, and what it shows of each term's variance.</summary>
    private sealed record Sum(Matrix Squares, Func<Reach[]?> Reach)
    {
        public static Sum Of(Influence influence, IPeriodKernel kernel) =>
            new(kernel.Sum(influence.ByPeriod), () => influence.ReachOf(kernel, influence.AllTerms));

        public static Sum By(Influence influence, Grouping grouping) =>
            grouping == Grouping.Period
                ? Of(influence, new BartlettKernel(influence.Positions, 0))
                : new(influence.By(grouping).Squares.Value, () => influence.By(grouping).Reach.Value);

        /// <summary>By unit and period, each row is a cluster, and is taken to show as much as an average one.</summary>
        public static Sum ByBoth(Influence influence, Grouping first, Grouping second)
        {
            if (new[] { first, second }.Except([Grouping.Unit, Grouping.Period]).Any())
            {
                return By(influence, first.Within(second, influence.Rows("Clustering two ways").Layout));
            }

            var ofRow = new Reach(influence.Freedom / influence.Headcount.Rows, influence.Freedom);
            return new(influence.OfRows, () => Array.ConvertAll(influence.AllTerms, _ => ofRow));
        }
    }
}
