using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Asks whether the <see cref="ChangeSizes"/> of a unit's halves agree, and whether they follow the regressors.</summary>
internal sealed class RobustVariance
{
    private const int FewestUnits = 5;

    /// <summary>A common shock with more of the changes' variance than this hides the differences between the units.</summary>
    private const double LargestCommonShare = 0.1;

    private readonly FitAnalysis analysis;
    private readonly ChangeSizes sizes;
    private readonly double agreement;
    private readonly bool hidden;

    /// <summary>The correlation between the halves in a strong departure.</summary>
    private readonly double strongCorrelation;

    private RobustVariance(FitAnalysis analysis)
    {
        this.analysis = analysis;
        Lag lag = Halves.LagOf(analysis.Residuals.Layout, 3, FewestUnits);
        Layout layout = lag.Layout;
        double[] changes = Halves.Differences(lag, analysis.Residuals),
            common = new Panel(layout, ["change"], [changes]).PeriodMeans(0);
        hidden =
            common.Zip(layout.UnitsPerPeriod(), (mean, count) => count * mean * mean).Sum()
            > LargestCommonShare * Vectors.SumOfSquares(changes);
        sizes = new(lag, changes);
        double[] early = new double[layout.Units],
            late = new double[layout.Units];
        double signal = 0,
            noise = 0;
        for (int unit = 0; unit < layout.Units; unit++)
        {
            Span<double> own = layout.Slice(sizes.Scores, unit);
            (Range first, Range second, int length) = Halves.Of(own.Length);
            early[unit] = Vectors.Sum(own[first]) / Math.Sqrt(length);
            late[unit] = Vectors.Sum(own[second]) / Math.Sqrt(length);
            signal += length * sizes.StrongVariance;
            noise += Math.Pow(early[unit] - late[unit], 2) / 2;
        }

        strongCorrelation = hidden ? 0 : signal / (signal + noise);
        agreement = Halves.Agreement([(early, late)], layout.Units);
    }

    public static TestDefinition Definition { get; } =
        new(
            "variance_robust",
            "Robust heteroskedasticity test",
            TestDefinition.OwnReference,
            (analysis, _) => Of(analysis).Outcome
        )
        {
            Assumptions = "Allows serial correlation, common shocks, shared volatility, heavy tails and gaps.",
            Distribution = "least p, as a z",
            FewestUnits = FewestUnits,
            FewestPeriods = 4,
            StrongPValue = analysis => VarianceParts.AreDiluted(analysis) ? 1 : Of(analysis).StrongPValue,
            Leads = Suits,
        };

    public Outcome Outcome =>
        field ??= double.IsNaN(agreement)
            ? throw new NotApplicableException("needs differenced residuals whose size varies between units")
            : VarianceParts.Combine(analysis, sizes, Tails.Normal(agreement));

    /// <summary>Products of normal halves with the correlation r have the mean r and the mean square 1 + 2r².</summary>
    private double StrongPValue =>
        Tails.AnyOf(
            Tails.Normal(
                strongCorrelation
                    * Math.Sqrt(sizes.Lag.Units.Length / (1 + (2 * strongCorrelation * strongCorrelation)))
            ),
            2
        );

    public static RobustVariance Of(FitAnalysis analysis) => analysis.Shared(() => new RobustVariance(analysis));

    /// <summary>Normal, and large if the units' variances differ.</summary>
    public static double AcrossUnits(FitAnalysis analysis) => Of(analysis).agreement;

    /// <summary>Whether it is the better test here. The agreement of n units cannot exceed √n, so few leave it little power.</summary>
    public static bool Suits(FitAnalysis analysis)
    {
        try
        {
            FitAnalysis sample = analysis.Sample(Question.MostUnits);
            return sample.Shape.Units >= Departures.FewUnits && !OwnTerms.Of(sample).Matter && !Of(sample).hidden;
        }
        catch (NotApplicableException)
        {
            return false;
        }
    }
}
