using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>One covariance of a model's coefficients.</summary>
/// <param name="Matrix">With any small-sample factor.</param>
/// <param name="Freedom">Of the t distribution to compare with; null for the normal.</param>
/// <param name="Description">For a table's note.</param>
/// <param name="Rank">The most that its rank can be.</param>
internal sealed record Covariance(Matrix Matrix, double? Freedom, string Description, double Rank)
{
    public PanelWarning[] Warnings { get; init; } = [];

    /// <summary>Each term's own degrees of freedom, if they differ.</summary>
    public double[]? Freedoms { get; init; }

    /// <summary>What it does for each term if the errors are white, with any small-sample factor. It takes a pass.</summary>
    public Lazy<Reach[]?> Reach { get; init; } = new((Reach[]?)null);

    /// <summary>A term of whose variance it shows less than this share gets no standard error.</summary>
    public double SmallestShare { get; init; }

    /// <summary>Each term's effective number of clusters, if that was worked out.</summary>
    public double[]? Carriers { get; init; }

    public double? FreedomOf(int term) => Freedoms?[term] ?? Freedom;

    /// <summary>Of the interval that covers 1 − <paramref name="level"/>; 0 if there is none.</summary>
    public double HalfWidth(int term, double level) =>
        Matrix[term, term] > 0 ? Math.Sqrt(Matrix[term, term]) * Tails.TQuantile(level / 2, FreedomOf(term)) : 0;

    /// <summary>With another's variances and degrees of freedom for some terms. The correlations stay, and so does the rank.</summary>
    public Covariance Taking(Covariance other, IReadOnlyCollection<int> terms)
    {
        double[] stretch = [.. Enumerable.Repeat(1.0, Matrix.Rows)];
        double[] freedoms = [.. stretch.Select((_, term) => FreedomOf(term) ?? double.PositiveInfinity)];
        foreach (int term in terms)
        {
            stretch[term] = Matrix[term, term] > 0 ? Math.Sqrt(other.Matrix[term, term] / Matrix[term, term]) : 0;
            freedoms[term] = other.FreedomOf(term) ?? double.PositiveInfinity;
        }

        Matrix matrix = Matrix.Of(Matrix.Rows, (a, b) => Matrix[a, b] * stretch[a] * stretch[b]);
        foreach (int term in terms)
        {
            matrix[term, term] = other.Matrix[term, term];
        }

        return this with
        {
            Matrix = matrix,
            Freedoms = freedoms,
        };
    }

    /// <summary>With another's for the terms that have an interval here, and a wider one there.</summary>
    public Covariance AtLeast(Covariance other, double level) =>
        Taking(
            other,
            [
                .. Enumerable
                    .Range(0, Matrix.Rows)
                    .Where(term => Matrix[term, term] > 0 && other.HalfWidth(term, level) > HalfWidth(term, level)),
            ]
        );
}

/// <summary>The options of a call for estimates.</summary>
internal sealed record CovarianceOptions(bool SmallSample = true, int? Lags = null, int? Cosines = null)
{
    /// <summary>One or two groupings to cluster by; none if the user named none.</summary>
    public Grouping[] Clusters { get; init; } = [];
}
