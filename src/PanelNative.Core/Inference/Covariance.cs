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

    /// <summary>Null for the normal.</summary>
    public double? FreedomOf(int term) =>
        Freedoms?[term] is double.PositiveInfinity ? null : Freedoms?[term] ?? Freedom;

    public bool Sees(int term) => Matrix[term, term] > 0;

    /// <summary>Whether another's 95% interval is wider. A term with no variance has none.</summary>
    public bool IsNarrower(Covariance other, int term)
    {
        double HalfWidth(Covariance one) =>
            one.Sees(term)
                ? Math.Sqrt(one.Matrix[term, term]) * Tails.TQuantile(Settings.None.Level / 2, one.FreedomOf(term))
                : 0;
        return HalfWidth(other) > HalfWidth(this);
    }

    /// <summary>With another's variances and degrees of freedom for some terms. The correlations stay, and so does the rank.</summary>
    public Covariance Taking(Covariance other, int[] terms)
    {
        if (terms.Length == 0)
        {
            return this;
        }

        Covariance Source(int term) => terms.Contains(term) ? other : this;
        int[] all = [.. Enumerable.Range(0, Matrix.Rows)];
        return WithVariances(Array.ConvertAll(all, term => Source(term).Matrix[term, term])) with
        {
            Freedoms = Array.ConvertAll(all, term => Source(term).FreedomOf(term) ?? double.PositiveInfinity),
            Reach = new(() => Reach.Value?.Select((own, term) => Source(term).Reach.Value?[term] ?? own).ToArray()),
        };
    }

    /// <summary>With no variance of these terms below another's.</summary>
    public Covariance Floored(Covariance floor, int[] terms) =>
        WithVariances(
            [
                .. Matrix
                    .Diagonal()
                    .Select((own, term) => terms.Contains(term) ? Math.Max(own, floor.Matrix[term, term]) : own),
            ]
        );

    /// <summary>A term whose interval is wider in another takes that one's degrees of freedom, and the larger variance.</summary>
    public Covariance AtLeast(Covariance other)
    {
        int[] wider = [.. Enumerable.Range(0, Matrix.Rows).Where(term => Sees(term) && IsNarrower(other, term))];
        return wider.Length == 0 ? this : Taking(other.Floored(this, wider), wider);
    }

    private Covariance WithVariances(double[] variances)
    {
        double[] stretch =
        [
            .. variances.Select((variance, term) => Sees(term) ? Math.Sqrt(variance / Matrix[term, term]) : 0),
        ];
        return this with
        {
            Matrix = Matrix.Of(Matrix.Rows, (a, b) => a == b ? variances[a] : Matrix[a, b] * stretch[a] * stretch[b]),
        };
    }
}

/// <summary>The options of a call for estimates.</summary>
internal sealed record CovarianceOptions(bool SmallSample = true, int? Lags = null, int? Cosines = null)
{
    /// <summary>One or two groupings to cluster by; none if the user named none.</summary>
    public Grouping[] Clusters { get; init; } = [];
}
