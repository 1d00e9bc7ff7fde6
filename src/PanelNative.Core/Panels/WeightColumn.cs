using PanelNative.Numerics;

namespace PanelNative.Panels;

/// <summary>The rules for weights, which multiply the rows' squared residuals.</summary>
internal static class WeightColumn
{
    /// <summary>Checked, and scaled by a power of two so that the largest is about 1.</summary>
    public static Variable Of(Column column, PanelInput input)
    {
        Variable weights = Variable.Of(column, input);
        ReadOnlySpan<double> values = weights.Values.Span;
        for (int row = 0; row < values.Length; row++)
        {
            if (values[row] < 0)
            {
                throw new PanelException(
                    $"The weight {Phrase.Quote(column.Name)} is negative in {input.Locate(row)}. A weight must be positive, or 0 to leave the row out."
                )
                {
                    Rows = [input.RowNumber(row)],
                    Columns = [column.Name],
                };
            }
        }

        return weights.Largest == 0 ? weights : weights with { Scale = Variable.PowerOfTwoNear(weights.Largest) };
    }

    /// <summary>Adds the rows of no weight to those <paramref name="unused"/>, which is null if there are none.</summary>
    public static bool[]? LeaveOutZeros(Variable weights, bool[]? unused, PanelInput input, Omissions omissions)
    {
        ReadOnlySpan<double> values = weights.Values.Span;
        if (!values.Contains(0))
        {
            return unused;
        }

        unused ??= new bool[values.Length];
        List<int> zeros = [];
        for (int row = 0; row < values.Length; row++)
        {
            if (values[row] == 0 && !unused[row])
            {
                zeros.Add(row);
                unused[row] = true;
            }
        }

        omissions.ZeroWeights = new(zeros.Count, [.. zeros.Take(Phrase.NamesShown).Select(input.Locate)]);
        return unused;
    }

    /// <summary>The root of each row's weight; ones if there are no weights.</summary>
    public static double[] Roots(ReadOnlyMemory<double> weights, int rows)
    {
        double[] roots = LargePages.Uninitialised<double>(rows);
        Work.Ranges(
            rows,
            rows,
            (first, end) =>
            {
                if (weights.IsEmpty)
                {
                    roots.AsSpan(first..end).Fill(1);
                }
                else
                {
                    Vectors.SquareRoot(weights.Span[first..end], roots.AsSpan(first..end));
                }
            }
        );
        return roots;
    }
}
