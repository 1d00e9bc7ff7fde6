using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// A clustered covariance that is unbiased for white errors, with each coefficient's degrees of freedom. As in CR2, each
/// carrier's total is scaled up by what the fit hides of it. One that is hidden whole shows nothing of its own errors,
/// so its variance comes from <see cref="Donors"/>.
/// </summary>
/// <param name="Packed">The covariance, row by row. A term that has none has zeros.</param>
/// <param name="Freedoms">Satterthwaite's.</param>
/// <param name="Carriers">Each term's effective number of clusters, (ΣΣa²)²/Σ(Σa²)².</param>
/// <param name="Borrowed">For each term, the share of its Σa² whose variance came from donors.</param>
internal sealed record CorrectedClusters(double[] Packed, double[] Freedoms, double[] Carriers, double[] Borrowed)
{
    /// <summary>With less than this share of its variance shown, scaling up would extrapolate from what is left.</summary>
    public const double SmallestShare = 0.05;

    /// <summary><paramref name="finer"/> gives a term's variance when clustered by unit, for clusters of several units.</summary>
    public static CorrectedClusters Of(
        Sandwich sandwich,
        Grouping grouping,
        ClusterSums sums,
        Scaling[] scalings,
        Func<int, double> finer
    )
    {
        int terms = sandwich.Terms;
        Loan loan = Donors.Lend(sandwich, grouping, sums, scalings, finer);
        Matrix covariance = OfVisibleClusters(sums, scalings).Add(loan.Covariance);
        double[] freedoms = new double[terms],
            stretch = new double[terms];
        for (int term = 0; term < terms; term++)
        {
            // The donors are the visible clusters, so the two parts' errors add up.
            Scaling scaling = scalings[term];
            double mean = scaling.Mean + (scaling.HiddenVariance * loan.Wholes[term]),
                squares = Math.Pow(
                    Math.Sqrt(scaling.Squares) + (scaling.HiddenVariance * Math.Sqrt(loan.Squares[term])),
                    2
                ),
                covered = mean / sandwich.Wholes[term];

            // A trace that neither the clusters nor donors cover is made up in proportion.
            stretch[term] = covered > 1 - SmallestShare ? 1 / Math.Sqrt(covered) : 0;
            freedoms[term] = squares > 0 ? Math.Clamp(mean * mean / squares, 1, Math.Max(1, sums.Count - 1)) : 1;
        }

        return new(
            Matrix.Of(terms, (a, b) => covariance[a, b] * stretch[a] * stretch[b]).Pack(),
            freedoms,
            [.. sandwich.Wholes.Select((whole, term) => whole * whole / sums.Fourths[term])],
            [.. sandwich.Wholes.Select((whole, term) => loan.Wholes[term] / whole)]
        );
    }

    public Matrix ToMatrix() => Matrix.Unpack(Packed, Freedoms.Length, Freedoms.Length);

    private static Matrix OfVisibleClusters(ClusterSums sums, Scaling[] scalings)
    {
        double others = scalings[0].OfOthers;
        List<double[]> scaled = sums.Carriers.ConvertAll(carrier =>
            Array.ConvertAll(carrier.Totals, total => others * total)
        );
        foreach ((int term, Scaling scaling) in scalings.Index())
        {
            foreach ((int carrier, double scale) in scaling.Carriers.Zip(scaling.Scales))
            {
                scaled[carrier][term] = scale * sums.Carriers[carrier].Totals[term];
            }
        }

        return sums.SquaresOf(scaled).Add(sums.OfOthers.Copy().Scale(others * others));
    }
}

/// <summary>The scales that make one term's totals unbiased.</summary>
/// <param name="Plain">What the totals show unscaled.</param>
/// <param name="Carriers">Their places among all the terms' carriers.</param>
/// <param name="Scales">Of each; 0 if it is hidden.</param>
/// <param name="Hidden">The places of the hidden ones that have any weight.</param>
/// <param name="OfOthers">The scale of the clusters that are no carriers.</param>
/// <param name="Mean">Of the sum of the scaled squares, for white errors.</param>
/// <param name="Squares">Half its variance.</param>
internal sealed record Scaling(
    Reach Plain,
    int[] Carriers,
    double[] Scales,
    int[] Hidden,
    double OfOthers,
    double Mean,
    double Squares
)
{
    /// <summary>A cluster with less of a term's Σa² has only rounding.</summary>
    public const double Weightless = 1e-12;

    /// <summary>Of the hidden clusters' errors, over the mean of all.</summary>
    public double HiddenVariance { get; private init; } = 1;

    public static Scaling Of(Shadow white) => Of(white, white);

    /// <summary>For errors of unequal variances, which cast this <paramref name="shadow"/>.</summary>
    public static Scaling Of(Shadow white, Shadow shadow)
    {
        double[] scales = new double[shadow.Wholes.Length];
        List<int> hidden = [];
        (double hiddenWhite, double hiddenUnequal) = (0, 0);
        for (int g = 0; g < scales.Length; g++)
        {
            if (white.Wholes[g] <= Weightless * white.Whole)
            {
                continue;
            }

            double share = shadow.Between(g, g) / shadow.Wholes[g];
            if (Math.Min(share, white.Between(g, g) / white.Wholes[g]) < CorrectedClusters.SmallestShare)
            {
                hidden.Add(shadow.Carriers[g]);
                hiddenWhite += white.Wholes[g];
                hiddenUnequal += shadow.Wholes[g];
            }
            else
            {
                scales[g] = 1 / Math.Sqrt(share);
            }
        }

        double others = 1 / Math.Sqrt(shadow.OthersShare);
        (double mean, double squares) = shadow.Moments(scales, others);
        return new(white.PlainReach(), shadow.Carriers, scales, [.. hidden], others, mean, squares)
        {
            HiddenVariance = hidden.Count == 0 ? 1 : hiddenUnequal / hiddenWhite,
        };
    }
}
