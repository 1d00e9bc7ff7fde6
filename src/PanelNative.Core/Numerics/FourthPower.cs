namespace PanelNative.Numerics;

/// <summary>
/// tr S⁴ of a symmetric S, in two thirds of the arithmetic of S². The matrix is grown a panel at a time. Bordering A
/// with the columns B and the corner C adds 4⟨P, P + Q⟩ + 2‖p‖² + 4⟨p, q⟩ + ‖q‖², where P = B'A, Q = CB', p = B'B and
/// q = C².
/// </summary>
internal static class FourthPower
{
    private const int Width = GramSum.PanelWidth;

    public static double Trace(Matrix symmetric)
    {
        if (symmetric.Rows <= Products.Narrow)
        {
            return GramSum.SquaresOf(symmetric);
        }

        Matrix earlier = GramSum.OverEarlierRows(symmetric);
        int panels = (symmetric.Rows + Width - 1) / Width;
        return Work.Reduce(
            panels,
            Work.Parts(panels, (long)symmetric.Rows * symmetric.Rows, most: 8),
            (first, end) => OfPanels(symmetric, earlier, first, end),
            (a, b) => a + b
        );
    }

    /// <summary><paramref name="earlier"/> holds each panel's P and p in that panel's rows.</summary>
    private static double OfPanels(Matrix symmetric, Matrix earlier, int first, int end)
    {
        int columns = Math.Min(symmetric.Rows, end * Width);
        Matrix border = new(Width, columns),
            product = new(Width, columns);
        double total = 0;
        for (int top = first * Width; top < columns; top += Width)
        {
            int height = Math.Min(Width, columns - top);
            for (int k = 0; k < height; k++)
            {
                symmetric.Row(top + k)[..(top + height)].CopyTo(border.Row(k));
            }

            Products.Multiply(symmetric.Block(top, height), border, height, product, 0, 0, add: false, lower: false);
            for (int k = 0; k < height; k++)
            {
                total += OfRow(earlier.Row(top + k), product.Row(k), top, top + k);
            }
        }

        return total;
    }

    /// <summary>One row of [P p] and [Q q]. The corners are symmetric, so their lower triangles count twice.</summary>
    private static double OfRow(ReadOnlySpan<double> earlier, ReadOnlySpan<double> own, int corner, int diagonal)
    {
        double total = 4 * (Vectors.SumOfSquares(earlier[..corner]) + Vectors.Dot(earlier[..corner], own));
        for (int k = corner; k <= diagonal; k++)
        {
            (double p, double q) = (earlier[k], own[k]);
            total += (k == diagonal ? 1 : 2) * ((2 * p * p) + (4 * p * q) + (q * q));
        }

        return total;
    }
}
