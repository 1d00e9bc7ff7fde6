using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// One p-value from three questions. Under the null their tests are nearly independent, so with weights w that sum to 1
/// the least of 1 − (1 − p)^(1/w) is uniform (Šidák). A question that cannot be asked gives its weight to the others.
/// </summary>
internal sealed class Combined
{
    public const string CommonShock = "common_shock",
        ManyCorrelations = "many_correlations",
        FewPairs = "few_pairs";

    private readonly FitAnalysis analysis;
    private readonly List<Part> parts = [];
    private readonly Dictionary<string, string> unasked = [];

    private Combined(FitAnalysis analysis)
    {
        this.analysis = analysis;
        Ask(
            CommonShock,
            () =>
                Normal(FilteredCd.Definition, Tuning.CommonShockWeight, FilteredCd.Of(analysis).Sum) with
                {
                    Filtering = FilteredCd.Of(analysis).Filtering,
                }
        );
        Ask(
            ManyCorrelations,
            () =>
                CleanPanel.Is(analysis)
                    ? Traces()
                    : Normal(FarLm.Definition, Tuning.ManyCorrelationsWeight, FarLm.Of(analysis).Sum) with
                    {
                        Doubts = FarLm.Of(analysis).Doubts,
                        Filtering = FarLm.Of(analysis).Filtering,
                    }
        );
        Ask(
            FewPairs,
            () =>
                new(FilteredMax.Definition.Id, Tuning.FewPairsWeight, FilteredMax.Of(analysis).Leaders[0].PValue, null)
                {
                    Doubts = Find(ManyCorrelations)?.Doubts ?? [],
                    Filtering = FilteredMax.Of(analysis).Filtering,
                }
        );
        if (parts.Count == 0)
        {
            throw new NotApplicableException(
                unasked[analysis.Shape.TimeEffectsRemoved ? ManyCorrelations : CommonShock]
            );
        }
    }

    public static TestDefinition Definition { get; } =
        new(
            "combined",
            "Combined test for dependence",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions =
                "Those of cd_filtered, lm_far and max_filtered. Allows serial correlation, seasons, shared volatility, time effects, gaps and any n.",
            Distribution = "weighted least p, as a z",

            FewestPeriods = SerialFilter.FewestRows,
        };

    public IReadOnlyList<Part> Parts => parts;

    /// <summary>Why each question that was not asked could not be.</summary>
    public IReadOnlyDictionary<string, string> Unasked => unasked;

    public double PValue => parts.Min(Adjusted);

    public Outcome Outcome =>
        new(Tails.ScoreOf(PValue))
        {
            UpperTail = () => PValue,
            Details = parts.ToDictionary(part => $"p_{part.Id}", part => part.PValue),
            Warnings =
            [
                .. parts.Find(part => part.Filtering is not null)?.Filtering!.Warnings ?? [],
                .. PValue < 0.2 ? parts.MinBy(Adjusted)!.Doubts : [],
            ],
        };

    public static Combined Of(FitAnalysis analysis) => analysis.Shared(() => new Combined(analysis));

    /// <summary>A part's p-value as the combined test weighs it.</summary>
    public double Adjusted(Part part) => Tails.AnyOf(part.PValue, parts.Sum(other => other.Weight) / part.Weight);

    /// <summary>The level at which a part is judged.</summary>
    public double LevelOf(Part part, double level) =>
        Tails.AnyOf(level, part.Weight / parts.Sum(other => other.Weight));

    public Part? Find(string question) => parts.Find(part => part.Question == question);

    private static Part Normal(TestDefinition test, double weight, PairedSum sum) =>
        new(test.Id, weight, Tails.Normal(sum.Statistic), sum);

    /// <summary>
    /// A clean panel needs no projection, so every dimension counts. Both statistics are skewed as a χ² on the pairs and
    /// on the periods' dimensions is, pet by a further factor.
    /// </summary>
    private Part Traces()
    {
        (double n, double pairs, double m) = (analysis.Shape.Units, analysis.Shape.Pairs, analysis.Shape.Periods - 1);
        double skewness =
            (Math.Sqrt(8 / pairs) * Math.Max(0, 1 - (Tuning.SquareSkewnessLoss / m))) + (Math.Sqrt(16 / (m * (m + 1))) * (n - 2) / n);
        var sum = new PairedSum(
            analysis.Correlations.SumOfSquaredCorrelations - (pairs / m),
            Math.Sqrt(2 * pairs * (m - 1) / (m * m * (m + 2))),
            skewness,
            0
        )
        {
            Full = pairs * (1 - (1 / m)),
            Lengths = n * (1 - (1 / m)),
        };
        if (!CleanPanel.SuitsPet(analysis.Shape))
        {
            return Normal(TraceTests.Schott, Tuning.ManyCorrelationsWeight, sum);
        }

        Outcome pet = TraceTests.PowerEnhanced.Run(analysis, TestOptions.Default);
        return new(
            TraceTests.PowerEnhanced.Id,
            Tuning.ManyCorrelationsWeight,
            Tails.Normal(Tails.Deskew(pet.Statistic / pet.NullMoments.Spread, Tuning.PetSkewness * skewness)),
            sum
        );
    }

    private void Ask(string question, Func<Part> run)
    {
        try
        {
            parts.Add(run() with { Question = question });
        }
        catch (NotApplicableException reason)
        {
            unasked[question] = reason.Message;
        }
    }

    /// <summary>One question's test. <paramref name="Sum"/> is null for the largest correlation.</summary>
    internal sealed record Part(string Id, double Weight, double PValue, PairedSum? Sum)
    {
        public string Question { get; init; } = "";

        public PanelWarning[] Doubts { get; init; } = [];

        /// <summary>Null for a published test.</summary>
        public Filtering? Filtering { get; init; }
    }
}
