using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// With e the residuals after time effects alone, zₜ = eₜ − ρeₜ₋₁ is white unless there are individual effects, which
/// add (1 − ρ)²σ²ᵤ to every product zₜzₛ. So the statistic sums q = Σzₜzₛ/m over each unit's pairs of its m rows. ρ
/// comes from first differences (Han and Phillips 2010), which the effects cannot reach.
/// </summary>
internal sealed class QuasiDifferencedEffects
{
    /// <summary>
    /// Units of unequal persistence remember longer than their mean root ρ does, but no longer than a root of
    /// 1 − (1 − ρ) to this power (studies/constants, "effects").
    /// </summary>
    private const double MixtureExponent = 2.4;

    /// <summary>
    /// A root that may be above this, or has this standard error, is taken at its upper bound for a claim.
    /// </summary>
    private const double MildRoot = 0.3,
        LargeError = 0.1;

    /// <summary>Above this root, little of an effect survives the filter.</summary>
    private const double HighRoot = 0.5;

    private readonly LevelErrors errors;
    private readonly Regression fit;
    private readonly Layout layout;

    private QuasiDifferencedEffects(EffectFits fits, LevelErrors errors)
    {
        (this.errors, fit, layout) = (errors, errors.Fit, fits.Panel.Layout);
        (double root, double rootVariance) = EstimateRoot();
        double error = Math.Sqrt(rootVariance),
            upper = root + (Tails.TQuantile(0.05, layout.Units - 1) * error);
        List<double> roots = [root];
        bool persistent = root > 2 * error;
        if (persistent)
        {
            roots.Add(1 - Math.Pow(1 - root, MixtureExponent));
        }

        if (upper > MildRoot || error > LargeError)
        {
            roots.Add(Math.Min(1, upper));
        }

        (double[] statistics, Unevenness) = Statistics([.. roots], rootVariance);
        Root = root;
        Statistic = statistics[0];
        Cautious = persistent ? Math.Min(Statistic, statistics[1]) : Statistic;
        Least = statistics.Min();
        Persistent = root - (upper - root) > HighRoot;
        Outcome = new(Statistic)
        {
            Details = new() { ["autoregression"] = root, ["cautious_statistic"] = Cautious },
            Warnings =
            [
                .. fits.Dropped(EffectSet.Time),
                .. Statistic > 1.645 && Cautious < 1.645 ? [Persistence(root)] : Array.Empty<PanelWarning>(),
            ],
        };
    }

    public double Root { get; }

    public double Statistic { get; }

    /// <summary>
    /// The statistic if the errors are as persistent as a mixture of units with that mean root can be.
    /// </summary>
    public double Cautious { get; }

    /// <summary>
    /// The same, allowing too for a root so poorly known that the statistic is far from linear in it.
    /// </summary>
    public double Least { get; }

    /// <summary>The factor by which the units' unequal variances raise the variance of an F statistic.</summary>
    public double Unevenness { get; }

    /// <summary>Little of an effect survives the filter, so finding none says little.</summary>
    public bool Persistent { get; }

    public Outcome Outcome { get; }

    public static QuasiDifferencedEffects Of(FitAnalysis analysis) =>
        analysis.Shared(() => new QuasiDifferencedEffects(ExtendedFits.Of(analysis), LevelErrors.Of(analysis)));

    private static PanelWarning Persistence(double root) =>
        new(
            "serial_correlation",
            $"The errors are persistent (first-order coefficient {Phrase.Fixed(root, 2)}), and if some units' are more so, that alone could pass for these individual effects.",
            "Keep the individual effects: if they are absent, that costs only precision."
        );

    /// <summary>ρ = 1 + 2ΣΔeₜΔeₜ₋₁/ΣΔe²ₜ₋₁, and its variance clustered by unit.</summary>
    private (double Root, double Variance) EstimateRoot()
    {
        long[] positions = layout.Positions.ToArray();
        double[] sums = fit.ReduceUnits(
            5,
            (totals, unit, e, scratch) =>
            {
                ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
                double products = 0,
                    squares = 0;
                for (int first = 0, end; first < e.Length; first = end)
                {
                    end = Lag.RunEnd(positions, periods, first);
                    if (end - first >= 3)
                    {
                        Span<double> change = scratch[..(end - first - 1)];
                        e[(first + 1)..end].CopyTo(change);
                        Vectors.AddScaled(change, e[first..], -1);
                        products += Vectors.Dot(change[1..], change);
                        squares +=
                            Vectors.SumOfSquares(change) - (((change[0] * change[0]) + (change[^1] * change[^1])) / 2);
                    }
                }

                double inflation = errors.Inflation(unit);
                totals[0] += products;
                totals[1] += squares;
                totals[2] += inflation * products * products;
                totals[3] += inflation * products * squares;
                totals[4] += inflation * squares * squares;
            }
        );
        if (!(sums[1] > 0))
        {
            throw new NotApplicableException("needs a unit with 3 consecutive periods and variation in them");
        }

        double ratio = sums[0] / sums[1],
            spread = sums[2] - (2 * ratio * sums[3]) + (ratio * ratio * sums[4]);
        return (
            Math.Clamp(1 + (2 * ratio), -0.95, 1),
            4 * Math.Max(0, spread) / (sums[1] * sums[1]) * layout.Units / (layout.Units - 1)
        );
    }

    /// <summary>
    /// Σq, at each root, over its deviation. A unit's q has variance 2Σzₜ²zₛ²/m², taken from centred z so that effects
    /// do not inflate it, and is skewed like χ²(1). An error δ in the root moves its mean by 2δσ²/(1 − ρ) at most.
    /// </summary>
    private (double[] Statistics, double Unevenness) Statistics(double[] roots, double rootVariance)
    {
        const int Terms = 6;
        var lag = new Lag(layout, fewestRows: 2);
        int[] places = new int[layout.Units];
        Array.Fill(places, -1);
        for (int place = 0; place < lag.Units.Length; place++)
        {
            places[lag.Units[place]] = place;
        }

        double[][] memories = [.. roots.Select(root => Memories(root, layout.Longest))];
        double[] sums = fit.ReduceUnits(
            Terms * roots.Length,
            (totals, unit, e, scratch) =>
            {
                for (int k = 0; k < roots.Length && places[unit] >= 0; k++)
                {
                    Span<double> z = scratch[..lag.Layout.Length(places[unit])];
                    lag.Difference(places[unit], e, roots[k], z);
                    double m = z.Length,
                        mean = Vectors.Centre(z, z),
                        squares = Vectors.SumOfSquares(z);
                    double variance =
                        2
                        * errors.Inflation(unit)
                        * ((squares * squares) - Vectors.SumOfFourthPowers(z))
                        / (m * (m + 1))
                        / (1 - (3 * (m - 1) / (m * (m + 1))));
                    totals[Terms * k] += (mean * mean * (m - 1)) - (squares / m);
                    totals[(Terms * k) + 1] += variance;
                    totals[(Terms * k) + 2] += variance * Math.Sqrt(8 * variance) * (m - 2) / m;
                    totals[(Terms * k) + 3] += squares / (m - 1) * memories[k][z.Length];
                    totals[(Terms * k) + 4] += squares / m;
                    totals[(Terms * k) + 5] += (m - 1) / m;
                }
            }
        );
        double[] statistics =
        [
            .. sums.Chunk(Terms)
                .Select(terms =>
                {
                    double shift = errors.InstrumentShift * terms[4] / terms[5],
                        variance = terms[1] + (terms[3] * terms[3] * rootVariance) + (2 * shift * shift),
                        third = terms[2] + (8 * Math.Pow(shift, 3));
                    return Tails.Deskew((terms[0] - shift) / Math.Sqrt(variance), third / Math.Pow(variance, 1.5));
                }),
        ];
        return (statistics, sums[1] * sums[5] / (2 * sums[4] * sums[4]));
    }

    /// <summary>
    /// (2/m)Σ(m − k)ρᵏ⁻¹ over the lags k, for each m: how fast a unit's mean q falls with the root, for σ² = 1.
    /// </summary>
    private static double[] Memories(double root, int longest)
    {
        double[] byLength = new double[longest + 1];
        double sum = 0;
        for (int rows = 2; rows <= longest; rows++)
        {
            byLength[rows] = 2 * (sum = (sum * root) + rows - 1) / rows;
        }

        return byLength;
    }
}
