using System.Text.Json.Serialization;
using PanelNative.Numerics;
using PanelNative.Panels;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>Is a shock common to all? The sum over pairs of wᵢⱼ = uᵢ·uⱼ, for the filtered rows u.</summary>
/// <param name="Filtering">Of the rows.</param>
/// <param name="Sum">Σw.</param>
/// <param name="TakenForSkew">What the <see cref="SkewBias"/> took from it.</param>
internal sealed record FilteredCd(Filtering Filtering, PairedSum Sum, double TakenForSkew = 0)
{
    public static TestDefinition Definition { get; } =
        new("cd_filtered", "Prewhitened CD test", TestDefinition.OwnReference, (analysis, _) => Of(analysis).Outcome)
        {
            Assumptions = "No time effects removed. Allows serial correlation, shared volatility, gaps and any n.",
            FewestPeriods = SerialFilter.FewestRows,
            MeasuredOn = VerdictFits.Measured,
        };

    /// <summary>From the <see cref="FitAllowance"/>, which shards never need.</summary>
    [JsonIgnore]
    public PanelWarning[]? FitDoubts { get; init; }

    [JsonIgnore]
    public Outcome Outcome =>
        Filtering
            .Describe(Sum.Statistic, ("mean_correlation", Sum.Sum / Math.Max(1e-9, Sum.Full)))
            .Warned(FitDoubts ?? []);

    [JsonIgnore]
    public PairedSum Uncorrected => Sum with { Sum = Sum.Sum + TakenForSkew };

    public static FilteredCd Of(FitAnalysis analysis) =>
        analysis.Shape.TimeEffectsRemoved
            ? throw new NotApplicableException(
                "looks for a shock common to all units, and time effects have removed any such shock"
            )
            : analysis.Shared(() =>
            {
                static FilteredCd OfAll(FilteredResiduals rows) => Of(rows, rows.Units, rows.Count, rows.Layout.Peers);
                FilteredCd found = OfAll(FilteredResiduals.Of(analysis));
                var owed = FitAllowance.For(analysis, found.Sum, rows => OfAll(rows).Sum);
                PanelWarning[] doubts = [.. owed.Doubts, .. UnseenSlopes.Doubts(analysis, found.Sum)];
                return found with { Sum = found.Sum.Less(owed.Shift), FitDoubts = doubts };
            });

    /// <summary>Over some of this shard's <paramref name="units"/>, which with the peers' make <paramref name="count"/>.</summary>
    public static FilteredCd Of(FilteredResiduals rows, int[] units, int count, Peers peers)
    {
        double[] total = MinusOthers(rows, units);
        peers.Post("units left out of cd", total);
        Gathered sample = Sample(rows, units, peers);
        Vectors.Add(total, rows.Sums.Total);
        double full = rows.PairOverlap * count * (count - 1.0) / 2,
            uncorrected = ((Vectors.SumOfSquares(total) - count) / 2) + rows.LostToSlopes;

        // On few periods a strong shock skews the rows itself, and the correction would take all of it.
        double proposed = (1 + Tuning.UncaughtSkewShare) * SkewBias.TakeOut(rows, total),
            forSkew = Math.Min(proposed, Tuning.LargeCorrelation * full);
        double correlations = uncorrected - forSkew;

        // For rows that are white and centred, E w² is Σₜuᵢₜ²uⱼₜ²·T/(T − 1).
        var squares = new Lazy<Matrix>(() => GramSum.Of(sample.Columns.Squared()));
        double length = rows.MeanLength;
        double ModelledVariance(int i, int j) =>
            squares.Value[i, j] * length / (length - 1) * rows.Memory.Inflation(sample.Keys[i], sample.Keys[j]);

        Matrix products = GramSum.Of(sample.Columns);
        PairedSum sum = PairedSum.Of(correlations, lengths: count, count, products, ModelledVariance, termSkewness: 0);
        return new(rows.Filtering, sum with { Full = full, Lengths = count }, forSkew);
    }

    /// <summary>−Σu over this shard's rows that are not among the units, which spares a pass over those that are.</summary>
    private static double[] MinusOthers(FilteredResiduals rows, int[] units)
    {
        double[] total = new double[rows.Layout.Periods];
        IEnumerable<int> others = units.Length < rows.Units.Length ? rows.Units.Except(units) : [];
        foreach (int unit in others)
        {
            rows.Layout.AddByPeriod(unit, rows[unit], total, -1);
        }

        return total;
    }

    /// <summary>Some of the rows as columns, with zeros in the gaps.</summary>
    private static Gathered Sample(FilteredResiduals rows, int[] units, Peers peers)
    {
        int[] sampled = peers.Sample(units, PairedSum.SampledUnits);
        var columns = new Matrix(rows.Layout.Periods, sampled.Length);
        double[] row = new double[rows.Layout.Periods];
        foreach ((int k, int unit) in sampled.Index())
        {
            rows.Layout.Spread(unit, rows[unit], row);
            columns.SetColumn(k, row);
        }

        return peers.Gather("cd", sampled, columns, PairedSum.SampledUnits);
    }
}
