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

    /// <summary>With so many standard deviations taken off the ratio.</summary>
    public PairedSum Less(double deviations) => this with { Offset = Offset + deviations };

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
        var sample = Sample.Of(products);
        double modelShare = Math.Max(0, 1 - ((double)units / Tuning.ModelledUnits)),
            sampleShare = 1 - modelShare;
        Model model = modelShare > 0 ? Model.Of(sample.Units, modelled) : default;
        double variance = (modelShare * model.Variance) + (sampleShare * sample.Squares);
        if (!(variance > 1e-20))
        {
            throw new NotApplicableException("needs pairs of units with enough periods in common, and there are none");
        }

        double ofTriangles =
            (modelShare * sample.EvenSkewness(variance, units)) + (sampleShare * sample.TriangleSkewness(units));
        double ofTerms = termSkewness * (modelShare > 0 ? model.Concentration : Math.Sqrt(2 / (units * (units - 1.0))));

        // A large term also raises a variance that is estimated from it. In full, that turns the terms' skewness γ into
        // −2γ, and gives the ratio a mean of −γ/2.
        return new(
            sum,
            Deviation: Math.Sqrt(variance * sample.GrowthTo(units, lengths)),
            Skewness: ofTriangles + (ofTerms * (1 - (3 * sampleShare))),
            Offset: -ofTerms * sampleShare / 2
        );
    }

    /// <summary>The pairs of some of the units.</summary>
    /// <param name="Products">Their w, with zeros on the diagonal.</param>
    /// <param name="Lengths">Σ‖v‖².</param>
    /// <param name="PairLengths">Σ‖vᵢ‖²‖vⱼ‖² over the pairs.</param>
    /// <param name="Squares">Σw² over the pairs.</param>
    private readonly record struct Sample(Matrix Products, double Lengths, double PairLengths, double Squares)
    {
        public int Units => Products.Rows;

        /// <summary>Clears the diagonal.</summary>
        public static Sample Of(Matrix products)
        {
            double lengths = products.Trace(),
                squaredLengths = 0;
            for (int i = 0; i < products.Rows; i++)
            {
                squaredLengths += products[i, i] * products[i, i];
                products[i, i] = 0;
            }

            return new(products, lengths, ((lengths * lengths) - squaredLengths) / 2, products.SumOfSquares() / 2);
        }

        /// <summary>The variance of Σw over all units' pairs, as a multiple of that over the sample's.</summary>
        public double GrowthTo(int units, double lengths)
        {
            double ratio = lengths / Lengths;
            return Units < units ? ratio * ratio * Units / (Units - 1) * (units - 1) / units : 1;
        }

        /// <summary>Spread evenly over d dimensions, mean w² is ‖v‖⁴/d, and the triangles make Σw as skewed as χ²(d).</summary>
        public double EvenSkewness(double variance, int units) =>
            Math.Sqrt(8 * variance / PairLengths) * (units - 2) / Math.Sqrt(units * (units - 1.0));

        /// <summary>The same as observed: tr W³/(Σw²)^1.5, where a sample has too few triangles for its pairs.</summary>
        public double TriangleSkewness(int units)
        {
            if (Squares == 0)
            {
                return 0;
            }

            double traceOfCube = Vectors.Dot(GramSum.Of(Products).Cells, Products.Cells);
            double growth = Units < units ? Math.Sqrt(Units * (Units - 1.0)) / (Units - 2) : 1;
            return Math.Max(0, traceOfCube / Math.Pow(Squares, 1.5) * growth);
        }
    }

    /// <param name="Variance">Σσ² over the sample's pairs, with σ² the model's E w².</param>
    /// <param name="Concentration">Σσ³/(Σσ²)^1.5, the share of one term's skewness that their sum keeps.</param>
    private readonly record struct Model(double Variance, double Concentration)
    {
        public static Model Of(int units, Func<int, int, double> varianceOf)
        {
            double squares = 0,
                cubes = 0;
            for (int i = 0; i < units; i++)
            {
                for (int j = 0; j < i; j++)
                {
                    double variance = varianceOf(i, j);
                    squares += variance;
                    cubes += Math.Pow(variance, 1.5);
                }
            }

            return new(squares, cubes / Math.Pow(squares, 1.5));
        }
    }
}
