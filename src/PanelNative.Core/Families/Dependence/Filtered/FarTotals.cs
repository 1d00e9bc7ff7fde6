using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Families;

/// <summary>The sums of <see cref="FarLm"/> at one band, over all windows. A unit's v is its windows' v, end to end.</summary>
internal sealed class FarTotals
{
    private readonly FilteredResiduals rows;
    private readonly int count,
        band;

    /// <summary>For each two units of the sample: w, and the sum over the cells of v²v², which only few units need.</summary>
    private readonly Matrix products,
        productsOfSquares;

    /// <summary>By the windows' widths, which differ by 1 at most. Mapping a new one for each window is slow.</summary>
    private readonly Dictionary<int, Matrix> samples = [];

    private long[] keys = [];

    /// <summary>‖Σv‖² and Σ‖v‖².</summary>
    private double squaredTotal,
        lengths;

    /// <summary>Over some of this shard's <paramref name="units"/>, which with the peers' make <paramref name="count"/>.</summary>
    public FarTotals(FilteredResiduals rows, int[] units, int count, Peers peers, int band)
    {
        this.rows = rows;
        this.count = count;
        this.band = band;
        int size = Math.Min(count, PairedSum.SampledUnits);
        products = new(size, size);
        productsOfSquares = new(size, size);

        int[] sampled = peers.Sample(units, PairedSum.SampledUnits);
        foreach (FarWindow window in FarWindow.Cut(rows, band))
        {
            FarVectors vectors = FarVectors.Of(window, units, sampled, EmptySample(window, sampled.Length), peers);
            TakeOutLeaks(window, vectors);
            Add(vectors);
        }
    }

    /// <summary>The part of Σw that had the shapes of a <see cref="VolatilityBias"/>, and was taken out.</summary>
    public double Leaked { get; private set; }

    /// <summary>The part of that which had those of a volatile scale.</summary>
    public double LeakedByScale { get; private set; }

    /// <summary>Σw = (‖Σv‖² − Σ‖v‖²)/2, with its law under the null. To be called once.</summary>
    public PairedSum Finish()
    {
        int windows = FarWindow.CountFor(rows.Layout);
        double length = rows.MeanLength / windows,
            kept = KeptShare(length);

        // For white rows E w² is Σv²v² over the cells, over the share of dimensions that the projection keeps.
        double ModelledVariance(int i, int j) =>
            productsOfSquares[i, j] / kept * Math.Pow(rows.Memory.Inflation(keys[i], keys[j]), 2);

        // One w is then skewed like χ²(1), less what the projection, the windows and the bound on a correlation take.
        double termSkewness = Math.Sqrt(8 * kept / windows) * Math.Max(0, 1 - (Tuning.FarSkewnessLoss / length));
        return PairedSum.Of((squaredTotal - lengths) / 2, lengths, count, products, ModelledVariance, termSkewness) with
        {
            Full = Math.Pow(rows.PairOverlap, 2) * lengths * (count - 1) / 2,
            Lengths = lengths,
        };
    }

    /// <summary>The share of the far cells' dimensions that is left after a γ for each lag and an a for each period.</summary>
    private double KeptShare(double length)
    {
        double lags = Math.Max(2, length - 1 - band),
            cells = lags * (lags + 1) / 2;
        return Math.Max(1, cells - lags - length + 1) / cells;
    }

    private Matrix EmptySample(FarWindow window, int units)
    {
        if (samples.TryGetValue(window.Width, out Matrix? sample))
        {
            sample.Cells.Clear();
            return sample;
        }

        sample = new(window.Cells, units);
        samples[window.Width] = sample;
        return sample;
    }

    private void TakeOutLeaks(FarWindow window, FarVectors vectors)
    {
        if (rows.VolatilityBias is not { } bias)
        {
            return;
        }

        LeakShape[] shapes = bias.Shapes(band);
        IEnumerable<double[]> directions = FarDirections.Of(window, shapes.Select(shape => shape.Covariance));
        foreach ((double[] direction, LeakShape shape) in directions.Zip(shapes))
        {
            double leaked = vectors.TakeOut(direction);
            Leaked += leaked;
            LeakedByScale += shape.OfScale ? leaked : 0;
        }
    }

    private void Add(FarVectors vectors)
    {
        keys = vectors.Keys;
        squaredTotal += vectors.SquaredTotal;
        lengths += vectors.Lengths;
        products.Add(GramSum.Of(vectors.Sample));
        if (count < Tuning.ModelledUnits)
        {
            productsOfSquares.Add(GramSum.Of(vectors.Sample.Squared()));
        }
    }
}
