using PanelNative.Models;
using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>A <see cref="ClusterHat"/> under any weights and effects.</summary>
internal sealed class AbsorbedHat(Sandwich sandwich, Projection projection, ClusterRows data, bool splitsUnits)
    : ClusterHat(projection, data, splitsUnits)
{
    private readonly Absorber absorber = sandwich.Regression.Absorber!;
    private readonly double[] scratch = new double[sandwich.Layout.Longest];

    public override double AlongUnitTerm(int term, int first, int end, ReadOnlySpan<double> vector)
    {
        int unit = Data.UnitOf[Rows[first]];
        return absorber.Units.Scale(term, unit)
            * Vectors.Dot(Spread(unit, first, vector[first..end]), absorber.Units.Column(term, unit));
    }

    protected override void AddEffectTotals(ReadOnlySpan<double> vector, Span<double> totals)
    {
        for (int first = 0, end; first < vector.Length && !totals.IsEmpty; first = end)
        {
            end = EndOfUnit(first);
            int unit = Data.UnitOf[Rows[first]];
            Span<double> own = Spread(unit, first, vector[first..end]);
            if (SplitsUnits)
            {
                absorber.Units.Remove(unit, own);
            }

            absorber.Shared.AddTotals(absorber.Layout.Start(unit), own, totals);
        }
    }

    /// <summary>With M for the units' own terms, the effects' part of Hv is v − M(v − Dc).</summary>
    protected override void AddEffects(
        ReadOnlySpan<double> vector,
        ReadOnlySpan<double> multiples,
        Span<double> product
    )
    {
        for (int first = 0, end; first < vector.Length; first = end)
        {
            end = EndOfUnit(first);
            int unit = Data.UnitOf[Rows[first]],
                start = absorber.Layout.Start(unit);
            ReadOnlySpan<double> given = SplitsUnits ? vector[first..end] : [];
            Span<double> own = Spread(unit, first, given);
            if (!multiples.IsEmpty)
            {
                absorber.Shared.Subtract(start, multiples, own);
            }

            absorber.Units.Remove(unit, own);
            for (int place = first; place < end; place++)
            {
                product[place] += (SplitsUnits ? vector[place] : 0) - own[Rows[place] - start];
            }
        }
    }

    /// <summary>Values from this place on, among zeros in the rest of their unit's rows.</summary>
    private Span<double> Spread(int unit, int first, ReadOnlySpan<double> values)
    {
        Span<double> own = scratch.AsSpan(0, absorber.Layout.Length(unit));
        own.Clear();
        for (int k = 0; k < values.Length; k++)
        {
            own[Rows[first + k] - absorber.Layout.Start(unit)] = values[k];
        }

        return own;
    }
}
