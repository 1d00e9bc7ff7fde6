using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Each unit's own intercept and slopes, which are taken out exactly, a unit at a time. In a unit they are at right
/// angles, so each is taken out on its own.
/// </summary>
internal sealed class UnitTerms
{
    private readonly Layout layout;
    private readonly double[][] columns = [];

    /// <summary>For the intercept, one over the root of each unit's total weight. The slopes have length 1 already.</summary>
    private readonly double[] interceptScales = [];

    /// <summary>Null <paramref name="terms"/> are none.</summary>
    public UnitTerms(Layout layout, double[] roots, GroupTerms? terms)
    {
        this.layout = layout;
        if (terms is null)
        {
            return;
        }

        (columns, Rank) = terms.Orthonormal(layout, roots);
        HasIntercepts = terms.HasIntercepts;
        if (HasIntercepts)
        {
            columns = [roots, .. columns];
            Rank += layout.Whole.Units;
            interceptScales = new double[layout.Units];
            for (int unit = 0; unit < layout.Units; unit++)
            {
                interceptScales[unit] = 1 / Math.Sqrt(Vectors.SumOfSquares(layout.Slice(roots, unit)));
            }
        }
    }

    public bool HasIntercepts { get; }

    /// <summary>How many each unit has.</summary>
    public int Count => columns.Length;

    /// <summary>Of all the units' terms together.</summary>
    public long Rank { get; }

    /// <summary>One term in a unit's rows. Times its <see cref="Scale"/> it has length 1, or 0 where it adds nothing.</summary>
    public ReadOnlySpan<double> Column(int term, int unit) => layout.Slice(columns[term], unit);

    public double Scale(int term, int unit) => term == 0 && HasIntercepts ? interceptScales[unit] : 1;

    public void Remove(int unit, Span<double> values)
    {
        for (int term = 0; term < columns.Length; term++)
        {
            ReadOnlySpan<double> column = Column(term, unit);
            double scale = Scale(term, unit);
            Vectors.AddScaled(values, column, -Vectors.Dot(column, values) * scale * scale);
        }
    }
}
