using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// Takes most of the serial correlation out of each unit's series, so that a test across units has every period to go
/// on. Any root leaves independent units independent, so it need not be estimated well.
/// </summary>
internal readonly record struct Prewhitening(double Root)
{
    private readonly double first = Math.Sqrt(1 - (Root * Root));

    /// <summary>By the pooled correlation of each row with its unit's row before.</summary>
    public static Prewhitening Of(Series series, bool centre)
    {
        Layout layout = series.Layout;
        double[] sums = Work.Reduce(
            layout.Units,
            Work.Parts(layout.Units, layout.Rows / 4),
            (first, end) =>
            {
                double[] own = new double[2],
                    scratch = new double[layout.Longest];
                ReadOnlySpan<double> all = series.Values.Span;
                for (int unit = first; unit < end; unit++)
                {
                    ReadOnlySpan<double> values = all.Slice(layout.Start(unit), layout.Length(unit));
                    Prefetch.After(values);
                    if (centre)
                    {
                        Vectors.Centre(values, scratch);
                        values = scratch.AsSpan(0, values.Length);
                    }

                    own[0] += Vectors.Dot(values[1..], values);
                    own[1] += Vectors.SumOfSquares(values);
                }

                return own;
            },
            Vectors.Add
        );
        layout.Peers.Total("residuals' persistence", sums);
        return new(sums[0] > 0 ? sums[0] / sums[1] : 0);
    }

    /// <summary>Prais and Winsten's transform, row by row whatever the gaps.</summary>
    public void Apply(ReadOnlySpan<double> values, Span<double> target)
    {
        Span<double> later = target[1..values.Length];
        values[1..].CopyTo(later);
        Vectors.AddScaled(later, values, -Root);
        target[0] = values[0] * first;
    }
}
