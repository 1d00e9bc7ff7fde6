using PanelNative.Numerics;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Is a shock common to all? The sum over pairs of wᵢⱼ = uᵢ·uⱼ, for the filtered rows u.</summary>
internal sealed class FilteredCd
{
    /// <summary>In standard deviations; it takes a 5% test to 6%.</summary>
    private const double NoticeableShift = 0.1;

    /// <summary>Under strong skew, this share as much again escapes the correction (studies/constants.py, "skew").</summary>
    private const double UncaughtShare = 0.5;

    private readonly FilteredResiduals rows;

    public FilteredCd(FilteredResiduals rows, int[] units)
    {
        this.rows = rows;
        int[] sample = [.. RandomSource.Sample(units.Length, PairedSum.SampledUnits).Select(k => units[k])];
        var columns = new Matrix(rows.Layout.Periods, sample.Length);
        double[] row = new double[rows.Layout.Periods],
            total = [.. rows.Sums.Total];
        foreach ((int k, int unit) in sample.Index())
        {
            rows.Layout.Spread(unit, rows[unit], row);
            columns.SetColumn(k, row);
        }

        foreach (int unit in units.Length < rows.Units.Length ? rows.Units.Except(units) : [])
        {
            rows.Layout.AddByPeriod(unit, rows[unit], total, -1);
        }

        double allowance = UncaughtShare * RemoveSkewBias(total);

        // For rows that are white and centred, E w² is Σₜuᵢₜ²uⱼₜ²·T/(T − 1).
        var squares = new Lazy<Matrix>(() => GramSum.Of(columns.Squared()));

        double length = rows.MeanLength;
        Sum = PairedSum.Of(
            ((Vectors.SumOfSquares(total) - units.Length) / 2) + rows.LostToSlopes - allowance,
            units.Length,
            units.Length,
            GramSum.Of(columns),
            (i, j) => squares.Value[i, j] * length / (length - 1) * rows.Memory.Inflation(sample[i], sample[j]),
            termSkewness: 0
        ) with
        {
            Full = rows.PairOverlap * units.Length * (units.Length - 1.0) / 2,
            Lengths = units.Length,
        };
    }

    public static TestDefinition Definition { get; } =
        new("cd_filtered", "Filtered CD test", TestDefinition.OwnReference, (analysis, _) => Of(analysis).Outcome)
        {
            Assumptions = "No time effects removed. Allows serial correlation, shared volatility, gaps and any n.",
            FewestPeriods = SerialFilter.FewestRows,
        };

    public PairedSum Sum { get; }

    public Outcome Outcome => rows.Describe(Sum.Statistic, ("mean_correlation", Sum.Sum / Math.Max(1e-9, Sum.Full)));

    public static FilteredCd Of(FitAnalysis analysis) =>
        analysis.Shape.TimeEffectsRemoved
            ? throw new NotApplicableException(
                "looks for a shock common to all units, and time effects have removed any such shock"
            )
            : analysis.Shared(() =>
                new FilteredCd(FilteredResiduals.Of(analysis), FilteredResiduals.Of(analysis).Units)
            );

    /// <summary>
    /// A large value also lengthens the row that it is divided by, so skewed errors give uₜ a mean of about −E uₜ³/2.
    /// Centring removes that only if it is the same in all periods. Where the rest could move the statistic, Σu loses its
    /// part in that direction, up to twice the predicted size. After weighting, an even skew lies along another direction, which
    /// goes too. Returns what that takes from Σw.
    /// </summary>
    private double RemoveSkewBias(double[] total)
    {
        FilteredResiduals.RowSums sums = rows.Sums;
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
        if (size * size <= NoticeableShift * sums.Count * Math.Sqrt(2 / rows.MeanLength))
        {
            return 0;
        }

        double before = Vectors.SumOfSquares(total);
        Vectors.AddScaled(even, bias, -Vectors.Dot(even, bias) / (size * size));
        Vectors.AddScaled(total, bias, -Math.Clamp(Vectors.Dot(total, bias) / (size * size), 0, 2));
        if (rows.VolatilityBias is not null && Math.Sqrt(Vectors.SumOfSquares(even)) is > 0 and var length)
        {
            Vectors.AddScaled(total, even, -Math.Clamp(Vectors.Dot(total, even) / length, -size, size) / length);
        }

        return (before - Vectors.SumOfSquares(total)) / 2;
    }
}
