using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Sums of the scores sᵢₜ = xᵢₜeᵢₜ of a regression, from one pass over its rows. Every sandwich is made of these. An
/// intercept's score comes first.
/// </summary>
internal sealed class Scores
{
    private readonly Regression regression;
    private readonly int offset;
    private readonly List<Matrix> candidates = [];
    private readonly GramSum rows,
        units,
        unitMeans;
    private readonly RowBlocks unitBlocks,
        meanBlocks;

    private Scores(Regression regression)
    {
        (this.regression, offset) = (regression, regression.Means.Length > 0 ? 1 : 0);
        Terms = offset + regression.Solution.Kept.Length;
        (rows, units, unitMeans) = (new(Terms), new(Terms), new(Terms));
        (ByPeriod, CentredByPeriod) = (new(Terms, Layout.Periods), new(Terms, Layout.Periods));
        int size = RowBlocks.RowsFor(Terms, Layout.Units);
        (unitBlocks, meanBlocks) = (new(Terms, size, units.Add), new(Terms, size, unitMeans.Add));
    }

    public int Terms { get; }

    public Layout Layout => regression.Panel.Layout;

    /// <summary>Σ ss' over the rows.</summary>
    public Matrix OfRows => rows.Lower;

    /// <summary>Σᵢ SᵢSᵢ', with Sᵢ a unit's total.</summary>
    public Matrix OfUnits => units.Lower;

    /// <summary>Σᵢ SᵢSᵢ'/Tᵢ: what centring each unit's scores takes from <see cref="OfRows"/>.</summary>
    public Matrix OfUnitMeans => unitMeans.Lower;

    /// <summary>hₜ = Σᵢsᵢₜ, a term to a row.</summary>
    public Matrix ByPeriod { get; }

    /// <summary>The same, of each unit's scores less their mean.</summary>
    public Matrix CentredByPeriod { get; }

    /// <summary>The centred scores of a sample of the units, a unit to a column: the first term's periods, then the second's.</summary>
    public Matrix Sample { get; private set; } = new(0, 0);

    /// <summary>With the residuals of <paramref name="slopes"/>, which has one for every regressor.</summary>
    public static Scores Of(Regression regression, double[] slopes, int sampled = 0)
    {
        Layout layout = regression.Panel.Layout;
        int[] sample = layout.Peers.Sample(layout.Units, sampled);
        Scores all = regression.Sweep.Reduce(
            () => new Scores(regression),
            (scores, block, first, end) => scores.Add(block, first, end, slopes, sample),
            (a, b) => a.Absorb(b)
        );
        all.Flush();
        layout.Peers.Post(
            "scores",
            all.OfRows.Storage,
            all.OfUnits.Storage,
            all.OfUnitMeans.Storage,
            all.ByPeriod.Storage,
            all.CentredByPeriod.Storage
        );
        var columns = new Matrix(all.Terms * layout.Periods, sample.Length);
        foreach ((int k, Matrix unit) in all.candidates.Index())
        {
            columns.SetColumn(k, unit.Pack());
        }

        all.Sample = layout.Peers.Gather("sampled scores", sample, columns, sampled).Columns;
        all.CentredByPeriod.Add(all.ByPeriod);
        for (int term = 0; term < all.Terms && layout.Balanced; term++)
        {
            Vectors.Centre(all.ByPeriod.Row(term), all.CentredByPeriod.Row(term));
        }

        all.rows.Finish();
        all.units.Finish();
        all.unitMeans.Finish();
        return all;
    }

    private void Add(Matrix block, int first, int end, double[] slopes, int[] sample)
    {
        (Layout layout, int[] kept) = (Layout, regression.Solution.Kept);
        int count = layout.Start(end) - layout.Start(first);
        Span<double> residuals = LeastSquares.Residuals(block, count, slopes);
        foreach (int column in kept)
        {
            Vectors.Multiply(block.Row(column)[..count], residuals);
        }

        // The residuals' own row becomes the intercept's score.
        for (int unit = first; unit < end && regression.Constant is { } constant; unit++)
        {
            Vectors.Scale(
                residuals.Slice(layout.Start(unit) - layout.Start(first), layout.Length(unit)),
                constant[unit]
            );
        }

        Span<double> Score(int term) => block.Row(term < offset ? slopes.Length : kept[term - offset])[..count];
        for (int a = 0; a < Terms; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                rows.Lower[a, b] += Vectors.Dot(Score(a), Score(b));
            }
        }

        double[] ones = layout.Balanced ? [] : [.. Enumerable.Repeat(1.0, layout.Longest)];
        for (
            int unit = first,
                at = 0,
                next = Array.BinarySearch(sample, first) is var place && place < 0 ? ~place : place;
            unit < end;
            at += layout.Length(unit++)
        )
        {
            int length = layout.Length(unit);
            Span<double> total = unitBlocks.Next(),
                mean = meanBlocks.Next();
            Matrix? own =
                next < sample.Length && sample[next] == unit && ++next > 0 ? new(Terms, layout.Periods) : null;
            for (int term = 0; term < Terms; term++)
            {
                Span<double> score = Score(term).Slice(at, length);
                total[term] = Vectors.Sum(score);
                mean[term] = total[term] / Math.Sqrt(length);
                layout.AddByPeriod(unit, score, ByPeriod.Row(term));
                if (!layout.Balanced)
                {
                    layout.AddByPeriod(unit, ones, CentredByPeriod.Row(term), -total[term] / length);
                }

                if (own is not null)
                {
                    Vectors.Centre(score, score);
                    layout.Spread(unit, score, own.Row(term));
                }
            }

            if (own is not null)
            {
                candidates.Add(own);
            }
        }
    }

    private void Flush()
    {
        unitBlocks.Flush();
        meanBlocks.Flush();
    }

    private Scores Absorb(Scores other)
    {
        other.Flush();
        OfRows.Add(other.OfRows);
        OfUnits.Add(other.OfUnits);
        OfUnitMeans.Add(other.OfUnitMeans);
        ByPeriod.Add(other.ByPeriod);
        CentredByPeriod.Add(other.CentredByPeriod);
        candidates.AddRange(other.candidates);
        return this;
    }
}
