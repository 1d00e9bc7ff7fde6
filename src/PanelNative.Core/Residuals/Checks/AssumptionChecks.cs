using PanelNative.Numerics;

namespace PanelNative.Residuals;

/// <summary>A departure from errors that are independent and equally variable over time.</summary>
/// <param name="Excess">The share by which it raises the variance of a chance correlation.</param>
/// <param name="PValue">Of the hypothesis that there is none.</param>
internal readonly record struct Departure(double Excess, double PValue)
{
    /// <summary>How many standard deviations it adds to a standardised sum of M squared correlations.</summary>
    public double Shift(double pairs) => Excess * Math.Sqrt(pairs / 2);
}

/// <summary>
/// Two independent units with rows u of mean square C = E uu' have E ρ² = tr C². White errors make C a projection over
/// its rank m, which gives 1/m; any other C gives more, by the share m‖C − C₀‖². So each check measures one part of
/// U'U − nC₀: the off-diagonals' sums for serial correlation, and the diagonal for shared volatility.
/// </summary>
internal sealed class AssumptionChecks
{
    /// <summary>Above this p-value no decision changes, so a factor need not be allowed for.</summary>
    private const double Unremarkable = 0.1;

    private readonly PanelShape panelShape;
    private readonly UnitSums sums;
    private readonly NullShape shape;
    private readonly Lazy<FactorNoise> noise;

    /// <summary>m: a unit's periods, less its mean and any slopes of its own.</summary>
    private readonly double freedom;

    public AssumptionChecks(PanelShape panelShape, UnitSums sums, NullShape shape, Func<FactorNoise> factorNoise)
    {
        this.panelShape = panelShape;
        this.sums = sums;
        this.shape = shape;
        noise = new(factorNoise, LazyThreadSafetyMode.None);
        freedom = Math.Max(1, panelShape.MeanLength - 1 - panelShape.OwnRegressors);
        (Serial, Volatility, OwnRegressions) = (CheckLags(), CheckDiagonal(), MeasureOwnRegressions());
    }

    public Departure Serial { get; }

    public Departure Volatility { get; }

    /// <summary>The excess, as in <see cref="Departure"/>, that a regression for each unit causes by itself.</summary>
    public double OwnRegressions { get; }

    /// <summary>The pooled first-order coefficient r, less the bias −(1 + r)/T that centring causes.</summary>
    public double Autocorrelation
    {
        get
        {
            double links = shape.Means.Lags[0] * freedom,
                raw = sums.Products.Lags[0] / links;
            return links > 0 ? Math.Clamp(raw - (shape.Lag(0) / links * (1 + raw)), -1, 1) : 0;
        }
    }

    /// <summary>Each period's variance over the usual one, with a little of 1 mixed in so that none is 0.</summary>
    public double[] RelativeVariances =>
        [
            .. sums.Products.Diagonal.Select(
                (sum, t) =>
                    (sum + Tuning.PeriodVariancePrior) / (Math.Max(0, shape.Diagonal(t)) + Tuning.PeriodVariancePrior)
            ),
        ];

    /// <summary>
    /// Centring alone gives a lag's sum Σuₜuₜ₊ₖ a mean of −v, and v is about its variance too, so each lag has a normal
    /// score. An autocorrelation γ raises its square by nmγ², and the excess is 2Σγ². The first lag is also tested alone.
    /// </summary>
    private Departure CheckLags()
    {
        double[] scores =
        [
            .. Enumerable
                .Range(0, sums.Products.Lags.Length)
                .Where(lag => shape.Means.Lags[lag] > 0)
                .Select(lag => (sums.Products.Lags[lag] - shape.Lag(lag)) / Math.Sqrt(shape.Means.Lags[lag])),
        ];
        if (scores.Length == 0)
        {
            return new(0, 1);
        }

        (double first, double all) = (scores[0] * scores[0], Vectors.SumOfSquares(scores));
        return new(
            2 * Math.Max(all - scores.Length, first - 1) / (panelShape.Units * freedom),
            Judge(factor => Math.Min(1, 2 * Math.Min(factor.PValue(first, 1), factor.PValue(all, scores.Length))))
        );
    }

    /// <summary>With variances in proportion to 1 + εₜ, the excess is the variance of ε.</summary>
    private Departure CheckDiagonal()
    {
        double even = shape.Means.Diagonal.Sum() * freedom / panelShape.MeanLength;
        var variances = new PeriodVariances(
            sums.Products.Diagonal,
            [.. Enumerable.Range(0, panelShape.Periods).Select(shape.Diagonal)],
            (sums.FourthPowers - even) / panelShape.Units
        );
        return new(variances.Dispersion, Judge(factor => factor.PValue(variances)));
    }

    /// <summary>
    /// Regressors that look alike across units take the same directions out of every unit's residuals. With
    /// S = ΣQQ'/m, that is ‖S‖² beyond an even spread and beyond each unit's product with itself.
    /// </summary>
    private double MeasureOwnRegressions()
    {
        if (shape.Slopes?.Gram is not { } slopes)
        {
            return 0;
        }

        (double n, double p, double centred) = (panelShape.Units, panelShape.OwnRegressors, panelShape.MeanLength - 1);
        double even = Math.Pow(slopes.Trace(), 2) / (panelShape.Periods - 1),
            own = n * (p - (p * p / centred)) / (freedom * freedom);
        return Math.Max(0, (slopes.SumOfSquares() - even - own) * centred / (n * (n - 1)));
    }

    private double Judge(Func<FactorNoise, double> pvalue)
    {
        double plain = pvalue(FactorNoise.None);
        return plain > Unremarkable ? plain : pvalue(noise.Value);
    }
}
