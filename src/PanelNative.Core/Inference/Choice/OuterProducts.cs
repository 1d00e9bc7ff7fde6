using System.Numerics;
using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>
/// The sums behind <see cref="ScoreDependence"/>. For each term and bucket, Σ A ⊗ f over its units, with A a unit's
/// weights summed over stretches of time and f its prewhitened residuals.
/// </summary>
internal sealed class OuterProducts : IRowSums<OuterProducts>
{
    /// <summary>The weights matter at low frequencies, so a few stretches serve. A long panel's f is summed likewise.</summary>
    private const int MostStretches = 8,
        MostCells = 64;

    /// <summary>With more units than this, one in so many is enough to show how the coefficient's error moves the residuals.</summary>
    private const int MostUnitsForAll = 10_000,
        SampledOneIn = 16;

    private readonly Sandwich sandwich;
    private readonly Buckets buckets;
    private readonly Prewhitening filter;
    private readonly int sampledOneIn;

    /// <summary>For each term, how many of the first periods give f.</summary>
    private readonly int[] windows;
    private readonly int[] stretchOf,
        cellOf;
    private readonly double[] centred,
        filtered,
        stretches,
        residualCells,
        weightCells;

    /// <summary>For each term: a row for each bucket, and last Σ A ⊗ (prewhitened a) over the sampled units.</summary>
    private readonly Matrix[] sums;

    /// <summary>Σae, a term to a row and a bucket to a column. The last column is the sampled units' Σa².</summary>
    private readonly Matrix scores;

    public OuterProducts(Sandwich sandwich, Buckets buckets, Prewhitening filter, int[] windows)
    {
        this.windows = windows;
        int terms = windows.Length;
        (this.sandwich, this.buckets, this.filter) = (sandwich, buckets, filter);
        int periods = sandwich.Layout.Periods,
            cells = Matrix.Pad(Math.Min(periods, MostCells));
        (stretchOf, cellOf) = (Cut(periods, MostStretches), Cut(periods, MostCells));
        (centred, filtered) = (new double[sandwich.Layout.Longest], new double[sandwich.Layout.Longest]);
        (stretches, residualCells, weightCells) = (new double[stretchOf[^1] + 1], new double[cells], new double[cells]);
        sums = [.. Enumerable.Range(0, terms).Select(_ => new Matrix(buckets.Count + 1, stretches.Length * cells))];
        scores = new(terms, buckets.Count + 1);
        sampledOneIn = sandwich.Headcount.Units > MostUnitsForAll ? SampledOneIn : 1;
    }

    /// <summary>What one term's sums take.</summary>
    public static long CellsOf(int periods, int buckets) =>
        (long)Matrix.Pad(buckets + 1) * MostStretches * Matrix.Pad(Math.Min(periods, MostCells));

    public void Add(WeightedRows rows)
    {
        for (int unit = rows.First; unit < rows.End; unit++)
        {
            if (!sandwich.Counts(unit))
            {
                continue;
            }

            (Range own, int bucket) = (rows.Of(unit), buckets.OfUnit(unit));
            ReadOnlySpan<int> periods = sandwich.Layout.PeriodsOf(unit);
            ReadOnlySpan<double> residuals = rows.Residuals(own);
            bool sampled = (buckets.AreByKey ? bucket : unit) % sampledOneIn == 0;
            for (int term = 0; term < sums.Length; term++)
            {
                ReadOnlySpan<double> weights = rows.Weights(term, own);
                scores[term, bucket] += Vectors.Dot(weights, residuals);
                if (term == 0 || windows[term] != windows[term - 1])
                {
                    Prewhiten(residuals, periods, windows[term], residualCells);
                }

                SumBy(stretchOf, weights, periods, stretches);
                AddOuter(sums[term].Row(bucket), residualCells);
                if (sampled)
                {
                    Prewhiten(weights, periods, windows[term], weightCells);
                    AddOuter(sums[term].Row(buckets.Count), weightCells);
                    scores[term, buckets.Count] += Vectors.SumOfSquares(weights);
                }
            }
        }
    }

    public OuterProducts Absorb(OuterProducts other)
    {
        scores.Add(other.scores);
        foreach ((Matrix own, Matrix more) in sums.Zip(other.sums))
        {
            own.Add(more);
        }

        return this;
    }

    public OuterProducts Finish()
    {
        sandwich.Layout.Peers.Total("outer products", [scores.Storage, .. sums.Select(one => one.Storage)]);
        return this;
    }

    /// <summary>
    /// The products of the buckets' vectors for a term. The coefficient's own error
    /// moves every unit's residuals together, so each bucket's vector is charged with what its score adds to that.
    /// </summary>
    public Matrix Products(int term)
    {
        double whole = scores[term, buckets.Count] > 0 ? scores[term, buckets.Count] : 1;
        var columns = new Matrix(sums[term].Columns, buckets.Count);
        for (int bucket = 0; bucket < buckets.Count; bucket++)
        {
            Span<double> vector = sums[term].Row(bucket);
            Vectors.AddScaled(vector, sums[term].Row(buckets.Count), -scores[term, bucket] / whole);
            columns.SetColumn(bucket, vector);
        }

        return GramSum.Of(columns);
    }

    /// <summary>Each period's place among at most so many runs of about equal length.</summary>
    private static int[] Cut(int periods, int most) =>
        [.. Enumerable.Range(0, periods).Select(t => (int)((long)t * Math.Min(most, periods) / periods))];

    private static void SumBy(
        int[] placeOf,
        ReadOnlySpan<double> values,
        ReadOnlySpan<int> periods,
        Span<double> target
    )
    {
        // The periods ascend, so each place's sum can stay in a register.
        target.Clear();
        (int place, double sum) = (0, 0);
        for (int k = 0; k < periods.Length; k++)
        {
            int next = placeOf[periods[k]];
            sum = (next == place ? sum : 0) + values[k];
            place = next;
            target[place] = sum;
        }
    }

    private void Prewhiten(ReadOnlySpan<double> values, ReadOnlySpan<int> periods, int window, double[] cells)
    {
        bool isCut = periods[^1] >= window;
        if (isCut)
        {
            int count = periods.IndexOfAnyInRange(window, int.MaxValue);
            values = values[..count];
            periods = periods[..count];
        }

        if (values.IsEmpty)
        {
            Array.Clear(cells);
            return;
        }

        if (isCut || !sandwich.Regression.Effects.HasUnits)
        {
            Vectors.Centre(values, centred);
            values = centred.AsSpan(0, values.Length);
        }

        if (values.Length == cellOf[^1] + 1 && cellOf.Length <= MostCells)
        {
            filter.Apply(values, cells);
            return;
        }

        filter.Apply(values, filtered);
        SumBy(cellOf, filtered, periods, cells);
    }

    private void AddOuter(Span<double> target, double[] cells)
    {
        Span<Vector<double>> sum = Vectors.Lanes(target),
            lanes = Vectors.Lanes(cells);
        int at = 0;
        foreach (double stretch in stretches)
        {
            var factor = new Vector<double>(stretch);
            foreach (Vector<double> lane in lanes)
            {
                sum[at] = Vectors.MultiplyAdd(factor, lane, sum[at]);
                at++;
            }
        }
    }
}
