using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Measures of how strong the dependence is. They have no p-value.</summary>
internal sealed class StrengthFamily : Family
{
    private const int MostUnits = 2000,
        MostFactors = 8;

    public static TestDefinition Exponent { get; } =
        new(
            "exponent",
            "Exponent of cross-sectional dependence",
            "Bailey, Kapetanios and Pesaran (2019)",
            (analysis, options) => CountPairs(analysis.Residuals, options.Seed)
        )
        {
            Assumptions = "No serial correlation; T long enough to find the correlations one by one.",
            Distribution = TestDefinition.None,
            FewestUnits = 3,
            OwnOptions = ["seed"],
            Weakness = Weakness.SerialCorrelation,
            Note = "From 0.5, for weak dependence or none, to 1, where a factor moves every unit.",
        };

    public override string Id => "strength";
    public override string Title => "How strong is the dependence?";
    public override string[] Usual => [];
    public override Hypothesis Hypothesis => new DependenceFamily().Hypothesis;

    public override MeasuredFits[] MeasuredOn { get; } =
    [
        new(["within", "twoways", "time", "pooled", "random", "fd"], [FitTrait.Lag]),
        new(["heterogeneous", "cce", "cce_pooled"], [FitTrait.Lag]),
        new(["residuals"], []),
    ];

    protected override IEnumerable<TestDefinition> Definitions =>
        [
            Exponent,
            new(
                "factors",
                "Number of common factors, by eigenvalue ratio",
                "Ahn and Horenstein (2013)",
                (analysis, _) => CountFactors(analysis)
            )
            {
                Assumptions = "Stationary errors: unit roots give spurious factors (Onatski and Wang 2021).",
                Distribution = TestDefinition.None,
                FewestUnits = 6,
                FewestPeriods = 7,
            },
        ];

    public override IEnumerable<PanelWarning> Warnings(
        TestDefinition test,
        Outcome outcome,
        FitAnalysis analysis,
        TestOptions options
    ) => Departures.Of(test, analysis, "It overstates the strength; compare the fd model's.");

    public override Conclusion? Withhold(Findings findings, string reason) => null;

    /// <summary>α = ln(n + twice the pairs with √T|ρ| over Φ⁻¹(1 − 0.025/√pairs))/(2 ln n).</summary>
    private static Outcome CountPairs(Series series, long seed)
    {
        double n = series.Layout.Units,
            pairs = n * (n - 1) / 2,
            critical = Tails.NormalQuantile(0.025 / Math.Sqrt(pairs));
        if (critical * critical >= series.Layout.Longest)
        {
            throw new NotApplicableException(
                $"needs more than {Math.Floor(critical * critical)} periods for this many units; with fewer, no correlation can count"
            );
        }

        Series sample = n > MostUnits ? series.Select(RandomSource.Sample((int)n, MostUnits, seed)) : series;
        double[] counts = new PairTiles(sample).Reduce(
            () => new double[2],
            (own, tile) =>
            {
                Span<double> correlations = tile.Correlations.Cells,
                    overlaps = tile.Overlaps.Cells;
                for (int k = 0; k < overlaps.Length; k++)
                {
                    own[0] += overlaps[k] > 0 ? 1 : 0;
                    own[1] += correlations[k] * correlations[k] * overlaps[k] > critical * critical ? 1 : 0;
                }

                return own;
            },
            Vectors.Add
        );
        return new(Math.Log(n + (2 * pairs * counts[1] / counts[0])) / (2 * Math.Log(n)))
        {
            Details = new() { ["share_of_pairs"] = counts[1] / counts[0], ["sampled_units"] = sample.Layout.Units },
        };
    }

    /// <summary>The k with the largest μₖ/μₖ₊₁, where μ₀ = Σμ/ln min(n, T) lets it be 0.</summary>
    private static Outcome CountFactors(FitAnalysis analysis)
    {
        Matrix gram = UnitRows.SmallerGram(analysis.Residuals, RowForm.Standardised);
        int most = Math.Clamp((gram.Rows - 1 - analysis.Shape.OwnRegressors) / 3, 1, MostFactors);
        double[] values =
        [
            gram.Trace() / Math.Log(gram.Rows),
            .. Eigen.Leading(gram, most + 1).Select(pair => Math.Max(pair.Value, 1e-14 * gram.Trace())),
        ];
        int count = Enumerable.Range(0, most + 1).MaxBy(k => values[k] / values[k + 1]);
        return new(count)
        {
            Details = new() { ["share_explained"] = values[1..(count + 1)].Sum() / gram.Trace(), ["most"] = most },
            Warnings =
                count > 0 && analysis.Checks.Autocorrelation > 0.4
                    ?
                    [
                        new(
                            "serial_correlation",
                            "The residuals are persistent, which passes for factors even in independent units.",
                            "Count the factors of the fd model."
                        ),
                    ]
                    : [],
        };
    }
}
