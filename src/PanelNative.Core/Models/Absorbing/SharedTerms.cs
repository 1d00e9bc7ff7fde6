using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>One intercept or slope for each group of a grouping: columns of which each row is in just one.</summary>
/// <param name="Codes">Each row's group.</param>
/// <param name="Values">Each row's value in its group's column.</param>
/// <param name="First">The first column's place among all the shared terms'.</param>
/// <param name="Groups">How many columns.</param>
/// <param name="IsIntercept">The values are the weights' roots.</param>
internal sealed record SharedTerm(int[] Codes, double[] Values, int First, int Groups, bool IsIntercept);

/// <summary>The columns D of all the effects that are not a unit's own. They are never written out.</summary>
internal sealed class SharedTerms
{
    public SharedTerms(Layout layout, double[] roots, IEnumerable<GroupTerms> effects)
    {
        List<SharedTerm> terms = [];
        foreach (GroupTerms effect in effects)
        {
            (int[] codes, int groups) = (effect.Grouping.OfRows(layout), effect.Grouping.Count(layout));
            double[][] slopes = effect.Orthonormal(layout, roots).Columns;
            foreach (double[] values in effect.HasIntercepts ? slopes.Prepend(roots) : slopes)
            {
                terms.Add(new(codes, values, Width, groups, values == roots));
                Width = Numerics.Budget.Rows((double)Width + groups, "The table of effects");
            }
        }

        All = [.. terms];
    }

    public SharedTerm[] All { get; }

    /// <summary>How many columns D has.</summary>
    public int Width { get; }

    /// <summary>Each column's sum of squares.</summary>
    public double[] Squares()
    {
        double[] squares = new double[Width];
        foreach (SharedTerm term in All)
        {
            for (int row = 0; row < term.Codes.Length; row++)
            {
                squares[term.First + term.Codes[row]] += term.Values[row] * term.Values[row];
            }
        }

        return squares;
    }

    /// <summary>totals += D'v, for a v that is given from row <paramref name="start"/> on.</summary>
    public void AddTotals(int start, ReadOnlySpan<double> vector, Span<double> totals)
    {
        foreach (SharedTerm term in All)
        {
            ReadOnlySpan<int> codes = term.Codes.AsSpan(start, vector.Length);
            ReadOnlySpan<double> values = term.Values.AsSpan(start, vector.Length);
            Span<double> own = totals.Slice(term.First, term.Groups);
            for (int k = 0; k < vector.Length; k++)
            {
                own[codes[k]] += values[k] * vector[k];
            }
        }
    }

    /// <summary>v −= Dc, likewise.</summary>
    public void Subtract(int start, ReadOnlySpan<double> multiples, Span<double> vector)
    {
        foreach (SharedTerm term in All)
        {
            ReadOnlySpan<int> codes = term.Codes.AsSpan(start, vector.Length);
            ReadOnlySpan<double> values = term.Values.AsSpan(start, vector.Length),
                own = multiples.Slice(term.First, term.Groups);
            for (int k = 0; k < vector.Length; k++)
            {
                vector[k] -= values[k] * own[codes[k]];
            }
        }
    }
}
