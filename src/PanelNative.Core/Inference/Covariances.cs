using PanelNative.Models;
using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>One covariance of a model's coefficients.</summary>
/// <param name="Matrix">With any small-sample factor.</param>
/// <param name="Freedom">Of the t distribution to compare with; null for the normal.</param>
/// <param name="Description">For a table's note.</param>
/// <param name="Rank">The most that its rank can be.</param>
internal sealed record Covariance(Matrix Matrix, double? Freedom, string Description, double Rank)
{
    public PanelWarning[] Warnings { get; init; } = [];
}

/// <summary>The options of a call for estimates.</summary>
internal sealed record CovarianceOptions(bool SmallSample = true, int? Lags = null, int? Cosines = null)
{
    /// <summary>The method was chosen for the user.</summary>
    public bool Chosen { get; init; }
}

/// <summary>
/// The covariances ASA of common slopes, by name. The small-sample factor of G clusters is G/(G − 1)·(N − 1)/(N − K),
/// where K counts the coefficients and the effects that are not nested in the clusters.
/// </summary>
internal static class Covariances
{
    public const string Classical = "classical",
        Unit = "unit",
        Cosine = "cosine",
        MeanGroup = "mean_group";

    /// <summary>Fewer of these leave intervals too narrow (docs/estimates.md).</summary>
    public const int FewClusters = 20,
        FewPeriodsForKernel = 50,
        FewPeriodsForCosines = 8;

    public static IReadOnlyDictionary<string, Func<Influence, Model, CovarianceOptions, Covariance>> All { get; } =
        new Dictionary<string, Func<Influence, Model, CovarianceOptions, Covariance>>
        {
            [Classical] = OfIndependentErrors,
            [Unit] = ByUnit,
            ["time"] = ByPeriod,
            ["twoway"] = ByBoth,
            ["driscoll_kraay"] = DriscollKraay,
            [Cosine] = Cosines,
        };

    /// <summary>S = s²X'X.</summary>
    private static Covariance OfIndependentErrors(Influence influence, Model model, CovarianceOptions options) =>
        new(influence.Classical.Copy(), influence.Freedom, "classical", influence.Freedom);

    /// <summary>S = Σᵢ(Σₜs)(Σₜs)'.</summary>
    private static Covariance ByUnit(Influence influence, Model model, CovarianceOptions options) =>
        Clustered(
            influence,
            model,
            options,
            influence.Sums.Value.OfUnits,
            EffectSet.Unit,
            "clustered by unit",
            FewClusters
        );

    /// <summary>S = Σhₜhₜ'.</summary>
    private static Covariance ByPeriod(Influence influence, Model model, CovarianceOptions options) =>
        Clustered(
            influence,
            model,
            options,
            Kernel(influence, lags: 0),
            EffectSet.Time,
            "clustered by period",
            FewClusters
        );

    /// <summary>S = by unit + by period − Σss'.</summary>
    private static Covariance ByBoth(Influence influence, Model model, CovarianceOptions options)
    {
        Matrix sum = Kernel(influence, lags: 0).Add(influence.Sums.Value.OfUnits);
        Vectors.AddScaled(sum.Cells, influence.Sums.Value.OfRows.Cells, -1);
        return Clustered(
            influence,
            model,
            options,
            sum,
            EffectSet.Both,
            "clustered by unit and by period",
            FewClusters
        ) with
        {
            Rank = influence.Terms,
        };
    }

    /// <summary>S = Σhₜhₜ' + Σₗ(1 − l/(L + 1))(Γₗ + Γₗ'), with Γₗ = Σhₜhₜ₋ₗ' and by default L = ⌊4(T/100)^(2/9)⌋.</summary>
    private static Covariance DriscollKraay(Influence influence, Model model, CovarianceOptions options)
    {
        int periods = influence.Periods,
            lags = options.Lags ?? Math.Min(periods - 1, (int)(4 * Math.Pow(periods / 100.0, 2.0 / 9)));
        return lags < periods
            ? Clustered(
                influence,
                model,
                options,
                Kernel(influence, lags),
                EffectSet.Time,
                $"Driscoll-Kraay, with {Phrase.Count(lags, "lag")}",
                FewPeriodsForKernel
            )
            : throw new PanelException($"Option 'lags' must be less than the {periods} periods, not {lags}.");
    }

    /// <summary>
    /// S = the mean of ΛⱼΛⱼ' over ν cosines, with Λⱼ = √2Σₜcos(πj(t − ½)/T)hₜ, and t has ν degrees of freedom (Lazarus,
    /// Lewis, Stock and Watson 2018). By default ν = max(2, ⌊0.4T^(2/3)⌋).
    /// </summary>
    private static Covariance Cosines(Influence influence, Model model, CovarianceOptions options)
    {
        int periods = influence.Periods,
            count = options.Cosines ?? UsualCosines(periods);
        if (count >= periods)
        {
            throw new PanelException(
                $"Too few periods: {Phrase.Count(count, "cosine")} need at least {count + 1}, and the panel has {periods}."
            );
        }

        var transforms = new Matrix(count, influence.Terms);
        for (int j = 1; j <= count; j++)
        {
            double[] wave =
            [
                .. Enumerable
                    .Range(0, periods)
                    .Select(t => Math.Sqrt(2.0 / count) * Math.Cos(Math.PI * j * (t + 0.5) / periods)),
            ];
            influence.Sums.Value.ByPeriod.Times(wave).CopyTo(transforms.Row(j - 1));
        }

        return Clustered(
            influence,
            model,
            options,
            GramSum.Of(transforms),
            EffectSet.Time,
            $"from {Phrase.Count(count, "cosine")} of the period totals",
            FewPeriodsForCosines
        ) with
        {
            Freedom = count,
            Rank = count,
        };
    }

    public static int UsualCosines(int periods) => Math.Max(2, (int)((0.4 * Math.Pow(periods, 2.0 / 3)) + 1e-9));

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

    /// <summary>Bartlett's weights on the period totals. Lags count on the time line, so a period that nobody has is a gap.</summary>
    private static Matrix Kernel(Influence influence, int lags)
    {
        (Matrix totals, long[] positions) = (influence.Sums.Value.ByPeriod, influence.Positions);
        Matrix plain = new(positions.Length, influence.Terms),
            smoothed = new(positions.Length, influence.Terms),
            sum = new(influence.Terms, influence.Terms);
        for (int term = 0; term < influence.Terms; term++)
        {
            plain.SetColumn(term, totals.Row(term));
        }

        for (int t = 0; t < positions.Length; t++)
        {
            Progress.Poll(t * 64);
            for (int s = Math.Max(0, t - lags); s <= Math.Min(positions.Length - 1, t + lags); s++)
            {
                Vectors.AddScaled(
                    smoothed.Row(t),
                    plain.Row(s),
                    Math.Max(0, 1 - (Math.Abs(positions[t] - positions[s]) / (lags + 1.0)))
                );
            }
        }

        Products.Cross(plain, smoothed, sum);
        return sum;
    }

    private static Covariance Clustered(
        Influence influence,
        Model model,
        CovarianceOptions options,
        Matrix sum,
        EffectSet by,
        string description,
        int enough
    )
    {
        bool byUnit = by == EffectSet.Unit || (by == EffectSet.Both && influence.Units < influence.Periods);
        (int clusters, string noun) = byUnit ? (influence.Units, "unit") : (influence.Periods, "period");
        EffectSet counted = by.Groupings.Aggregate(model.Effects, (left, nested) => left.Without(nested));
        double parameters =
            influence.Regressors
            + (
                counted.HasUnits ? influence.Units
                : counted.HasPeriods ? influence.Periods
                : 1
            );
        double factor = options.SmallSample
            ? clusters / (clusters - 1.0) * (influence.Rows - 1) / Math.Max(1, influence.Rows - parameters)
            : 1;
        return new(
            sum.Copy().Mirror().Scale(factor),
            options.SmallSample ? clusters - 1 : null,
            description,
            clusters - 1
        )
        {
            Warnings = IfFew(
                clusters,
                noun,
                enough,
                options.Chosen
                    ? "Read the intervals as a lower bound on the uncertainty."
                    : "Leave se at auto, which allows for the panel's shape."
            ),
        };
    }
}
