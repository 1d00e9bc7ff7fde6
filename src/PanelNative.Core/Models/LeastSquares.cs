using PanelNative.Numerics;

namespace PanelNative.Models;

/// <summary>
/// Least squares with common slopes. Regressors are taken in order, and one that adds nothing new is dropped.
/// </summary>
internal sealed class LeastSquares
{
    /// <summary>What is left of a column is rounding if it is under this share of the column as given.</summary>
    private const double Rounding = 2e-14;

    /// <summary>It is also too little to estimate from under this share of the swept column.</summary>
    private const double Collinearity = 1e-10;

    private readonly List<int> absorbed = [],
        collinear = [];

    public LeastSquares(CrossProducts products)
    {
        CrossProducts = products;
        (Factor, int[] columns) = products.Factor.Without(LeaveOut);
        Kept = columns[..^1];
        double[] solution = [.. Factor.Column(Kept.Length)[..Kept.Length]];
        Factor.Solve(solution);
        Slopes = Expand(solution);
        SumOfSquares = Math.Pow(Factor.Column(Kept.Length)[Kept.Length], 2);
    }

    public CrossProducts CrossProducts { get; }

    /// <summary>Of the kept regressors and the response.</summary>
    public Triangle Factor { get; }

    public int[] Kept { get; }

    /// <summary>One for every regressor; 0 for those dropped.</summary>
    public double[] Slopes { get; }

    public double SumOfSquares { get; }

    public IReadOnlyList<int> Absorbed => absorbed;

    public IReadOnlyList<int> Collinear => collinear;

    public bool FitsPerfectly =>
        IsNegligible(
            SumOfSquares,
            0,
            Slopes.Select((slope, k) => slope * slope * CrossProducts.RawSquares[k]).Sum()
                + CrossProducts.RawSquares[^1]
        );

    public static bool IsNegligible(double remainingSquares, double sweptSquares, double rawSquares) =>
        remainingSquares <= (Collinearity * Collinearity * sweptSquares) + RoundingOf(rawSquares);

    /// <summary>The sum of squares that rounding alone can leave of numbers with this sum of squares.</summary>
    public static double RoundingOf(double rawSquares) => Rounding * Rounding * rawSquares;

    /// <summary>One column of (X'X)⁻¹, for the kept regressors.</summary>
    public double[] InverseColumn(int place)
    {
        Progress.PollIfCostly((long)Kept.Length * Kept.Length);
        return Factor.InverseColumns(Kept.Length, place, place + 1)[0];
    }

    /// <summary>All its columns.</summary>
    public double[][] Inverse()
    {
        const int Together = 16;
        var lots = new double[(Kept.Length + Together - 1) / Together][][];
        Work.Ranges(
            lots.Length,
            (long)Math.Pow(Kept.Length, 3),
            (first, end) =>
            {
                for (int lot = first; lot < end; lot++)
                {
                    Progress.Poll();
                    int last = Math.Min(Kept.Length, (lot + 1) * Together);
                    lots[lot] = Factor.InverseColumns(Kept.Length, lot * Together, last);
                }
            }
        );
        return [.. lots.SelectMany(lot => lot)];
    }

    /// <summary>x'(X'X)⁻¹x, for the x with this value of each regressor.</summary>
    public double Leverage(Func<int, double> value)
    {
        double[] x = [.. Kept.Select(value)];
        Factor.SolveTransposed(x);
        return Vectors.SumOfSquares(x);
    }

    /// <summary>Spreads one value for each kept regressor over all of them.</summary>
    public double[] Expand(double[] values)
    {
        double[] all = new double[CrossProducts.Factor.Size - 1];
        for (int k = 0; k < Kept.Length; k++)
        {
            all[Kept[k]] = values[k];
        }

        return all;
    }

    /// <summary>Turns the last row of a swept block into residuals.</summary>
    public static Span<double> Residuals(Matrix block, int count, double[] slopes)
    {
        Span<double> residuals = block.Row(slopes.Length)[..count];
        for (int k = 0; k < slopes.Length; k++)
        {
            Vectors.AddScaled(residuals, block.Row(k), -slopes[k]);
        }

        return residuals;
    }

    public IEnumerable<PanelWarning> Warnings(string[] names, EffectSet effects) =>
        Dropped(names, Absorbed, Collinear, effects);

    public static IEnumerable<PanelWarning> Dropped(
        string[] names,
        IReadOnlyList<int> absorbed,
        IReadOnlyList<int> collinear,
        EffectSet effects
    )
    {
        string List(IReadOnlyList<int> columns) =>
            Phrase.Some(columns.Select(k => Phrase.Quote(names[k])), columns.Count, shown: 20);
        if (absorbed.Count > 0)
        {
            string by = effects == EffectSet.None ? "intercept" : effects.Describe();
            yield return new(
                "absorbed_regressors",
                $"Left out {List(absorbed)}: absorbed by the {by}.",
                "Remove it from the model; the residuals are the same."
            );
        }

        if (collinear.Count > 0)
        {
            yield return new(
                "collinear_regressors",
                $"Left out {List(collinear)}: collinear with earlier regressors.",
                "Remove it from the model; the residuals are the same."
            );
        }
    }

    /// <summary>Notes why, if a column with only these squares <paramref name="left"/> is left out.</summary>
    private bool LeaveOut(int column, double left)
    {
        double swept = Vectors.SumOfSquares(CrossProducts.Factor.Column(column)),
            raw = CrossProducts.RawSquares[column];
        if (!IsNegligible(left, swept, raw))
        {
            return false;
        }

        (IsNegligible(swept, 0, raw) ? absorbed : collinear).Add(column);
        return true;
    }
}
