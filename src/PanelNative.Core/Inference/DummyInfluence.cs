using PanelNative.Models;
using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// The <see cref="Influence"/> of a fit's slopes and period dummies, without the dummies' columns. A dummy's coefficient
/// is a contrast c of the time effects of y − Xβ, so its error is c'N⁻Σd less c'τ(X) times the error of β. Here N is the
/// dummies' cross products, and a row's score d is its residual times (1ₜ − q), with q its unit's means of the dummies.
/// </summary>
internal static class DummyInfluence
{
    public static Influence Of(Sandwich sandwich, DummyTerms dummies)
    {
        (Layout layout, int[] kept) = (sandwich.Layout, sandwich.Regression.Solution.Kept);
        int periods = layout.Periods,
            scores = periods + kept.Length;
        bool within = dummies.Declared.Effects.HasUnits;
        int[] counts = layout.UnitsPerPeriod();
        Matrix normal = within ? TwoWaySystem.Normal(layout) : Matrix.Of(periods, (t, s) => t == s ? counts[t] : 0),
            slopeProducts = sandwich.CrossProducts;
        IEnumerable<int> anchors = Enumerable
            .Range(0, periods)
            .Except(dummies.Terms.Where(term => term.Anchor >= 0).Select(term => term.Group));
        Triangle factor = TwoWaySystem.Tied(normal.Copy(), within ? anchors : []);
        double[][] effects =

            [
                .. kept.Select(column =>
                    sandwich.Regression.Sweep.TimeEffects(
                        [.. Enumerable.Range(0, column + 1).Select(other => other == column ? 1.0 : 0)]
                    )
                ),
            ],
            slopeWeights = [.. kept.Select((_, k) => sandwich.Weights(k))];
        double[]? WeightsOf(DummyTerm term)
        {
            if (term.Anchor < 0)
            {
                return null;
            }

            double[] contrast = new double[periods],
                onSlopes = new double[kept.Length];
            contrast[term.Anchor] = -1;
            contrast[term.Group] = 1;
            for (int k = 0; k < kept.Length; k++)
            {
                Vectors.AddScaled(onSlopes, slopeWeights[k], -Vectors.Dot(contrast, effects[k]));
            }

            Progress.Poll();
            factor.SolveTransposed(contrast);
            factor.Solve(contrast);
            return [.. contrast, .. onSlopes];
        }

        double[]?[] ofSlopes =
        [
            .. sandwich.Slopes.Select(
                (_, column) =>
                    Array.IndexOf(kept, column) is >= 0 and var k
                        ? (double[])[.. new double[periods], .. slopeWeights[k]]
                        : null
            ),
        ];
        double[][] weights = [.. dummies.Among(ofSlopes, WeightsOf).OfType<double[]>()];
        var bread = new Matrix(scores, weights.Length);
        foreach ((int k, double[] column) in weights.Index())
        {
            bread.SetColumn(k, column);
        }

        Matrix products = Matrix.Of(
            scores,
            (a, b) =>
                Math.Max(a, b) < periods ? normal[a, b]
                : Math.Min(a, b) < periods ? 0
                : slopeProducts[a - periods, b - periods]
        );
        return sandwich.Influence with
        {
            Classical = Products.Around(products, bread).Scale(sandwich.ErrorVariance),
            Regressors = kept.Length + dummies.Kept,
            Sums = new(() => DummyScores.Of(sandwich, within).Through(bread)),
        };
    }
}
