using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>What the units' own terms hide of one coefficient's carriers, when a unit has rows in several clusters.</summary>
internal sealed class SplitUnits
{
    private const int BlockUnits = 64;

    private readonly Layout layout;
    private readonly Panel? ownTerms;
    private readonly UnitBasis? basis;
    private readonly GramSum gram;
    private readonly RowBlocks ofOwnTerms;

    /// <summary>For a block of units with T periods each: the carriers' Σa/√T, and 1/√T in each of those periods.</summary>
    private readonly Matrix totals,
        presence;

    /// <summary>With time effects and gaps: what each carrier's period totals lose with the units' means.</summary>
    private readonly Matrix means;
    private int filled;

    public SplitUnits(Regression regression, int carriers)
    {
        (layout, ownTerms) = (regression.Panel.Layout, regression.OwnTerms);
        int width = Math.Max(1, carriers),
            periods = regression.Effects.HasPeriods && !layout.Balanced ? layout.Periods : 0;
        basis = ownTerms is null ? null : new(ownTerms.Terms, layout.Longest);
        (gram, totals, presence, means) = (
            new(width),
            new(BlockUnits, width),
            new(BlockUnits, periods),
            new(width, periods)
        );
        ofOwnTerms = new(width, BlockUnits, gram.Add);
    }

    private bool HasGaps => presence.Columns > 0;

    public void Add(int unit, ReadOnlySpan<double> weights, ReadOnlySpan<int> slots)
    {
        double root = 1 / Math.Sqrt(weights.Length);
        Span<double> sums = totals.Row(filled);
        for (int row = 0; row < slots.Length; row++)
        {
            if (slots[row] >= 0)
            {
                sums[slots[row]] += weights[row] * root;
            }
        }

        foreach (int period in HasGaps ? layout.PeriodsOf(unit) : [])
        {
            presence[filled, period] = root;
        }

        filled++;
        if (filled == BlockUnits)
        {
            FlushMeans();
        }

        if (basis is not null)
        {
            basis.Build(ownTerms!, unit);
            AddOwnTerms(basis, weights, slots);
        }
    }

    public void Absorb(SplitUnits other)
    {
        other.Flush();
        gram.Lower.Add(other.gram.Lower);
        means.Add(other.means);
    }

    /// <summary>Gives the sums, for shards to add up.</summary>
    public Memory<double>[] Flush()
    {
        FlushMeans();
        ofOwnTerms.Flush();
        return [gram.Lower.Storage, means.Storage];
    }

    public Matrix Hidden() => gram.Finish();

    /// <summary>Turns a carrier's period totals, if it has any, into those of its weights less the units' means.</summary>
    public void CentreTotals(int slot, Span<double> byPeriod)
    {
        if (HasGaps)
        {
            Vectors.AddScaled(byPeriod, means.Row(slot), -1);
        }
        else if (!byPeriod.IsEmpty)
        {
            Vectors.Centre(byPeriod, byPeriod);
        }
    }

    private void AddOwnTerms(UnitBasis own, ReadOnlySpan<double> weights, ReadOnlySpan<int> slots)
    {
        for (int k = 0; k < own.Rank; k++)
        {
            Span<double> sums = ofOwnTerms.Next();
            sums.Clear();
            for (int row = 0; row < slots.Length; row++)
            {
                if (slots[row] >= 0)
                {
                    sums[slots[row]] += weights[row] * own[k][row];
                }
            }
        }
    }

    private void FlushMeans()
    {
        gram.Add(totals, filled);
        if (HasGaps)
        {
            Products.Multiply(totals, presence, filled, means, 0, 0, add: true, lower: false);
        }

        totals.Cells.Clear();
        presence.Cells.Clear();
        filled = 0;
    }
}
