using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>A joint test of linear restrictions on a table's coefficients.</summary>
/// <param name="Hypotheses">As the user wrote them.</param>
/// <param name="Statistic">F, or the chi-squared statistic, or for Bonferroni's bound the largest t².</param>
/// <param name="Df">Of that law.</param>
/// <param name="Distribution">F, chi-squared or Bonferroni.</param>
/// <param name="Pvalue">Of the restrictions together.</param>
/// <param name="Description">The covariance and the law, in words.</param>
/// <param name="Warnings">Of the table.</param>
internal sealed record WaldTest(
    string[] Hypotheses,
    double Statistic,
    double[] Df,
    string Distribution,
    double Pvalue,
    string Description,
    PanelWarning[] Warnings
)
{
    /// <summary>An eigenvalue of a correlation matrix under this is rounding.</summary>
    public const double Singular = 1e-9;

    public static WaldTest Of(Estimates table, string[] hypotheses)
    {
        Restriction[] restrictions = Independent(
            Restrictions.Parse(hypotheses, [.. table.Terms.Select(term => term.Name)]),
            table
        );
        var whole = new Source(table, table.Covariance, table.FreedomOf);
        Term? bare = restrictions
            .SelectMany(one => one.Terms)
            .Select(k => table.Terms[k])
            .FirstOrDefault(term => term.Se is null);
        if (bare is not null)
        {
            throw new NotApplicableException(
                $"The Wald test needs a standard error for {Phrase.Quote(bare.Name)}, and {(bare.Estimate is null ? "the fit left that term out" : "this table has none")}."
            );
        }

        WaldTest test = table.ClusteredCovariance is null
            ? whole.Test(restrictions)
            : OfTwoMethods(table, restrictions);
        return test with
        {
            Hypotheses = hypotheses,
            Description = $"Standard errors {table.Description}. {test.Description}",
            Warnings = [.. table.Warnings.Where(warning => warning.Code != "not_positive_definite")],
        };
    }

    /// <summary>As auto takes the wider interval, this takes the larger p-value.</summary>
    private static WaldTest OfTwoMethods(Estimates table, Restriction[] restrictions)
    {
        var clustered = new Source(table, table.ClusteredCovariance!, term => term.Clustered?.Df);
        var cosines = new Source(table, table.CosineCovariance!, term => term.Cosine?.Df);
        var chosen = new Source(table, table.Covariance, table.FreedomOf);
        bool IsDoubted(Restriction one) => one.Terms.Any(term => table.Terms[term].Cosine is not null);
        if (!restrictions.Any(IsDoubted))
        {
            return clustered.Test(restrictions);
        }

        // A few cosines cannot give a joint covariance, so each restriction is tested alone.
        WaldTest Alone(Restriction one)
        {
            Source[] sources = one.Terms.Count() == 1 ? [chosen] : [chosen, clustered, cosines];
            return sources
                .Where(source => source.Covers(one))
                .Select(source => source.Test([one]))
                .MaxBy(test => test.Pvalue)!;
        }

        WaldTest bound = Bonferroni([.. restrictions.Select(Alone)], "The errors move together across the clusters");
        WaldTest? joint =
            restrictions.Length > 1 && restrictions.All(clustered.Covers) ? clustered.Test(restrictions) : null;
        return joint?.Pvalue > bound.Pvalue ? joint : bound;
    }

    private static WaldTest Bonferroni(WaldTest[] each, string cause)
    {
        WaldTest strongest = each.MinBy(test => test.Pvalue)!;
        return each.Length == 1
            ? strongest
            : strongest with
            {
                Distribution = "Bonferroni",
                Pvalue = Math.Min(1, each.Length * strongest.Pvalue),
                Description =
                    $"{cause}, so the p-value is {each.Length} times that of the strongest restriction (Bonferroni), whose statistic this is.",
            };
    }

    /// <summary>Without those that the earlier ones imply. One that contradicts them is an error.</summary>
    private static Restriction[] Independent(Restriction[] restrictions, Estimates table)
    {
        List<Restriction> kept = [];
        List<double[]> basis = [];
        foreach (Restriction restriction in restrictions)
        {
            double[] rest =
            [
                .. restriction.Weights.Select((weight, k) => weight * (table.Terms[k].Se ?? 1)),
                restriction.Value,
            ];
            Vectors.Scale(rest, 1 / Vectors.Magnitude(rest.AsSpan(..^1)));
            double size = Math.Sqrt(Vectors.SumOfSquares(rest.AsSpan(..^1))),
                value = Math.Abs(rest[^1]);
            foreach (double[] earlier in basis)
            {
                Vectors.AddScaled(rest, earlier, -Vectors.Dot(rest.AsSpan(..^1), earlier));
            }

            double length = Math.Sqrt(Vectors.SumOfSquares(rest.AsSpan(..^1)));
            if (length > Singular * size)
            {
                Vectors.Scale(rest, 1 / length);
                basis.Add(rest);
                kept.Add(restriction);
            }
            else if (Math.Abs(rest[^1]) > Singular * (size + value))
            {
                throw new PanelException("The hypotheses contradict one another.");
            }
        }

        return [.. kept];
    }

    /// <summary>One covariance of a table, with its terms' degrees of freedom.</summary>
    private sealed record Source(Estimates Table, double?[][] Covariance, Func<Term, double?> FreedomOf)
    {
        public bool Covers(Restriction restriction) =>
            restriction.Terms.All(term => Covariance[term][term] is not null);

        /// <summary>
        /// With q restrictions and a covariance of η degrees of freedom, (η − q + 1)W/(ηq) is F(q, η − q + 1), as for
        /// Hotelling's T². η is the least of the terms'.
        /// </summary>
        public WaldTest Test(Restriction[] restrictions)
        {
            int count = restrictions.Length;
            double? freedom = restrictions.SelectMany(one => one.Terms).Min(term => FreedomOf(Table.Terms[term]));
            bool classical = Table.Method == Covariances.Classical;
            double? wald = Quadratic(restrictions),
                rest = classical ? freedom : freedom - count + 1;
            if (wald is null && count == 1)
            {
                throw new NotApplicableException(
                    "The Wald test needs a variance for this restriction, and these standard errors leave it none."
                );
            }

            if (wald is null || (count > 1 && !classical && rest < count))
            {
                return Bonferroni(
                    [.. restrictions.Select(one => Test([one]))],
                    $"The covariance is too poorly known to test {count} restrictions at once"
                );
            }

            if (rest is not { } denominator)
            {
                return new(
                    [],
                    wald.Value,
                    [count],
                    "chi-squared",
                    Tails.ChiSquared(wald.Value, count),
                    "There is no small-sample correction.",
                    []
                );
            }

            double statistic = wald.Value * denominator / (freedom!.Value * count);
            string law = classical
                ? "This is the usual F test."
                : "The F test has a small-sample correction for the noise in the estimated covariance.";
            return new([], statistic, [count, denominator], "F", Tails.F(statistic, count, denominator), law, []);
        }

        /// <summary>Null if the restrictions' covariance is not positive definite.</summary>
        private double? Quadratic(Restriction[] restrictions)
        {
            int[][] terms = Array.ConvertAll(restrictions, one => one.Terms.ToArray());
            double Between(int first, int second) =>
                terms[first]
                    .Sum(a =>
                        terms[second]
                            .Sum(b =>
                                restrictions[first].Weights[a]
                                * restrictions[second].Weights[b]
                                * (Covariance[a][b] ?? 0)
                            )
                    );
            double[] errors = [.. restrictions.Select((_, k) => Math.Sqrt(Between(k, k)))];
            if (!errors.All(error => error > 0))
            {
                return null;
            }

            double[] ratios =
            [
                .. restrictions.Select(
                    (one, k) =>
                        (terms[k].Sum(a => one.Weights[a] * Table.Terms[a].Estimate!.Value) - one.Value) / errors[k]
                ),
            ];
            Triangle factor = Cholesky.Of(Matrix.Of(errors.Length, (a, b) => Between(a, b) / (errors[a] * errors[b])));
            factor.SolveTransposed(ratios);
            bool definite = Enumerable.Range(0, factor.Size).All(k => Math.Pow(factor.Column(k)[k], 2) > Singular);
            return definite ? Vectors.SumOfSquares(ratios) : null;
        }
    }
}
