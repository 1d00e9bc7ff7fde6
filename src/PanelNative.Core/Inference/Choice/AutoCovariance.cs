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
internal sealed record AutoCovariance(
    Grouping[] Levels,
    Covariance Clustered,
    Covariance? Cosines,
    ScoreDependence[] Dependence,
    int[] Dependent,
    int[] Widened,
    int[] Borrowed
)
{
    /// <summary>A false alarm costs power, and a miss costs coverage under a weak factor; studies/intervals measures both.</summary>
    public const double Level = 0.04;

    /// <summary>Less evidence is needed once the verdict finds the errors themselves dependent, at the level below.</summary>
    public const double LevelWithDependentErrors = 0.15,
        VerdictLevel = 0.01;

    public Covariance Chosen =>
        Widened.Length == 0 ? Clustered : Clustered.Taking(Cosines!, Widened) with { Reach = new((Reach[]?)null) };

    /// <summary>The intervals are compared at <paramref name="level"/>. The verdict is asked for only where it decides.</summary>
    public static AutoCovariance Of(
        Influence influence,
        Grouping[] levels,
        CovarianceOptions options,
        double level,
        Lazy<bool> errorsAreDependent
    )
    {
        Covariance clustered = AtLevels(influence, levels, options, level);
        ScoreDependence[] dependence = influence
            .By(levels.FirstOrDefault(one => one.HoldsUnits, levels[0]))
            .Dependence.Value;
        bool IsDependent(double p) => p < Level || (p < LevelWithDependentErrors && errorsAreDependent.Value);
        int[] dependent = Array.FindAll(influence.AllTerms, term => IsDependent(dependence[term].PValue)),
            doubtful = Array.FindAll(
                influence.AllTerms,
                term => dependent.Contains(term) || !(clustered.Matrix[term, term] > 0)
            );
        Covariance? cosines = doubtful.Length > 0 ? FromCosines(influence, doubtful, options) : null;
        bool IsBorrowed(int term) =>
            options.SmallSample
            && levels.Any(one => influence.By(one).Corrected.Value?.Borrowed[term] > CorrectedClusters.SmallestShare);
        return new(
            levels,
            clustered,
            cosines,
            dependence,
            dependent,
            Array.FindAll(doubtful, term => cosines?.HalfWidth(term, level) > clustered.HalfWidth(term, level)),
            Array.FindAll(influence.AllTerms, IsBorrowed)
        );
    }

    /// <summary>A coarser clustering has fewer degrees of freedom, and must not narrow an interval by chance.</summary>
    private static Covariance AtLevels(Influence influence, Grouping[] levels, CovarianceOptions options, double level)
    {
        Covariance widest = Corrected(influence, levels[0], options);
        if (levels is [var first, var second])
        {
            Covariance other = Corrected(influence, second, options);
            Covariance twoWay = Covariances.TwoWay(influence, first, second, options) with
            {
                Freedoms = widest.Freedoms?.Zip(other.Freedoms!, Math.Min).ToArray(),
            };
            widest = widest.AtLeast(other, level).AtLeast(twoWay, level) with
            {
                Description = twoWay.Description,
                Carriers = widest.Carriers?.Zip(other.Carriers!, Math.Min).ToArray(),
            };
        }

        bool coarser = !levels.Contains(Grouping.Unit) && levels.Any(one => one.HoldsUnits);
        return coarser ? widest.AtLeast(Corrected(influence, Grouping.Unit, options), level) : widest;
    }

    private static Covariance Corrected(Influence influence, Grouping grouping, CovarianceOptions options)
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
        return new(matrix, count, plain.Description, count) { Freedoms = freedoms };
    }
}
