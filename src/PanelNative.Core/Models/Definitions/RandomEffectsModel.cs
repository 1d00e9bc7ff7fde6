using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Models;

/// <summary>
/// Feasible GLS for a random unit effect, with Swamy and Arora's variance components as Baltagi and Chang (1994) extend
/// them to unbalanced panels. Each unit loses the share θᵢ = 1 − √(s²/(s² + Tᵢσ²ᵤ)) of its means.
/// </summary>
internal sealed class RandomEffectsModel : CommonSlopesModel
{
    public override string Name => "random";

    public override EffectSet Effects => EffectSet.None;

    public override Regression Regress(Panel panel, CrossProducts? known = null)
    {
        Layout layout = panel.Layout;
        double[][] means = panel.UnitMeans();
        (double error, double effect) = Components(panel, means);
        double[] kept =
        [
            .. Enumerable
                .Range(0, layout.Units)
                .Select(unit => Math.Sqrt(error / (error + (layout.Length(unit) * Math.Max(0, effect))))),
        ];

        // Taking out the GLS mean leaves each column at right angles to the intercept's regressor, 1 − θ.
        double[] weights = [.. kept.Select((share, unit) => share * share * layout.Length(unit))];
        double[] centres = [.. means.Select(column => Vectors.Dot(column, weights) / weights.Sum())];
        ReadOnlyMemory<double> QuasiDemeaned(int column)
        {
            double[] values = LargePages.Uninitialised<double>(layout.Rows);
            for (int unit = 0; unit < layout.Units; unit++)
            {
                Vectors.Affine(
                    panel.Values(column, unit),
                    layout.Slice(values, unit),
                    means[column][unit],
                    kept[unit] * (centres[column] - means[column][unit]),
                    1
                );
            }

            return values;
        }

        var sweep = Sweep.Nothing(panel.WithValues(QuasiDemeaned));
        return Regression.Of(panel, sweep, known) with
        {
            Absorbed = 1,
            Means = centres,
            Constant = kept,
            Warnings =
                effect >= 0
                    ? []
                    :
                    [
                        new(
                            "negative_variance",
                            $"The individual effect's variance is estimated as negative ({Phrase.Number(effect * Math.Pow(panel.Response.Scale, 2))}), so it was set to 0 and this is the pooled fit.",
                            "Read it as no sign of individual effects, and use the pooled model."
                        ),
                    ],
        };
    }

    protected override (double[] Slopes, PanelWarning[] Warnings) AllowForLag(Regression regression) =>
        (
            regression.Solution.Slopes,
            [
                DynamicBias.Biased(
                    "The lagged response holds the individual effect, which this model assumes no regressor does, so its coefficient is too high if there is one.",
                    "Use the within model."
                ),
            ]
        );

    /// <summary>
    /// s² is the within fit's. With z a unit's means of (1, x), q the Tᵢ-weighted RSS of the between fit and W = ΣTᵢzz',
    /// σ²ᵤ = (q − (n − rank)s²)/(N − ΣTᵢ²z'W⁻¹z).
    /// </summary>
    private static (double Error, double Effect) Components(Panel panel, double[][] means)
    {
        Layout layout = panel.Layout;
        var within = Regression.Of(panel, new(panel, EffectSet.Unit));
        if (within is not { Freedom: > 0, Solution.FitsPerfectly: false })
        {
            throw new PanelException(
                "Too few rows: random effects need the within fit to leave residuals, and here it fits every row exactly."
            );
        }

        double[] lengths = [.. Enumerable.Range(0, layout.Units).Select(unit => (double)layout.Length(unit))];
        double[] grand = [.. means.Select(column => Vectors.Dot(column, lengths) / layout.Rows)];
        var block = new Matrix(means.Length, layout.Units);
        for (int column = 0; column < means.Length; column++)
        {
            Vectors.Affine(means[column], block.Row(column), grand[column], 0, 1);
            Vectors.Multiply(block.Row(column), Array.ConvertAll(lengths, Math.Sqrt));
        }

        var between = new LeastSquares(
            new(new Triangle(means.Length).Absorb(block, layout.Units), within.Solution.CrossProducts.RawSquares)
        );
        int rank = between.Kept.Length + 1;
        if (layout.Units <= rank)
        {
            throw new PanelException(
                $"Too few units: random effects need more than the {rank} terms of the regression on the units' means, and there are {layout.Units}. Use the within model."
            );
        }

        double error = within.SumOfSquares / within.Freedom;
        double trace = lengths
            .Select(
                (length, unit) =>
                    length
                    * length
                    * ((1.0 / layout.Rows) + between.Leverage(column => means[column][unit] - grand[column]))
            )
            .Sum();
        return (error, (between.SumOfSquares - ((layout.Units - rank) * error)) / (layout.Rows - trace));
    }
}
