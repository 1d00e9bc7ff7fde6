using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// How far the units' own slopes lie from common ones. With Q a basis of a unit's regressors, the rows Q'(X, e) hold
/// all that it says of the slopes; each test weights them in its own way, and takes the sum of squares that common
/// slopes leave.
/// </summary>
internal static class DispersionTests
{
    private const Weakness Shared = Weakness.Dependence | Weakness.LaggedResponse;

    public static TestDefinition F { get; } =
        new(
            "f_slopes",
            "F test for common slopes",
            "Chow (1960); Baltagi (2021)",
            (analysis, _) => Chow(AdjustedData.Of(analysis))
        )
        {
            Assumptions = "Independent errors of equal variance; strictly exogenous regressors.",
            Distribution = "F",
            FewestPeriods = 3,
            Weakness =
                Shared
                | Weakness.SerialCorrelation
                | Weakness.Heteroskedasticity
                | Weakness.Volatility
                | Weakness.HeavyTails,
            StrongPValue = analysis => StrongSlopes.PValue(analysis, planted => Chow(planted).UpperTail!()),
        };

    public static TestDefinition Delta { get; } =
        new(
            "delta",
            "Pesaran-Yamagata adjusted delta test",
            "Pesaran and Yamagata (2008)",
            (analysis, _) => Adjusted(AdjustedData.Of(analysis))
        )
        {
            Assumptions = "Independent errors; strictly exogenous regressors. Allows variances that differ by unit.",
            Tail = Tail.TwoSided,
            FewestPeriods = 3,
            Weakness = Shared | Weakness.SerialCorrelation | Weakness.Volatility,
            StrongPValue = analysis =>
                StrongSlopes.PValue(analysis, planted => Tails.Normal(Adjusted(planted).Statistic)),
        };

    public static TestDefinition DeltaHac { get; } =
        new("delta_hac", "Blomquist-Westerlund delta test", "Blomquist and Westerlund (2013)", Kernel)
        {
            Assumptions =
                "Independent units; strictly exogenous regressors; T far above √n. Allows mild serial correlation.",
            Tail = Tail.TwoSided,
            FewestPeriods = 4,
            OwnOptions = ["lags"],
            Weakness = Shared,
        };

    private static Outcome Chow(AdjustedData data)
    {
        (double explained, double rank, _, _) = Disperse(data, spare: 0, (_, basis, _) => Identity(basis.Rank, 1));
        double added = rank - data.Varying.Regressors,
            left = data.Within.Freedom - added;
        if (added < 1 || left < 1)
        {
            throw TooShort(data);
        }

        double statistic = explained / added / ((data.SumOfSquares - explained) / left);
        return new(statistic) { DegreesOfFreedom = [added, left], UpperTail = () => Tails.F(statistic, added, left) };
    }

    /// <summary>
    /// Weighted by σ̃ᵢ² = Σe²/(Tᵢ − 1). A unit's term has mean k and variance 2k(Tᵢ − k − 1)/(Tᵢ + 1).
    /// </summary>
    private static Outcome Adjusted(AdjustedData data)
    {
        (double sum, double rank, double variance, PanelWarning[] left) = Disperse(
            data,
            spare: 1,
            (_, basis, e) => Identity(basis.Rank, Vectors.SumOfSquares(e) / (e.Length - 1))
        );
        return new((sum - rank) / Math.Sqrt(variance))
        {
            Details = new() { ["unadjusted"] = (sum - rank) / Math.Sqrt(2 * rank) },
            Warnings = left,
        };
    }

    /// <summary>
    /// Weighted by Bartlett's estimate of the variance of the unit's scores, by default with ⌊4(T/100)^(2/9)⌋ lags.
    /// </summary>
    private static Outcome Kernel(FitAnalysis analysis, TestOptions options)
    {
        AdjustedData data = AdjustedData.Of(analysis);
        Layout layout = data.Panel.Layout;
        double length = (double)layout.Rows / layout.Units;
        int lags = options.Settings.Integer("lags", (int)(4 * Math.Pow(length / 100, 2.0 / 9)), 0, 100_000);
        (double sum, double rank, _, PanelWarning[] left) = Disperse(
            data,
            spare: 1,
            (unit, basis, e) =>
            {
                ReadOnlySpan<int> periods = layout.PeriodsOf(unit);
                ReadOnlySpan<long> positions = layout.Positions.Span;
                double[] variance = new double[basis.Rank * basis.Rank],
                    smoothed = new double[e.Length];
                for (int a = 0; a < basis.Rank; a++)
                {
                    ReadOnlySpan<double> q = basis[a];
                    for (int t = 0; t < e.Length; t++)
                    {
                        smoothed[t] = 0;
                        for (int s = Math.Max(0, t - lags); s <= Math.Min(e.Length - 1, t + lags); s++)
                        {
                            smoothed[t] +=
                                q[s]
                                * e[s]
                                * e[t]
                                * Math.Max(
                                    0,
                                    1 - (Math.Abs(positions[periods[t]] - positions[periods[s]]) / (lags + 1.0))
                                );
                        }
                    }

                    for (int b = 0; b < basis.Rank; b++)
                    {
                        variance[(a * basis.Rank) + b] = Vectors.Dot(smoothed, basis[b]);
                    }
                }

                return variance;
            }
        );

        // The kernel's error in each term grows with the lags and the persistence, over T, and the units add it up.
        double memory = Math.Abs(analysis.FixedEffects.Checks.Autocorrelation),
            shift = Math.Sqrt(rank / 2) * (((lags + 1) / length) + (2 * memory * memory));
        return new((sum - rank) / Math.Sqrt(2 * rank))
        {
            Details = new() { ["lags"] = lags },
            Warnings =
            [
                .. left,
                .. shift > 0.5
                    ?
                    [
                        new(
                            "short_panel",
                            "Each unit's HAC variance is too noisy for this many units, so a true null can be rejected far too often or too seldom.",
                            $"Use {RobustSlopes.Definition.Id}."
                        ),
                    ]
                    : Array.Empty<PanelWarning>(),
            ],
        };
    }

    private delegate double[] Variance(int unit, UnitBasis basis, ReadOnlySpan<double> residuals);

    private static double[] Identity(int size, double scale)
    {
        double[] cells = new double[size * size];
        for (int k = 0; k < size; k++)
        {
            cells[k * (size + 1)] = scale;
        }

        return cells;
    }

    private static NotApplicableException TooShort(AdjustedData data) =>
        new(
            $"needs at least 2 units with more than {data.Varying.Regressors + 1} periods, for a regression of their own"
        );

    /// <summary>A unit counts if its own regression leaves <paramref name="spare"/> degrees of freedom.</summary>
    private static (double Sum, double Rank, double Variance, PanelWarning[] Left) Disperse(
        AdjustedData data,
        int spare,
        Variance weigh
    )
    {
        (Panel panel, Layout layout, int k) = (data.Varying, data.Panel.Layout, data.Varying.Regressors);
        (Triangle factor, double[] totals) = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, (long)layout.Rows * (k + 1) * (k + 1)),
            (first, end) =>
            {
                (Triangle own, UnitBasis basis, Matrix block) = (
                    new(k + 1),
                    new(k, layout.Longest),
                    new(k + 1, 256 + k)
                );
                double[] sums = new double[3],
                    scratch = new double[layout.Longest],
                    centred = new double[layout.Longest];
                int count = 0;
                for (int unit = first; unit < end; unit++)
                {
                    Progress.Poll(unit);
                    basis.Build(panel, unit);
                    Span<double> e = data.Residuals(unit, scratch);
                    double[] root = weigh(unit, basis, e);
                    if (basis.Rank == 0 || e.Length - 1 - basis.Rank < spare || !Factor(root, basis.Rank))
                    {
                        continue;
                    }

                    for (int column = 0; column <= k; column++)
                    {
                        Vectors.Centre(column < k ? panel.Values(column, unit) : e, centred.AsSpan(0, e.Length));
                        Span<double> rows = block.Row(column).Slice(count, basis.Rank);
                        for (int a = 0; a < rows.Length; a++)
                        {
                            rows[a] =
                                (Vectors.Dot(basis[a], centred) - Vectors.Dot(rows[..a], root.AsSpan(a * rows.Length)))
                                / root[a * (rows.Length + 1)];
                        }
                    }

                    Vectors.Add(sums, [1, basis.Rank, 2.0 * basis.Rank * (e.Length - basis.Rank - 1) / (e.Length + 1)]);
                    if ((count += basis.Rank) >= 256)
                    {
                        own.Absorb(block, count);
                        count = 0;
                    }
                }

                return (Factor: own.Absorb(block, count), Sums: sums);
            },
            (a, b) => (a.Factor.Absorb(b.Factor), Vectors.Add(a.Sums, b.Sums))
        );
        if (totals[0] < 2)
        {
            throw TooShort(data);
        }

        PanelWarning[] left =
            totals[0] == layout.Units
                ? []
                :
                [
                    new(
                        "units_not_split",
                        $"Left out {Phrase.Count(layout.Units - (long)totals[0], "unit")} with too few periods, or no change in the regressors, for slopes of their own.",
                        "Nothing, unless they are many."
                    ),
                ];
        return (new LeastSquares(new(factor, new double[k + 1])).SumOfSquares, totals[1], totals[2], left);
    }

    /// <summary>Cholesky's lower factor, in place. False if the matrix is singular.</summary>
    private static bool Factor(double[] cells, int size)
    {
        for (int a = 0; a < size; a++)
        {
            Span<double> row = cells.AsSpan(a * size, size);
            for (int b = 0; b < a; b++)
            {
                row[b] = (row[b] - Vectors.Dot(row[..b], cells.AsSpan(b * size))) / cells[b * (size + 1)];
            }

            double rest = row[a] - Vectors.SumOfSquares(row[..a]);
            if (!(rest > 1e-12 * row[a]))
            {
                return false;
            }

            row[a] = Math.Sqrt(rest);
        }

        return true;
    }
}
