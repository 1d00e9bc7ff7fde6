using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// How each row moves each coefficient. A coefficient's error is Σaε over the rows, and its weights a are a combination
/// of the swept regressors, the constant and, for the dummy of an absorbed grouping, that grouping's dummies. In a
/// weighted fit, the rows are those times the roots of their weights.
/// </summary>
internal sealed class Sandwich
{
    private readonly TermWeights[] weights;
    private readonly Lazy<ErrorVariances?> variances;

    /// <summary>The terms are any intercept and the kept slopes, with the kept <paramref name="dummies"/> among them.</summary>
    public Sandwich(Regression regression, double[] slopes, DummyTerms? dummies = null)
    {
        (Regression, Slopes, Layout) = (regression, slopes, regression.Panel.Layout);
        Projection = new(regression);
        weights = TermWeights.Of(regression, Projection.ConstantSquares, dummies);
        Products = TermWeights.Products(weights, regression, Projection.ConstantSquares);
        Wholes = Products.Diagonal();
        variances = new(() => ErrorVariances.Of(this));
    }

    public Regression Regression { get; }

    /// <summary>One for every regressor; 0 for those dropped.</summary>
    public double[] Slopes { get; }

    public Projection Projection { get; }

    /// <summary>Σaa' over the rows: the covariance if the errors are white, with variance 1.</summary>
    public Matrix Products { get; }

    /// <summary>Each term's Σa².</summary>
    public double[] Wholes { get; }

    public int Terms => weights.Length;

    public int[] AllTerms => [.. Enumerable.Range(0, Terms)];

    /// <summary>The terms that have a column.</summary>
    public int[] PlainTerms => Array.FindAll(AllTerms, term => weights[term].Dummy is null);

    /// <summary>Those without the intercept, unless it is alone.</summary>
    public int[] SlopeTerms => Regression.HasIntercept && Terms > 1 ? PlainTerms[1..] : PlainTerms;

    public Layout Layout { get; }

    public Headcount Headcount => field ??= Headcount.Of(this, Regression.Solution.Kept.Length + Dummies);

    /// <summary>How many dummies the user asked for that were absorbed, whether or not they are among the terms.</summary>
    public int Dummies { get; init; }

    /// <summary>Null without weights. It takes a pass.</summary>
    public ErrorVariances? Variances => variances.Value;

    public double ErrorVariance => Regression.Factor.SumOfSquares(Slopes) / Regression.Freedom;

    /// <summary>A unit's effect fits its only row exactly, so that is neither an observation nor a cluster.</summary>
    public bool Counts(int unit) => Layout.Length(unit) > 1 || !Regression.Effects.HasUnits;

    /// <summary>One pass over the rows, with the weights of these terms. Each part's sums have <paramref name="cells"/> numbers.</summary>
    public T Reduce<T>(int[] terms, long cells, Func<T> create)
        where T : IRowSums<T>
    {
        const long CellsInAllParts = 1 << 21;
        TermWeights[] chosen = Array.ConvertAll(terms, term => weights[term]);
        Matrix bread = TermWeights.OnRegressorsOf(chosen, Slopes.Length);
        long blockCells = (long)terms.Length * Layout.BlockUnits * Layout.Longest;
        return Regression
            .Sweep.Reduce(
                () => (Sums: create(), Block: new WeightedRows(this, chosen, bread)),
                (state, swept, first, end) => state.Sums.Add(state.Block.Load(swept, first, end)),
                (a, b) => (a.Sums.Absorb(b.Sums), a.Block),
                (int)Math.Clamp(CellsInAllParts / (cells + blockCells + 1), 2, 16)
            )
            .Sums;
    }

    /// <summary>Cuts the terms into lots whose sums, of <paramref name="cellsEach"/> numbers a term, fit in memory.</summary>
    public static IEnumerable<int[]> Lots(int[] terms, long cellsEach)
    {
        const long CellsInLot = 1 << 22;
        return terms.Chunk((int)Math.Clamp(CellsInLot / Math.Max(1, cellsEach), 1, Budget.MostRegressors));
    }
}
