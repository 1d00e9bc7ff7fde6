using PanelNative.Numerics;

namespace PanelNative.Inference;

/// <summary>Turns covariances into a table in the user's units.</summary>
/// <param name="terms">Every coefficient.</param>
/// <param name="places">Each one's row in the covariances, or −1 if it was left out.</param>
/// <param name="classical">The classical variances, by which rounding is judged; zeros if there are none.</param>
/// <param name="level">The intervals cover 1 less this.</param>
internal sealed class EstimateTable(EstimatedTerm[] terms, int[] places, double[] classical, double level)
{
    /// <summary>Standard errors are far off if, even with white errors, they make a 5% test reject more often than this.</summary>
    private const double LargestSize = 0.08;

    /// <summary>An F test that takes the covariance as known has about twice its size with fewer degrees of freedom for each further term.</summary>
    private const int FreedomPerTerm = 5;

    private readonly Dictionary<double, double> criticalValues = [];

    public Estimates Of(string method, Covariance covariance, bool smallSample)
    {
        Reach[]? reach = covariance.Reach.Value;
        (Matrix matrix, bool[] usable, PanelWarning[] faults) = Definiteness.Check(
            covariance,
            classical,
            place => terms[Array.IndexOf(places, place)].Name,
            places.Where(place => place >= 0)
        );
        Covariance checkedOne = covariance with { Matrix = matrix };
        Term Describe(EstimatedTerm term, int k)
        {
            int place = places[k];
            double estimate = term.Coefficient * term.Scale;
            var bare = new Term(term.Name, Finite(estimate), null, null, null, null, null);
            if (place < 0 || !usable[place] || Interval(checkedOne, k) is not { } found)
            {
                return bare with { Bias = place < 0 ? null : reach?[place].Share };
            }

            return bare with
            {
                Se = found.Se,
                T = Finite(estimate / found.Se),
                Pvalue = double.IsFinite(estimate / found.Se) ? Tails.TwoSidedT(estimate / found.Se, found.Df) : null,
                Lower = found.Lower,
                Upper = found.Upper,
                Df = found.Df,
                Bias = reach?[place].Share,
                EffectiveDf = reach?[place].Freedom,
                Clusters = covariance.Carriers?[place],
            };
        }

        Term[] table = [.. terms.Select(Describe)];
        double? freedom = covariance.Freedoms is null
            ? covariance.Freedom
            : table.Min(term => term.Df) ?? covariance.Freedom;
        PanelWarning[] warnings = [.. covariance.Warnings, .. faults, .. FarOff(table)];
        return new(
            method,
            covariance.Description,
            null,
            smallSample,
            level,
            freedom,
            table,
            Cells(matrix, usable),
            warnings
        )
        {
            Joint = Joint(table, warnings, freedom),
        };
    }

    /// <summary>With both of the intervals that auto compared.</summary>
    public Estimates WithBoth(Estimates table, Covariance clustered, Covariance cosines) =>
        table with
        {
            Terms =
            [
                .. table.Terms.Select(
                    (term, k) => term with { Clustered = Interval(clustered, k), Cosine = Interval(cosines, k) }
                ),
            ],
            ClusteredCovariance = Cells(clustered.Matrix),
            CosineCovariance = Cells(cosines.Matrix),
            Joint =
                table.Terms.Count(term => term.Se is not null) > 1
                    ? NotJoint(
                        "Each standard error here is either clustered or from the EWC estimator, with its own degrees of freedom"
                    )
                    : null,
        };

    private static double? Finite(double value) => double.IsFinite(value) ? value : null;

    private static PanelWarning NotJoint(string cause) =>
        new(
            "not_for_joint_tests",
            $"{cause}, so this covariance must not be used in another program's test, least of all a joint one.",
            "Use PanelNative's own Wald test: panel_wald() in R, or wald() in Python."
        );

    private static PanelWarning? Joint(Term[] table, PanelWarning[] warnings, double? freedom)
    {
        int count = table.Count(term => term.Se is not null);
        if (count > 1 && warnings.Any(warning => warning.Code == "not_positive_definite"))
        {
            return NotJoint("It is not positive definite");
        }

        double? least = table.Min(term => term.EffectiveDf) ?? freedom;
        return least < FreedomPerTerm * Math.Max(2, count - 1)
            ? NotJoint(
                $"It has about {Phrase.Number(least.Value, 2)} degrees of freedom for {Phrase.Count(count, "term")}"
            )
            : null;
    }

    private Candidate? Interval(Covariance covariance, int k)
    {
        if (places[k] < 0 || !(covariance.Matrix[places[k], places[k]] > 0))
        {
            return null;
        }

        double? freedom = covariance.FreedomOf(places[k]);
        double estimate = terms[k].Coefficient * terms[k].Scale,
            error = Math.Sqrt(covariance.Matrix[places[k], places[k]]) * terms[k].Scale,
            half = Critical(level, freedom) * error;
        return double.IsFinite(estimate + half) ? new(error, freedom, estimate - half, estimate + half) : null;
    }

    private double Critical(double size, double? freedom)
    {
        if (size != level)
        {
            return Tails.TQuantile(size / 2, freedom);
        }

        if (!criticalValues.TryGetValue(freedom ?? 0, out double critical))
        {
            critical = Tails.TQuantile(size / 2, freedom);
            criticalValues[freedom ?? 0] = critical;
        }

        return critical;
    }

    private double?[][] Cells(Matrix matrix, bool[]? usable = null)
    {
        bool Known(int k) => places[k] >= 0 && (usable?[places[k]] ?? matrix[places[k], places[k]] > 0);
        double? Cell(int a, int b) =>
            Known(a) && Known(b) ? Finite(matrix[places[a], places[b]] * terms[a].Scale * terms[b].Scale) : null;
        return [.. terms.Select((_, a) => terms.Select((_, b) => Cell(a, b)).ToArray())];
    }

    private IEnumerable<PanelWarning> FarOff(Term[] table)
    {
        double Size(Term term) =>
            Tails.TwoSidedT(Critical(Settings.None.Level, term.Df) * Math.Sqrt(term.Bias!.Value), term.EffectiveDf);
        (Term Term, double Size)[] far =
        [
            .. table
                .Where(term => term is { Se: not null, Bias: not null })
                .Select(term => (Term: term, Size: Size(term)))
                .Where(one => one.Size > LargestSize)
                .OrderByDescending(one => one.Size),
        ];
        if (far is [var (worst, size), ..])
        {
            yield return new(
                "far_off",
                $"These intervals are too narrow for {Phrase.Some(far.Select(one => Phrase.Quote(one.Term.Name)), far.Length)}. For {Phrase.Quote(worst.Name)} the estimated variance averages {Phrase.Percent(Math.Round(worst.Bias!.Value, 2))} of the true one, with {Phrase.Number(worst.EffectiveDf!.Value, 2)} degrees of freedom, so even with independent errors a 5% test would reject about {Phrase.Percent(Math.Round(size, 2))} of true nulls.",
                "Use the default standard errors (se = auto)."
            );
        }
    }
}
