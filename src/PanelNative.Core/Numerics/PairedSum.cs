namespace PanelNative.Numerics;

/// <summary>
/// Σ wᵢⱼ over pairs, with wᵢⱼ = vᵢ·vⱼ for independent vectors v of mean zero. Its variance is ΣE w², and its third
/// cumulant ΣE w³ + 6ΣE wᵢⱼwⱼₖwₖᵢ over triangles. Many units estimate both from the w themselves, whatever their law.
/// Few units cannot, and dependence would inflate the estimates, so those are blended with a model's values.
/// </summary>
/// <param name="Sum">Σ w.</param>
/// <param name="Deviation">Its standard deviation under the null.</param>
/// <param name="Skewness">Of their ratio.</param>
/// <param name="Offset">That ratio's mean, which a variance estimated from skewed terms moves.</param>
internal sealed record PairedSum(double Sum, double Deviation, double Skewness, double Offset)
{
    /// <summary>Σw is always over every pair; its variance and skewness come from the pairs of this many units.</summary>
    public const int SampledUnits = 256;

    /// <summary>What Σw would be if all units were one series.</summary>
    public double Full { get; init; }

    /// <summary>Σ‖v‖².</summary>
    public double Lengths { get; init; }

    /// <summary>The Σw at which a test of this level rejects.</summary>
    public double Critical(double level) => Deviation * (Tails.Skew(Tails.NormalQuantile(level), Skewness) + Offset);

    /// <summary>Standard normal under the null.</summary>
    public double Statistic => Tails.Deskew((Sum / Deviation) - Offset, Skewness);

    /// <param name="sum">Σ w over all pairs.</param>
    /// <param name="lengths">Σ‖v‖² over all units.</param>
    /// <param name="units">How many there are.</param>
    /// <param name="products">The w of a sample of them, with ‖v‖² on the diagonal. Overwritten.</param>
    /// <param name="modelled">The model's E w² for two units of the sample.</param>
    /// <param name="termSkewness">That of one w.</param>
    public static PairedSum Of(
        double sum,
        double lengths,
        int units,
        Matrix products,
        Func<int, int, double> modelled,
        double termSkewness
    )
    {
        int m = products.Rows;
        double sampled = products.Trace(),
            growth = lengths / sampled,
            weight = Math.Max(0, 1 - ((double)units / Tuning.ModelledUnits));
        double ownSquares = 0,
            model = 0,
            modelSquares = 0;
        for (int i = 0; i < m; i++)
        {
            ownSquares += products[i, i] * products[i, i];
            products[i, i] = 0;
            for (int j = 0; j < i && weight > 0; j++)
            {
                double variance = modelled(i, j);
                (model, modelSquares) = (model + variance, modelSquares + Math.Pow(variance, 1.5));
            }
        }

        double observed = products.SumOfSquares() / 2,
            blended = (weight * model) + ((1 - weight) * observed);
        if (!(blended > 1e-20))
        {
            throw new NotApplicableException("needs pairs of units with enough periods in common, and there are none");
        }

        // In d dimensions mean w² is ‖v‖⁴/d, and the triangles make the sum as skewed as χ²(d).
        double pairLengths = ((sampled * sampled) - ownSquares) / 2;
        double even = Math.Sqrt(8 * blended / pairLengths) * (units - 2) / Math.Sqrt(units * (units - 1.0));
        double triangles =
            observed == 0
                ? 0
                : Vectors.Dot(GramSum.Of(products).Cells, products.Cells)
                    / Math.Pow(observed, 1.5)
                    * (m < units ? Math.Sqrt(m * (m - 1.0)) / (m - 2) : 1);
        double own =
            termSkewness * (weight > 0 ? modelSquares / Math.Pow(model, 1.5) : Math.Sqrt(2 / (units * (units - 1.0))));
        return new(
            sum,
            Math.Sqrt(blended * (m < units ? growth * growth * m / (m - 1) * (units - 1) / units : 1)),
            (weight * even) + ((1 - weight) * Math.Max(0, triangles)) + (own * (1 - (3 * (1 - weight)))),
            -own * (1 - weight) / 2
        );
    }
}
