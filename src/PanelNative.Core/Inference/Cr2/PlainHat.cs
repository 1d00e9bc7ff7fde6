using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>A <see cref="ClusterHat"/> without weights, for the units' and the periods' means.</summary>
internal sealed class PlainHat(Sandwich sandwich, Projection projection, ClusterRows data, bool splitsUnits)
    : ClusterHat(projection, data, splitsUnits)
{
    private readonly Layout layout = sandwich.Layout;
    private readonly bool hasUnits = sandwich.Regression.Effects.HasUnits;

    public override double AlongUnitTerm(int term, int first, int end, ReadOnlySpan<double> vector) =>
        Vectors.Sum(vector[first..end]) / Math.Sqrt(layout.Length(Data.UnitOf[Rows[first]]));

    protected override void AddEffectTotals(ReadOnlySpan<double> vector, Span<double> totals)
    {
        ReadOnlySpan<int> rows = Rows;
        for (int place = 0; place < rows.Length && !totals.IsEmpty; place++)
        {
            totals[Data.PeriodOf[rows[place]]] += vector[place];
        }

        for (int first = 0, end; first < rows.Length && SplitsUnits && !totals.IsEmpty; first = end)
        {
            end = EndOfUnit(first);
            int unit = Data.UnitOf[rows[first]];
            double mean = Vectors.Sum(vector[first..end]) / layout.Length(unit);
            foreach (int period in layout.PeriodsOf(unit))
            {
                totals[period] -= mean;
            }
        }
    }

    protected override void AddEffects(
        ReadOnlySpan<double> vector,
        ReadOnlySpan<double> multiples,
        Span<double> product
    )
    {
        ReadOnlySpan<int> rows = Rows;
        for (int place = 0; place < rows.Length && !multiples.IsEmpty; place++)
        {
            product[place] += multiples[Data.PeriodOf[rows[place]]];
        }

        for (int first = 0, end; first < rows.Length && hasUnits; first = end)
        {
            end = EndOfUnit(first);
            int unit = Data.UnitOf[rows[first]];
            double total = SplitsUnits ? Vectors.Sum(vector[first..end]) : 0;
            foreach (int period in multiples.IsEmpty ? [] : layout.PeriodsOf(unit))
            {
                total -= multiples[period];
            }

            Vectors.Affine(product[first..end], product[first..end], 0, -total / layout.Length(unit), 1);
        }
    }
}
