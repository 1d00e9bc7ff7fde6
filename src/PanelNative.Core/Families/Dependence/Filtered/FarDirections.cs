using PanelNative.Numerics;

namespace PanelNative.Families;

/// <summary>The covariance of the periods t &gt; s before they are weighted, up to a factor.</summary>
internal delegate double PeriodCovariance(int t, int s);

/// <summary>Covariances that independent units can share and the projection does not remove, as they would show in Σv.</summary>
internal static class FarDirections
{
    /// <summary>The dimensions that are always left for the test itself.</summary>
    private const int KeptDimensions = 2;

    /// <summary>
    /// What the units' own regressions make of serial correlation: MKM for a few stationary K, with M their mean
    /// residual-maker. Seasons are no mixture of fading memories, so they add a K for each lag. A long panel needs none.
    /// </summary>
    public static IEnumerable<double[]> OfMemories(FarWindow window)
    {
        FilteredResiduals rows = window.Rows;
        if (rows.Regressions.Regressors == 0 || rows.Sums.Removed.Gram is not { } removed)
        {
            return [];
        }

        double[] weights = rows.Sums.Weights;
        double Hat(int t, int s) => removed[t, s] / Math.Sqrt(Math.Max(1e-300, weights[t] * weights[s]));
        Matrix maker = Matrix.Of(window.Width, (t, s) => (t == s ? 1 : 0) - Hat(t, s));
        PeriodCovariance Fading(double decay) => MemoryAfter(maker, rows.Scales, lag => Math.Pow(decay, lag - 1));
        PeriodCovariance Repeating(int season) => MemoryAfter(maker, rows.Scales, lag => lag == season ? 1 : 0);
        IEnumerable<int> seasons = Seasons.AreIn(rows) ? Seasons.Lags(rows) : [];
        return Of(window, Tuning.FarDecays.Select(Fading)).Concat(Of(window, seasons.Select(Repeating)));
    }

    /// <summary>A direction for each of the first covariances, as many as the dimensions can spare.</summary>
    public static IEnumerable<double[]> Of(FarWindow window, IEnumerable<PeriodCovariance> covariances)
    {
        FilteredResiduals rows = window.Rows;
        var projection = new FarProjection(window.Width, window.Band);
        projection.Prepare([.. Enumerable.Range(window.First, window.Width)], rows.Layout.Positions.Span, rows.Scales);
        int wanted = Math.Max(Tuning.FewestShapes, projection.Dimensions / Tuning.DimensionsPerShape),
            spared = Math.Min(wanted, projection.Dimensions - KeptDimensions);

        // A period counts by its weight, and by how many units have it.
        double[] presence =
        [
            .. rows.Scales.Zip(rows.Sums.Weights, (scale, weight) => scale * weight / rows.Sums.Count),
        ];
        foreach (PeriodCovariance covariance in covariances.Take(spared))
        {
            double[] direction = FarCells(window, presence, covariance);
            projection.Apply(direction);
            yield return direction;
        }
    }

    /// <summary>MKM, where K has this covariance at each lag. M acts on weighted rows.</summary>
    private static PeriodCovariance MemoryAfter(Matrix maker, double[] scales, Func<int, double> atLag)
    {
        Matrix memory = Matrix.Of(maker.Rows, (t, s) => t == s ? 0 : scales[t] * scales[s] * atLag(Math.Abs(t - s)));
        var half = new Matrix(maker.Rows, maker.Rows);
        Products.Cross(memory, maker, half);
        Products.Cross(maker, half, memory);
        return (t, s) => memory[t, s] / (scales[t] * scales[s]);
    }

    /// <summary>Packed, with zeros in the band.</summary>
    private static double[] FarCells(FarWindow window, double[] presence, PeriodCovariance covariance)
    {
        ReadOnlySpan<long> positions = window.Layout.Positions.Span;
        double[] cells = new double[window.Cells];
        int cell = 0;
        for (int t = window.First + 1; t < window.First + window.Width; t++)
        {
            for (int s = window.First; s < t; s++)
            {
                bool far = positions[t] - positions[s] > window.Band;
                cells[cell++] = far ? presence[t] * presence[s] * covariance(t, s) : 0;
            }
        }

        return cells;
    }
}
