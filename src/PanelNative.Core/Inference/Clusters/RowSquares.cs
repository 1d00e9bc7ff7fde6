using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>Σ(ae)(ae)' over the rows: the sum when each row is a cluster.</summary>
internal sealed class RowSquares(int terms, int longest) : IRowSums<RowSquares>
{
    private readonly Matrix lower = new(terms, terms),
        scores = new(terms, longest);

    public static Matrix Of(Sandwich sandwich)
    {
        (int terms, int rows) = (sandwich.Terms, sandwich.Layout.BlockUnits * sandwich.Layout.Longest);
        Matrix sum = sandwich
            .Reduce(sandwich.AllTerms, (long)terms * (terms + rows), () => new RowSquares(terms, rows))
            .lower;
        sandwich.Layout.Peers.Total("rows' squares", sum.Storage);
        return sum.Mirror();
    }

    public void Add(WeightedRows rows)
    {
        for (int a = 0; a < terms; a++)
        {
            Span<double> own = scores.Row(a)[rows.All];
            rows.Weights(a, rows.All).CopyTo(own);
            Vectors.Multiply(own, rows.Residuals(rows.All));
            for (int b = 0; b <= a; b++)
            {
                lower[a, b] += Vectors.Dot(own, scores.Row(b));
            }
        }
    }

    public RowSquares Absorb(RowSquares other)
    {
        lower.Add(other.lower);
        return this;
    }
}
