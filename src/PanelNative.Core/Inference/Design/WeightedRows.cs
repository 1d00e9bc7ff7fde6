using System.Runtime.CompilerServices;
using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>Sums over the rows that the parts of a pass make on their own, and then merge.</summary>
internal interface IRowSums<T>
{
    void Add(WeightedRows rows);

    T Absorb(T other);
}

/// <summary>Two kinds of sums from one pass.</summary>
internal sealed record Together<TFirst, TSecond>(TFirst First, TSecond Second) : IRowSums<Together<TFirst, TSecond>>
    where TFirst : IRowSums<TFirst>
    where TSecond : IRowSums<TSecond>
{
    public void Add(WeightedRows rows)
    {
        First.Add(rows);
        Second.Add(rows);
    }

    public Together<TFirst, TSecond> Absorb(Together<TFirst, TSecond> other) =>
        new(First.Absorb(other.First), Second.Absorb(other.Second));
}

/// <summary>A block of units with their residuals, their swept regressors and some terms' weights a. It is reused.</summary>
internal sealed class WeightedRows(Sandwich sandwich, TermWeights[] terms, Matrix bread)
{
    private readonly Layout layout = sandwich.Layout;
    private readonly int[] kept = sandwich.Regression.Solution.Kept;
    private readonly Matrix weights = new(terms.Length, sandwich.Layout.BlockUnits * sandwich.Layout.Longest);
    private readonly double[] constant = new double[sandwich.Layout.BlockUnits * sandwich.Layout.Longest],
        scratch = new double[sandwich.Layout.Longest];
    private Matrix swept = null!;
    private int origin;

    public int First { get; private set; }

    public int End { get; private set; }

    public int Terms => terms.Length;

    /// <summary>Every row of the block.</summary>
    public Range All => ..(layout.Start(End) - origin);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Range Of(int unit)
    {
        int start = layout.Start(unit) - origin;
        return start..(start + layout.Length(unit));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Residuals(Range rows) => swept.Row(sandwich.Slopes.Length)[rows];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<double> Weights(int term, Range rows) => weights.Row(term)[rows];

    /// <summary>Of the weights of least squares. Only with an absorber.</summary>
    public ReadOnlySpan<double> Roots(Range rows) => sandwich.Regression.Absorber!.Roots.AsSpan(origin)[rows];

    /// <summary>The kept regressors, and after them any constant.</summary>
    public ReadOnlySpan<double> Regressor(int k, Range rows) =>
        k < kept.Length ? swept.Row(kept[k])[rows] : constant.AsSpan(rows);

    public WeightedRows Load(Matrix block, int first, int end)
    {
        (swept, First, End, origin) = (block, first, end, layout.Start(first));
        _ = LeastSquares.Residuals(block, All.End.Value, sandwich.Slopes);
        if (bread.Rows > 0)
        {
            Products.Multiply(bread, block, bread.Rows, weights, 0, 0, add: false, lower: false);
        }
        else
        {
            weights.Cells.Clear();
        }

        for (int unit = first; unit < end && sandwich.Regression.HasIntercept; unit++)
        {
            constant.AsSpan(Of(unit)).Fill(sandwich.Regression.Constant?[unit] ?? 1);
        }

        if (sandwich.Regression is { HasIntercept: true, Absorber: not null })
        {
            Roots(All).CopyTo(constant);
        }

        for (int term = 0; term < terms.Length; term++)
        {
            if (terms[term].OnConstant != 0)
            {
                Vectors.AddScaled(weights.Row(term)[All], constant, terms[term].OnConstant);
            }

            if (terms[term].OnPeriods.Length > 0)
            {
                AddPeriods(terms[term].OnPeriods, weights.Row(term));
            }
        }

        return this;
    }

    private void AddPeriods(double[] byPeriod, Span<double> row)
    {
        Span<double> own = default;
        for (int unit = First; unit < End; unit++)
        {
            if (unit == First || !layout.Balanced)
            {
                own = scratch.AsSpan(0, layout.Length(unit));
                layout.Gather(unit, byPeriod, own).CopyTo(own);
                if (sandwich.Regression.Effects.HasUnits)
                {
                    Vectors.Centre(own, own);
                }
            }

            Vectors.AddScaled(row[Of(unit)], own, 1);
        }
    }
}
