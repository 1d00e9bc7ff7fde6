using PanelNative.Numerics;
using PanelNative.Panels;

namespace PanelNative.Inference;

/// <summary>
/// The covariance behind se = auto, for common slopes. It clusters, corrected for what the fit hides. A coefficient whose
/// errors move together across the clusters gets the wider of that interval and one from cosines, corrected likewise.
/// </summary>
/// <param name="Levels">What it clusters by.</param>
/// <param name="Clustered">The covariance by those alone.</param>
/// <param name="Cosines">The one from cosines, if any term called for it. The other terms have zeros.</param>
/// <param name="Dependence">For each term.</param>
/// <param name="Dependent">The terms whose errors move together across the clusters.</param>
/// <param name="Widened">The terms that take the cosines' interval.</param>
/// <param name="Borrowed">The terms that take much of their variance from <see cref="Donors"/>.</param>
/// <param name="Untested">The terms with an interval whose dependence cannot be tested, beside absorbed dummies.</param>
/// <param name="ErrorsAreDependent">By the verdict.</param>
internal sealed record AutoCovariance(
    Grouping[] Levels,
    Covariance Clustered,
    Covariance? Cosines,
    ScoreDependence[] Dependence,
    int[] Dependent,
    int[] Widened,
    int[] Borrowed,
    int[] Untested,
    Lazy<bool> ErrorsAreDependent
)
{
    /// <summary>A false alarm costs power, and a miss costs coverage under a weak factor; studies/intervals measures both.</summary>
    public const double Level = 0.04;

    /// <summary>Less evidence is needed once the verdict finds the errors themselves dependent, at the level below.</summary>
    public const double LevelWithDependentErrors = 0.15,
        VerdictLevel = 0.01;

    public Covariance Chosen => Cosines is null ? Clustered : Clustered.Taking(Cosines, Widened);

    /// <summary>The verdict is asked for only where it decides.</summary>
    public static AutoCovariance Of(
        Influence influence,
        Grouping[] levels,
        CovarianceOptions options,
        Lazy<bool> errorsAreDependent
    )
    {
        levels =
        [
            .. levels
                .OrderByDescending(one => one.HoldsUnits)
                .ThenBy(one => one.Groups)
                .ThenBy(one => one.Name, StringComparer.Ordinal),
        ];
        ScoreDependence[] dependence = influence.By(levels[0].HoldsUnits ? levels[0] : Grouping.Unit).Dependence.Value;
        Covariance byUnit = Corrected(influence, Grouping.Unit, options);
        Covariance clustered =
            levels is [var only] && only == Grouping.Unit
                ? byUnit
                : AtLevels(influence, levels, options).AtLeast(byUnit);

        // Cosines miss whatever stays the same within a unit, so alone they serve only beside unit effects.
        bool IsDependent(double p) => p < Level || (p < LevelWithDependentErrors && errorsAreDependent.Value);
        bool IsDoubtful(int term) =>
            clustered.Sees(term) ? IsDependent(dependence[term].PValue) : influence.HasUnitEffects;
        int[] doubtful = Array.FindAll(influence.AllTerms, IsDoubtful),
            unseen = Array.FindAll(doubtful, term => !clustered.Sees(term));
        Covariance? cosines = doubtful.Length > 0 ? FromCosines(influence, doubtful, options) : null;
        int[] widened = cosines is null ? [] : Array.FindAll(doubtful, term => clustered.IsNarrower(cosines, term));
        bool IsBorrowed(int term) =>
            options.SmallSample
            && levels.Any(one => influence.By(one).Corrected.Value?.Borrowed[term] > CorrectedClusters.SmallestShare);
        return new(
            levels,
            clustered,
            cosines?.Floored(clustered, widened).Floored(byUnit, [.. widened.Intersect(unseen)]),
            dependence,
            [.. influence.AllTerms.Where(term => clustered.Sees(term) && IsDependent(dependence[term].PValue))],
            widened,
            Array.FindAll(influence.AllTerms, IsBorrowed),
            Array.FindAll(
                influence.PlainTerms,
                term => clustered.Sees(term) && dependence[term] == ScoreDependence.None
            ),
            errorsAreDependent
        );
    }

    /// <summary>Unbiased for white errors, unless the options or an old summary rule that out.</summary>
    public static Covariance Corrected(Influence influence, Grouping grouping, CovarianceOptions options)
    {
        int count = Covariances.CountOf(influence, grouping);
        if (!options.SmallSample || influence.By(grouping).Corrected.Value is not { } corrected)
        {
            return Covariances.OneWay(influence, grouping, options);
        }

        return new(corrected.ToMatrix(), count - 1, Covariances.ClusteredBy(grouping), count - 1)
        {
            Freedoms = corrected.Freedoms,
            Carriers = corrected.Carriers,
            Reach = Unbiased(corrected.Freedoms),
        };
    }

    private static Lazy<Reach[]?> Unbiased(double[] freedoms) =>
        new(Array.ConvertAll(freedoms, freedom => new Reach(1, freedom)));

    /// <summary>Two ways give the widest of each way and both. Periods that cannot see a term have no say in it.</summary>
    private static Covariance AtLevels(Influence influence, Grouping[] levels, CovarianceOptions options)
    {
        Covariance first = Corrected(influence, levels[0], options);
        if (levels.Length == 1)
        {
            return first;
        }

        Covariance second = Corrected(influence, levels[1], options),
            both = Covariances.TwoWay(influence, levels[0], levels[1], options);
        if (first.Freedoms is not null && second.Freedoms is not null)
        {
            double[] freedoms = [.. first.Freedoms.Zip(second.Freedoms, Math.Min)];
            both = both with { Freedoms = freedoms, Reach = Unbiased(freedoms) };
        }

        int[] unseen = Array.FindAll(influence.AllTerms, term => !second.Sees(term));
        Covariance widest = first.AtLeast(second).AtLeast(both.Taking(second, unseen));
        return widest.Taking(second, levels[1].HoldsUnits ? unseen : []) with
        {
            Description = both.Description,
            Carriers = first
                .Carriers?.Select((count, term) => second.Sees(term) ? Math.Min(count, second.Carriers![term]) : count)
                .ToArray(),
        };
    }

    /// <summary>Null if the panel is too short for cosines.</summary>
    private static Covariance? FromCosines(Influence influence, int[] terms, CovarianceOptions options)
    {
        int periods = influence.Positions.Length,
            count = CosineKernel.UsualCount(periods);
        if (count >= periods)
        {
            return null;
        }

        Covariance plain = Covariances.Cosines(influence, new(SmallSample: false));
        Reach[]? reach = influence.ReachOf(new CosineKernel(periods, count), terms);
        double[] stretch = new double[influence.Terms],
            freedoms = Array.ConvertAll(stretch, _ => (double)count);
        foreach ((int k, int term) in terms.Index())
        {
            Reach found = reach?[k] ?? new(1, count);
            if (found.Share >= CorrectedClusters.SmallestShare)
            {
                stretch[term] = options.SmallSample ? 1 / Math.Sqrt(found.Share) : 1;
                freedoms[term] = options.SmallSample ? found.Freedom : count;
            }
        }

        Matrix matrix = Matrix.Of(influence.Terms, (a, b) => plain.Matrix[a, b] * stretch[a] * stretch[b]);
        return new(matrix, count, plain.Description, count)
        {
            Freedoms = freedoms,
            Reach = options.SmallSample ? Unbiased(freedoms) : plain.Reach,
        };
    }
}
