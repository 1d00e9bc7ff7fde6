using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Sums of the scores of <see cref="DummyInfluence"/>: a dummy's for each period, and then the slopes' s. What needs the
/// unit's means q comes from one Gram matrix, of each unit's e, Σₜs, q, w = e² − q·Σe²/2 and Σₜes.
/// </summary>
internal sealed class DummyScores
{
    private readonly Sandwich sandwich;
    private readonly bool within;
    private readonly int periods,
        slopes;
    private readonly GramSum gram;
    private readonly RowBlocks blocks;

    /// <summary>The sums over rows and by period, as they would be with q = 0.</summary>
    private readonly Matrix rows,
        byPeriod;

    private DummyScores(Sandwich sandwich, bool within)
    {
        (this.sandwich, this.within, periods, slopes) = (sandwich, within, sandwich.Layout.Periods, sandwich.Terms);
        gram = new(Width(sandwich));
        blocks = new(Width(sandwich), RowBlocks.RowsFor(Width(sandwich), sandwich.Layout.Units), gram.Add);
        (rows, byPeriod) = (new(periods + slopes, periods + slopes), new(periods + slopes, periods));
    }

    /// <summary>Where q starts in a unit's vector.</summary>
    private int Means => periods + slopes;

    /// <summary>Where w starts; Σₜes follows it as Σₜs follows e.</summary>
    private int Weighted => Means + periods;

    public static InfluenceSums Of(Sandwich sandwich, bool within) =>
        sandwich
            .Regression.Sweep.Reduce(
                () => new DummyScores(sandwich, within),
                (sums, block, first, end) => sums.Add(block, first, end),
                (a, b) => a.Absorb(b),
                GramSum.Parts(sandwich.Layout.Units, Width(sandwich))
            )
            .Finish();

    private static int Width(Sandwich sandwich) => (3 * sandwich.Layout.Periods) + (2 * sandwich.Terms);

    private void Add(Matrix block, int first, int end)
    {
        (Layout layout, int[] kept) = (sandwich.Layout, sandwich.Regression.Solution.Kept);
        int count = layout.Start(end) - layout.Start(first);
        Span<double> residuals = LeastSquares.Residuals(block, count, sandwich.Slopes);
        for (int k = 0; k < slopes; k++)
        {
            Vectors.Multiply(block.Row(kept[k])[..count], residuals);
            for (int other = 0; other <= k; other++)
            {
                rows[periods + k, periods + other] += Vectors.Dot(block.Row(kept[k])[..count], block.Row(kept[other]));
            }
        }

        for (int unit = first, at = 0; unit < end; at += layout.Length(unit++))
        {
            ReadOnlySpan<int> present = layout.PeriodsOf(unit);
            Span<double> vector = blocks.Next(),
                own = residuals.Slice(at, present.Length);
            double mean = within ? 1.0 / present.Length : 0,
                half = mean * Vectors.SumOfSquares(own) / 2;
            vector.Clear();
            for (int row = 0; row < own.Length; row++)
            {
                (int t, double e) = (present[row], own[row]);
                (vector[t], vector[Means + t], vector[Weighted + t]) = (e, mean, (e * e) - half);
                rows[t, t] += e * e;
                byPeriod[t, t] += e;
                for (int k = 0, term = periods; k < slopes; k++, term++)
                {
                    double score = block[kept[k], at + row];
                    vector[term] += score;
                    vector[Weighted + term] += e * score;
                    rows[term, t] += e * score;
                    byPeriod[term, t] += score;
                }
            }
        }
    }

    private DummyScores Absorb(DummyScores other)
    {
        other.blocks.Flush();
        gram.Lower.Add(other.gram.Lower);
        rows.Add(other.rows);
        byPeriod.Add(other.byPeriod);
        return this;
    }

    private InfluenceSums Finish()
    {
        blocks.Flush();
        Matrix all = gram.Finish();
        for (int t = 0; t < periods; t++)
        {
            Vectors.AddScaled(byPeriod.Row(t), all.Row(Means + t), -1);
            for (int term = t; term < periods + slopes; term++)
            {
                rows[term, t] -=
                    all[Weighted + term, Means + t] + (term < periods ? all[Weighted + t, Means + term] : 0);
            }
        }

        return new(rows.Mirror(), all.Block(0, periods + slopes), byPeriod);
    }
}
