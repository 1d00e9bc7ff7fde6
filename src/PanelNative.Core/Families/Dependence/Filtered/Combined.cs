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

    /// <summary>From this p-value on, a doubt about a rejection is not worth a warning.</summary>
    private const double FarFromRejecting = 0.2;

    private readonly FitAnalysis analysis;
    private readonly List<Part> parts = [];
    private readonly Dictionary<string, string> unasked = [];

    private Combined(FitAnalysis analysis)
    {
        this.analysis = analysis;
        Ask(CommonShock, TestCommonShock);
        Ask(ManyCorrelations, () => CleanPanel.Is(analysis) ? TestTraces() : TestFarProducts());
        Ask(FewPairs, TestLargestPair);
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
            MeasuredOn = VerdictFits.Measured,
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
            Warnings = [.. Filtering?.Warnings ?? [], .. PValue < FarFromRejecting ? DoubtsOf(Leading) : []],
        };

    private double TotalWeight => parts.Sum(part => part.Weight);

    /// <summary>The part that gives the p-value.</summary>
    private Part Leading => parts.MinBy(Adjusted)!;

    /// <summary>The filtered tests share one; null if none was run.</summary>
    private Filtering? Filtering => parts.Find(part => part.Filtering is not null)?.Filtering;

    public static Combined Of(FitAnalysis analysis) => analysis.Shared(() => new Combined(analysis));

    /// <summary>A part's p-value as the combined test weighs it.</summary>
    public double Adjusted(Part part) => Tails.AnyOf(part.PValue, TotalWeight / part.Weight);

    /// <summary>The level at which a part is judged.</summary>
    public double LevelOf(Part part, double level) => Tails.AnyOf(level, part.Weight / TotalWeight);

    /// <summary>For a part that is near rejecting, since the search for blocks takes time. They never make a common shock.</summary>
    public PanelWarning[] DoubtsOf(Part part) =>
        part.Question == CommonShock ? part.Doubts : [.. UndescribedEffects.Warnings(analysis), .. part.Doubts];

    public Part? Find(string question) => parts.Find(part => part.Question == question);

    private static Part Normal(TestDefinition test, double weight, PairedSum sum) =>
        new(test.Id, weight, Tails.Normal(sum.Statistic), sum);

    private Part TestCommonShock()
    {
        FilteredCd cd = FilteredCd.Of(analysis);
        return Normal(FilteredCd.Definition, Tuning.CommonShockWeight, cd.Sum) with
        {
            Doubts = cd.FitDoubts ?? [],
            Filtering = cd.Filtering,
        };
    }

    private Part TestFarProducts()
    {
        FarLm far = FarLm.Of(analysis);
        return Normal(FarLm.Definition, Tuning.ManyCorrelationsWeight, far.Sum) with
        {
            Doubts = far.Doubts,
            Filtering = far.Filtering,
        };
    }

    private Part TestLargestPair()
    {
        FilteredMax max = FilteredMax.Of(analysis);
        return new(FilteredMax.Definition.Id, Tuning.FewPairsWeight, max.Leaders[0].PValue, Sum: null)
        {
            Doubts = [.. parts.SelectMany(part => part.Doubts).Distinct()],
            Filtering = max.Filtering,
        };
    }

    /// <summary>A clean panel needs no projection, so every dimension counts.</summary>
    private Part TestTraces()
    {
        PairedSum squares = SquaredCorrelations();
        if (!CleanPanel.SuitsPet(analysis.Shape))
        {
            return Normal(TraceTests.Schott, Tuning.ManyCorrelationsWeight, squares);
        }

        Outcome pet = TraceTests.PowerEnhanced.Run(analysis, TestOptions.Default);
        double score = Tails.Deskew(pet.Statistic / pet.NullMoments.Spread, Tuning.PetSkewness * squares.Skewness);
        return new(TraceTests.PowerEnhanced.Id, Tuning.ManyCorrelationsWeight, Tails.Normal(score), squares);
    }

    /// <summary>Schott's Σ(ρ² − 1/m), with m = T − 1. It is skewed as a χ² on the pairs is, and as one on the periods' dimensions.</summary>
    private PairedSum SquaredCorrelations()
    {
        double n = analysis.Shape.Units,
            pairs = analysis.Shape.Pairs,
            m = analysis.Shape.Periods - 1;
        double ofTerms = Math.Sqrt(8 / pairs) * Math.Max(0, 1 - (Tuning.SquareSkewnessLoss / m)),
            ofTriangles = Math.Sqrt(16 / (m * (m + 1))) * (n - 2) / n;
        return new(
            Sum: analysis.Correlations.SumOfSquaredCorrelations - (pairs / m),
            Deviation: Math.Sqrt(2 * pairs * (m - 1) / (m * m * (m + 2))),
            Skewness: ofTerms + ofTriangles,
            Offset: 0
        )
        {
            Full = pairs * (1 - (1 / m)),
            Lengths = n * (1 - (1 / m)),
        };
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
