using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>One coefficient's weights a = x'b + cκ + τ, with x a row's swept regressors and c its constant.</summary>
/// <param name="OnRegressors">b, for every regressor; 0 for those dropped.</param>
/// <param name="OnConstant">κ.</param>
/// <param name="OnPeriods">τ for each period, from which a model with unit effects takes each unit's mean. Empty if 0.</param>
/// <param name="Dummy">The dummy that it belongs to, if it has no column.</param>
internal sealed record TermWeights(
    double[] OnRegressors,
    double OnConstant,
    double[] OnPeriods,
    DummyTerm? Dummy = null
)
{
    /// <summary>Of the coefficients that were kept, in order.</summary>
    public static TermWeights[] Of(Regression regression, double constantSquares, DummyTerms? dummies)
    {
        LeastSquares solution = regression.Solution;
        var ofRegressor = new TermWeights?[solution.Slopes.Length];
        foreach ((int regressor, double[] column) in solution.Kept.Zip(solution.Inverse()))
        {
            ofRegressor[regressor] = new(solution.Expand(column), 0, []);
        }

        if (dummies is not null)
        {
            return [.. dummies.Among(ofRegressor, OfDummies(regression, dummies, ofRegressor)).OfType<TermWeights>()];
        }

        TermWeights[] slopes = [.. ofRegressor.OfType<TermWeights>()];
        if (!regression.HasIntercept)
        {
            return slopes;
        }

        // The intercept is ȳ − x̄'β.
        return [new(Less(ofRegressor, column => regression.Means[column]), 1 / constantSquares, []), .. slopes];
    }

    /// <summary>The b of each term as a column.</summary>
    public static Matrix OnRegressorsOf(TermWeights[] terms, int regressors)
    {
        var bread = new Matrix(regressors, terms.Length);
        foreach ((int k, TermWeights term) in terms.Index())
        {
            bread.SetColumn(k, term.OnRegressors);
        }

        return bread;
    }

    /// <summary>Σaa' over the rows. The three parts of a are at right angles.</summary>
    public static Matrix Products(TermWeights[] terms, Regression regression, double constantSquares)
    {
        int[] kept = regression.Solution.Kept;
        var parts = new Matrix(kept.Length + 1, terms.Length);
        foreach ((int term, TermWeights weights) in terms.Index())
        {
            parts[kept.Length, term] = weights.OnConstant * Math.Sqrt(constantSquares);
        }

        Rotate(terms, regression.Solution, parts);
        Matrix products = GramSum.Of(parts);
        int[] dummies = [.. Enumerable.Range(0, terms.Length).Where(term => terms[term].Dummy is not null)];
        foreach (int a in dummies)
        {
            foreach (int b in dummies)
            {
                products[a, b] += Contrast(terms[a].Dummy!, terms[b].OnPeriods);
            }
        }

        return products;
    }

    /// <summary>Writes each term's Rb into its column, with R the kept regressors' factor.</summary>
    private static void Rotate(TermWeights[] terms, LeastSquares solution, Matrix parts)
    {
        // So many terms share each reading of the factor.
        const int Together = 16;
        int[] kept = solution.Kept;
        for (int first = 0; first < terms.Length; first += Together)
        {
            Progress.Poll();
            var rotated = new Matrix(Math.Min(Together, terms.Length - first), kept.Length);
            for (int k = 0; k < kept.Length; k++)
            {
                for (int term = 0; term < rotated.Rows; term++)
                {
                    double weight = terms[first + term].OnRegressors[kept[k]];
                    Vectors.AddScaled(rotated.Row(term)[..(k + 1)], solution.Factor.Column(k), weight);
                }
            }

            for (int term = 0; term < rotated.Rows; term++)
            {
                parts.SetColumn(first + term, rotated.Row(term));
            }
        }
    }

    /// <summary>
    /// A dummy's coefficient is a contrast c of the time effects of y − Xβ. So τ = N⁻c, with N the cross products of the
    /// periods' dummies, and the error of β enters through the same contrast of the regressors' time effects.
    /// </summary>
    private static Func<DummyTerm, TermWeights?> OfDummies(
        Regression regression,
        DummyTerms dummies,
        TermWeights?[] slopes
    )
    {
        Layout layout = regression.Panel.Layout;
        int[] counts = layout.UnitsPerPeriod();
        IEnumerable<int> anchors = Enumerable
            .Range(0, layout.Periods)
            .Except(dummies.Terms.Where(term => term.IsKept).Select(term => term.Group));
        Triangle? factor = regression.Effects.HasUnits ? TwoWaySystem.Tied(TwoWaySystem.Normal(layout), anchors) : null;
        double[][] effects =
        [
            .. slopes.Select((_, column) => regression.Sweep.TimeEffects([.. new double[column], 1])),
        ];
        return dummy =>
        {
            if (!dummy.IsKept)
            {
                return null;
            }

            Progress.Poll();
            double[] onPeriods = new double[layout.Periods];
            onPeriods[dummy.Anchor] = factor is null ? -1.0 / counts[dummy.Anchor] : -1;
            onPeriods[dummy.Group] = factor is null ? 1.0 / counts[dummy.Group] : 1;
            factor?.SolveTransposed(onPeriods);
            factor?.Solve(onPeriods);
            return new(Less(slopes, column => Contrast(dummy, effects[column])), 0, onPeriods, dummy);
        };
    }

    /// <summary>An intercept is measured from no other group.</summary>
    private static double Contrast(DummyTerm dummy, double[] effects) =>
        effects[dummy.Group] - (dummy.Anchor == dummy.Group ? 0 : effects[dummy.Anchor]);

    /// <summary>The b of −Σ multiple·β over the slopes.</summary>
    private static double[] Less(TermWeights?[] slopes, Func<int, double> multiple)
    {
        double[] sum = new double[slopes.Length];
        for (int column = 0; column < slopes.Length; column++)
        {
            if (slopes[column] is { } slope)
            {
                Vectors.AddScaled(sum, slope.OnRegressors, -multiple(column));
            }
        }

        return sum;
    }
}
