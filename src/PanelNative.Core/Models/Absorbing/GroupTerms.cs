using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>The intercepts and slopes of one grouping, from all the effects that name it.</summary>
/// <param name="Grouping">That they are for.</param>
/// <param name="HasIntercepts">Whether each group has one.</param>
/// <param name="Slopes">The columns on which each group has a slope.</param>
internal sealed record GroupTerms(Grouping Grouping, bool HasIntercepts, ReadOnlyMemory<double>[] Slopes)
{
    /// <summary>Its own intercepts or finer ones take out each group's mean, so the slopes' columns can lose theirs.</summary>
    private bool IsCentred { get; init; } = HasIntercepts;

    /// <summary>Of the model's <paramref name="own"/> effects and the panel's further ones. With neither, an intercept.</summary>
    public static GroupTerms[] Of(Panel panel, EffectSet own)
    {
        (Grouping Grouping, bool HasIntercepts, string[] Slopes)[] effects =
        [
            .. own.Groupings.Select(grouping => (grouping, true, Array.Empty<string>())),
            .. panel.Absorbed.Select(effect => (effect.Grouping, effect.HasIntercepts, effect.Slopes)),
        ];
        Layout layout = panel.Layout;
        bool IsSame(Grouping first, Grouping second) =>
            first == second
            || (
                !first.Codes.IsEmpty
                && !second.Codes.IsEmpty
                && first.Count(layout) == second.Count(layout)
                && first.Holds(second, layout)
            );
        bool HasMeansRemoved(Grouping grouping) =>
            effects.Any(effect =>
                effect.HasIntercepts && (effect.Grouping == grouping || grouping.Holds(effect.Grouping, layout))
            );

        // Groupings are matched by their groups, since a fit that is read back holds a copy for each effect.
        IEnumerable<GroupTerms> merged = effects
            .GroupBy(effect => Array.FindIndex(effects, earlier => IsSame(earlier.Grouping, effect.Grouping)))
            .Select(same => new GroupTerms(
                effects[same.Key].Grouping,
                same.Any(effect => effect.HasIntercepts),
                [.. same.SelectMany(effect => effect.Slopes).Distinct().Select(panel.SlopeValues)]
            ))
            .Select(terms => terms.HasIntercepts ? terms : terms with { IsCentred = HasMeansRemoved(terms.Grouping) });
        return [.. merged.DefaultIfEmpty(new(Grouping.Whole, true, []))];
    }

    /// <summary>
    /// The slopes' columns times the <paramref name="roots"/>, made orthonormal in each group and at right angles to its
    /// intercept. A column is zero in a group where it adds nothing, and the rank counts the others.
    /// </summary>
    public (double[][] Columns, long Rank) Orthonormal(Layout layout, double[] roots)
    {
        if (Slopes.Length == 0)
        {
            return ([], 0);
        }

        var groups = new Groups(Grouping.OfRows(layout), Grouping.Count(layout));
        List<double[]> basis = IsCentred ? [roots] : [];
        long rank = 0;
        foreach (ReadOnlyMemory<double> slope in Slopes)
        {
            Progress.Poll();
            double[] column = IsCentred ? groups.FromOwnValue(slope.Span) : slope.ToArray();
            Vectors.Multiply(column, roots);
            double[] before = groups.Products(column, column);

            // The second round takes out what rounding left of the first.
            foreach (double[] earlier in basis.Concat(basis))
            {
                groups.Remove(earlier, column);
            }

            double[] scales =
            [
                .. groups
                    .Products(column, column)
                    .Zip(
                        before,
                        (after, whole) => LeastSquares.IsNegligible(after, whole, whole) ? 0 : 1 / Math.Sqrt(after)
                    ),
            ];
            groups.Scale(column, scales);
            rank += scales.Count(scale => scale > 0);
            basis.Add(column);
        }

        return ([.. basis.TakeLast(Slopes.Length)], rank);
    }

    private sealed class Groups(int[] codes, int count)
    {
        /// <summary>Each value less one of its group's, so that a large level costs no digits.</summary>
        public double[] FromOwnValue(ReadOnlySpan<double> values)
        {
            double[] origins = new double[count],
                moved = LargePages.Uninitialised<double>(codes.Length);
            for (int row = 0; row < codes.Length; row++)
            {
                origins[codes[row]] = values[row];
            }

            for (int row = 0; row < codes.Length; row++)
            {
                moved[row] = values[row] - origins[codes[row]];
            }

            return moved;
        }

        public double[] Products(double[] first, double[] second)
        {
            double[] sums = new double[count];
            for (int row = 0; row < codes.Length; row++)
            {
                sums[codes[row]] += first[row] * second[row];
            }

            return sums;
        }

        public void Remove(double[] direction, double[] column)
        {
            double[] multiples =
            [
                .. Products(direction, column)
                    .Zip(Products(direction, direction), (along, squares) => squares > 0 ? along / squares : 0),
            ];
            for (int row = 0; row < codes.Length; row++)
            {
                column[row] -= multiples[codes[row]] * direction[row];
            }
        }

        public void Scale(double[] column, double[] scales)
        {
            for (int row = 0; row < codes.Length; row++)
            {
                column[row] *= scales[codes[row]];
            }
        }
    }
}
