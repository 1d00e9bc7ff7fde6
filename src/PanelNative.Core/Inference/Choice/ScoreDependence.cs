using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Do the errors of different clusters move together where a coefficient's weights do? That, and not dependence in the
/// errors alone, is what makes clustering wrong. With f a unit's prewhitened residuals, this is the sum over pairs of
/// units in different clusters of (aᵢ·aⱼ)(fᵢ·fⱼ). docs/definitions-intervals.md defines it in full.
/// </summary>
/// <param name="PValue">For one coefficient, or for the strongest, corrected for their number.</param>
/// <param name="Excess">How much the pairs add to the clusters' own squares, as a share.</param>
internal readonly record struct ScoreDependence(double PValue, double Excess)
{
    private const double Vanished = 0.02;

    /// <summary>Where no test can be made.</summary>
    public static ScoreDependence None { get; } = new(1, 0);

    /// <summary>For every term. The dummies of absorbed periods are the same in all units, and are not tested.</summary>
    public static ScoreDependence[] OfEach(
        Sandwich sandwich,
        Grouping grouping,
        Prewhitening filter,
        Func<int[], long, Func<OuterProducts>, OuterProducts> pass
    )
    {
        ScoreDependence[] found = [.. sandwich.AllTerms.Select(_ => None)];
        var buckets = Buckets.Of(sandwich, grouping);
        long cells = OuterProducts.CellsOf(sandwich.Layout.Periods, buckets.Count);
        int[] windows = Windows(sandwich);
        foreach (int[] lot in Sandwich.Lots(sandwich.PlainTerms, cells))
        {
            OuterProducts sums = pass(
                    lot,
                    cells * lot.Length,
                    () => new(sandwich, buckets, filter, Array.ConvertAll(lot, term => windows[term]))
                )
                .Finish();
            Work.Ranges(
                lot.Length,
                cells * buckets.Count * lot.Length / 64,
                (first, end) =>
                {
                    for (int k = first; k < end; k++)
                    {
                        found[lot[k]] = Of(sums.Products(k));
                    }
                }
            );
        }

        return found;
    }

    public static ScoreDependence Strongest(IReadOnlyList<ScoreDependence> terms)
    {
        ScoreDependence strongest = terms.DefaultIfEmpty(None).MinBy(term => term.PValue);
        return strongest with { PValue = Tails.AnyOf(strongest.PValue, Math.Max(1, terms.Count)) };
    }

    /// <summary>For each term, how many of the first periods' residuals are looked at. Beside time effects, those before a treatment.</summary>
    private static int[] Windows(Sandwich sandwich)
    {
        int[] windows = Array.ConvertAll(sandwich.AllTerms, _ => sandwich.Layout.Periods);
        if (
            sandwich.Regression.Effects.HasPeriods
            || sandwich.Regression.Panel.Absorbed.Any(effect => effect.SpansPeriods)
        )
        {
            int[] before = Treatments.PeriodsBefore(sandwich.Regression.Panel, sandwich.Regression.Solution.Kept);
            foreach ((int term, int periods) in sandwich.PlainTerms.Zip(before))
            {
                windows[term] = periods;
            }
        }

        return windows;
    }

    /// <summary>From the products of the buckets' vectors.</summary>
    private static ScoreDependence Of(Matrix products)
    {
        Progress.Poll();
        int count = products.Diagonal().Count(length => length > 0);
        if (count < 3)
        {
            return None;
        }

        products.Scale(count / products.Trace());
        double sum = (Vectors.Sum(products.Cells) - count) / 2;

        // The fit has taken out all that the test looks at, as the dummies of an event study do.
        if (1 + (2 * sum / count) < Vanished)
        {
            return None;
        }

        try
        {
            PairedSum law = PairedSum.Of(
                sum,
                count,
                products.Rows,
                products,
                (i, j) => products[i, j] * products[i, j],
                0
            );
            return new(Tails.Normal(law.Statistic), 2 * sum / count);
        }
        catch (NotApplicableException)
        {
            return None;
        }
    }
}
