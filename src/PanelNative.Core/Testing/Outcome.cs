using PanelNative.Numerics;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>A statistic, and what is needed to judge it.</summary>
internal sealed record Outcome(double Statistic)
{
    public double[] DegreesOfFreedom { get; init; } = [];

    /// <summary>
    /// The p-value, unless the statistic is normal or descriptive. It is computed only when asked for.
    /// </summary>
    public Func<double>? UpperTail { get; init; }

    /// <summary>Larger is further from the null.</summary>
    public double Score { get; init; } = Statistic;

    /// <summary>
    /// Where the panel's shape alone puts the null, in standard deviations of the law it is compared with.
    /// </summary>
    public (double Mean, double Spread) NullMoments { get; init; } = (0, 1);

    /// <summary>The pairs used, and how many more there were.</summary>
    public (double Used, double Candidates)? Pairs { get; init; }

    public string[]? Pair { get; init; }

    public Dictionary<string, double> Details { get; init; } = [];

    public PanelWarning[] Warnings { get; init; } = [];

    /// <summary>The assumption checks, if they are not those of the fit's own residuals.</summary>
    public Func<AssumptionChecks>? Checks { get; init; }

    public static Outcome ChiSquared(double statistic, double df) =>
        new(statistic) { DegreesOfFreedom = [df], UpperTail = () => Tails.ChiSquared(statistic, df) };

    public Outcome Warned(IEnumerable<PanelWarning> more) => this with { Warnings = [.. Warnings, .. more] };

    public Outcome Over(PairSums sums) => this with { Pairs = (sums.Count, sums.Candidates) };
}
