using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Tests from one unbiased measure of autocovariance for each unit. Only periods that lie that far apart are paired.</summary>
internal static class BornBreitung
{
    private const string Reference = "Born and Breitung (2016)";
    private const Weakness Shared = Weakness.Dependence | Weakness.FewUnits | Weakness.LaggedResponse;

    public static TestDefinition Robust { get; } =
        new(
            "born_breitung",
            "Born-Breitung heteroskedasticity-robust test",
            Reference,
            (analysis, _) => Forward(Unweighted.Residuals(analysis))
        )
        {
            Assumptions =
                "Many independent units; strictly exogenous regressors. Allows variances that differ by unit and period.",
            Tail = Tail.TwoSided,
            Weakness = Shared,
            FewestPeriods = 4,
        };

    public static TestDefinition Portmanteau { get; } =
        new(
            "portmanteau",
            "Bias-corrected portmanteau test",
            Reference,
            (analysis, options) => UpTo(Unweighted.Residuals(analysis), options.Settings.Integer("lags", 2, 1, 1000))
        )
        {
            Assumptions = "Many independent units; strictly exogenous regressors; variances constant over time.",
            Distribution = TestDefinition.ChiSquared,
            Weakness = Shared | Weakness.Volatility,
            OwnOptions = ["lags"],
            FewestPeriods = 3,
        };

    /// <summary>zᵢ = Σₜ(eₜ less the mean from t on)(eₜ₋₁ less the mean up to t − 1).</summary>
    private static Outcome Forward(Series residuals)
    {
        Layout layout = residuals.Layout;
        var test = new MeanTest(
            layout.Units,
            1,
            layout.Longest,
            () =>
                (unit, vector, scratch) =>
                {
                    ReadOnlySpan<double> e = residuals.Centred(unit, scratch);
                    double past = e[0];
                    for (int k = 2; k < e.Length - 1; k++)
                    {
                        past += e[k - 1];
                        vector[0] += Lag.Reaches(layout.Positions.Span, layout.PeriodsOf(unit), k)
                            ? (e[k] + (past / (e.Length - k))) * (e[k - 1] - (past / k))
                            : 0;
                    }

                    return vector[0] != 0;
                }
        );
        return new(test.Sign * Math.Sqrt(test.Wald));
    }

    /// <summary>Aᵢₖ = Σeₜeₜ₋ₖ + (the pairs at lag k)·Σe²/(T(T − 1)), whose mean is 0.</summary>
    private static Outcome UpTo(Series residuals, int lags)
    {
        Layout layout = residuals.Layout;
        if (lags > layout.Longest - 2)
        {
            throw new NotApplicableException(
                $"needs at least {lags + 2} periods for {Phrase.Count(lags, "lag")}, and the longest unit has {layout.Longest}"
            );
        }

        var test = new MeanTest(
            layout.Units,
            lags,
            layout.Longest,
            () =>
                (unit, vector, scratch) =>
                {
                    ReadOnlySpan<double> e = residuals.Centred(unit, scratch);
                    ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
                    ReadOnlySpan<long> positions = layout.Positions.Span;
                    double bias = Vectors.SumOfSquares(e) / (e.Length * (e.Length - 1.0));
                    for (int t = 1; t < e.Length; t++)
                    {
                        for (
                            int s = t - 1;
                            s >= 0 && positions[periods[t]] - positions[periods[s]] is var lag && lag <= lags;
                            s--
                        )
                        {
                            vector[(int)lag - 1] += (e[t] * e[s]) + bias;
                        }
                    }

                    return e.Length > 2;
                }
        );
        return Outcome.ChiSquared(test.Wald, test.Rank) with { Details = new() { ["lags"] = lags } };
    }
}
