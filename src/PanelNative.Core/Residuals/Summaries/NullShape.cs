using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Residuals;

/// <summary>
/// What U'U would be on average if the errors were independent over time: Σ Mᵢ/mᵢ, with Mᵢ the unit's
/// residual-maker and mᵢ its rank. That is diag(<paramref name="Weights"/>) less the other two terms.
/// </summary>
/// <param name="Weights">Σ 1/mᵢ over the units present in each period.</param>
/// <param name="Means">The part due to centring each unit.</param>
/// <param name="Slopes">The part due to each unit's own regressors, if it has a regression of its own.</param>
internal sealed record NullShape(double[] Weights, RowProducts Means, RowProducts? Slopes)
{
    /// <summary>Of a fit's usable <paramref name="units"/>, which have this layout; null is all of them.</summary>
    public static NullShape Of(Fit fit, Layout layout, int[]? units, bool keepGram = false) =>
        fit.Model.OwnRegressors(fit.Panel) is { } own && own.PeriodSeries.Length + fit.Estimate.Rank > 0
            ? Of(layout, own.Terms, (basis, unit) => basis.Build(own, units?[unit] ?? unit), keepGram)
            : Of(layout, 0, null, keepGram);

    /// <summary><paramref name="buildBasis"/> is null unless each unit has its own regression.</summary>
    public static NullShape Of(Layout layout, int regressors, Action<UnitBasis, int>? buildBasis, bool keepGram = false)
    {
        (int units, int periods) = (layout.Units, layout.Periods);

        // With few units for its length, own regressions cannot move a test, and T × T may be large.
        keepGram |= RowProducts.IsCheap(periods) || (buildBasis is not null && (long)units * regressors > periods / 4);
        bool alike = layout.Balanced && buildBasis is null;
        int distinct = alike ? 1 : units;
        return Work.Reduce(
            distinct,
            RowProducts.Parts(distinct, periods, keepGram),
            (first, end) =>
            {
                double[] weights = new double[periods],
                    scratch = new double[layout.Longest];
                var basis = new UnitBasis(buildBasis is null ? 0 : regressors, layout.Longest);
                var means = new RowProducts.Builder(periods, end - first, !alike && RowProducts.IsCheap(periods));
                RowProducts.Builder? slopes = buildBasis is null
                    ? null
                    : new(periods, (end - first) * regressors, keepGram);
                for (int unit = first; unit < end; unit++)
                {
                    buildBasis?.Invoke(basis, unit);
                    Span<double> own = scratch.AsSpan(0, layout.Length(unit));
                    double weight = (double)units / distinct / (own.Length - 1 - basis.Rank);
                    own.Fill(weight);
                    layout.AddByPeriod(unit, own, weights);
                    own.Fill(Math.Sqrt(weight / own.Length));
                    layout.Spread(unit, own, means.Next());
                    for (int k = 0; k < basis.Rank; k++)
                    {
                        Vectors.Affine(basis[k], own, 0, 0, Math.Sqrt(weight));
                        layout.Spread(unit, own, slopes!.Next());
                    }
                }

                return new NullShape(weights, means.Finish(), slopes?.Finish());
            },
            (a, b) => new(Vectors.Add(a.Weights, b.Weights), a.Means.Add(b.Means), a.Slopes?.Add(b.Slopes!))
        );
    }

    public double Diagonal(int period) => Weights[period] - Means.Diagonal[period] - (Slopes?.Diagonal[period] ?? 0);

    public double Lag(int index) => -Means.Lags[index] - (Slopes?.Lags[index] ?? 0);
}
