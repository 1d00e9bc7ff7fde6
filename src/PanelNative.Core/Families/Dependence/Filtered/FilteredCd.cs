using System.Text.Json.Serialization;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Is a shock common to all? The sum over pairs of wᵢⱼ = uᵢ·uⱼ, for the filtered rows u.</summary>
internal sealed record FilteredCd(Filtering Filtering, PairedSum Sum)
{
    /// <summary>Over some of this shard's <paramref name="units"/>, which with the peers' make <paramref name="count"/>.</summary>
    public static FilteredCd Of(FilteredResiduals rows, int[] units, int count, Peers peers)
    {
        int[] sample = peers.Sample(units, PairedSum.SampledUnits);
        var columns = new Matrix(rows.Layout.Periods, sample.Length);
        double[] row = new double[rows.Layout.Periods],
            total = new double[rows.Layout.Periods];
        foreach ((int k, int unit) in sample.Index())
        {
            rows.Layout.Spread(unit, rows[unit], row);
            columns.SetColumn(k, row);
        }

        foreach (int unit in units.Length < rows.Units.Length ? rows.Units.Except(units) : [])
        {
            rows.Layout.AddByPeriod(unit, rows[unit], total, -1);
        }

        peers.Post("units left out of cd", total);
        (columns, long[] keys, _) = peers.Gather("cd", sample, columns, PairedSum.SampledUnits);
        double allowance = Tuning.UncaughtSkewShare * RemoveSkewBias(rows, Vectors.Add(total, rows.Sums.Total));

        // For rows that are white and centred, E w² is Σₜuᵢₜ²uⱼₜ²·T/(T − 1).
        var squares = new Lazy<Matrix>(() => GramSum.Of(columns.Squared()));

        double length = rows.MeanLength;
        PairedSum sum = PairedSum.Of(
            ((Vectors.SumOfSquares(total) - count) / 2) + rows.LostToSlopes - allowance,
            count,
            count,
            GramSum.Of(columns),
            (i, j) => squares.Value[i, j] * length / (length - 1) * rows.Memory.Inflation(keys[i], keys[j]),
            termSkewness: 0
        );
        return new(rows.Filtering, sum with { Full = rows.PairOverlap * count * (count - 1.0) / 2, Lengths = count });
    }

    public static TestDefinition Definition { get; } =
        new("cd_filtered", "Filtered CD test", TestDefinition.OwnReference, (analysis, _) => Of(analysis).Outcome)
        {
            Assumptions = "No time effects removed. Allows serial correlation, shared volatility, gaps and any n.",
            FewestPeriods = SerialFilter.FewestRows,
        };

    [JsonIgnore]
    public Outcome Outcome =>
        Filtering.Describe(Sum.Statistic, ("mean_correlation", Sum.Sum / Math.Max(1e-9, Sum.Full)));

    public static FilteredCd Of(FitAnalysis analysis) =>
        analysis.Shape.TimeEffectsRemoved
            ? throw new NotApplicableException(
                "looks for a shock common to all units, and time effects have removed any such shock"
            )
            : analysis.Shared(() =>
            {
                FilteredResiduals rows = FilteredResiduals.Of(analysis);
                return Of(rows, rows.Units, rows.Count, rows.Layout.Peers);
            });

    /// <summary>
    /// A large value also lengthens the row that it is divided by, so skewed errors give uₜ a mean of about −E uₜ³/2.
    /// Centring removes that only if it is the same in all periods. Where the rest could move the statistic, Σu loses its
    /// part in that direction, up to twice the predicted size. After weighting, an even skew lies along another direction, which
    /// goes too. Returns what that takes from Σw.
    /// </summary>
    private static double RemoveSkewBias(FilteredResiduals rows, double[] total)
    {
        RowSums sums = rows.Sums;
        double[] bias =
        [
            .. rows
                .Layout.UnitsPerPeriod()
                .Select((count, t) => ((3 * sums.Products.Diagonal[t] * sums.Total[t] / count) - sums.Cubes[t]) / 2),
        ];
        double[] constant = [.. rows.Scales.Zip(sums.Weights, (scale, weight) => scale * weight)],
            even = [.. sums.Weights];
        foreach (double[] direction in new[] { bias, even })
        {
            Vectors.AddScaled(
                direction,
                constant,
                -Vectors.Dot(direction, rows.Scales) / Vectors.Dot(constant, rows.Scales)
            );
        }

        double size = Math.Sqrt(Vectors.SumOfSquares(bias));
        if (size * size <= Tuning.NoticeableSkewShift * sums.Count * Math.Sqrt(2 / rows.MeanLength))
        {
            return 0;
        }

        double before = Vectors.SumOfSquares(total);
        Vectors.AddScaled(even, bias, -Vectors.Dot(even, bias) / (size * size));
        Vectors.AddScaled(total, bias, -Math.Clamp(Vectors.Dot(total, bias) / (size * size), 0, Tuning.LargestSkewCorrection));
        if (rows.VolatilityBias is not null && Math.Sqrt(Vectors.SumOfSquares(even)) is > 0 and var length)
        {
            Vectors.AddScaled(total, even, -Math.Clamp(Vectors.Dot(total, even) / length, -size, size) / length);
        }

        return (before - Vectors.SumOfSquares(total)) / 2;
    }
}
