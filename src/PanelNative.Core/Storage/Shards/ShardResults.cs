using PanelNative.Families;
using PanelNative.Inference;
using PanelNative.Models;
using PanelNative.Panels;
using PanelNative.Residuals;

namespace PanelNative.Storage;

/// <summary>A result, or else what it needs that the panel lacks.</summary>
internal sealed record Attempt<T>(T? Value, string? Reason)
    where T : class
{
    public T Result() => Value ?? throw new NotApplicableException(Reason ?? throw Archive.Damaged());
}

/// <summary>What shards worked out together. It holds no unit's rows, and no sample.</summary>
/// <param name="Cd">cd_filtered.</param>
/// <param name="Far">lm_far.</param>
/// <param name="Max">max_filtered.</param>
/// <param name="Remainders">Without the first leading pair, the first two, and so on.</param>
/// <param name="Estimates">By every method.</param>
/// <param name="KeyDoubts">That no one shard could see.</param>
/// <param name="Warnings">Of the fit, and likewise. Null where a summary predates them.</param>
internal sealed record ShardResults(
    Attempt<FilteredCd> Cd,
    Attempt<FarLm> Far,
    Attempt<FilteredMax> Max,
    Remainder[] Remainders,
    Attempt<StoredEstimation> Estimates,
    PanelWarning[] KeyDoubts,
    PanelWarning[]? Warnings = null
)
{
    /// <summary>A pair with a larger p-value counts at no level up to a half.</summary>
    private const double Leading = 0.05;

    /// <summary>Null if some must wait. They share their passes.</summary>
    public static ShardResults? Of(FitAnalysis analysis, Regression regression, Func<Estimation> estimation)
    {
        Attempt<FilteredCd>? cd = Try(() => FilteredCd.Of(analysis));
        Attempt<FarLm>? far = Try(() => FarLm.Of(analysis));
        Attempt<FilteredMax>? max = Try(() => FilteredMax.Of(analysis));
        Attempt<StoredEstimation>? estimates = Try(() => StoredEstimation.Of(estimation()));
        PanelWarning[]? doubts = Exchange.Aside(() => KeyChecks.Misaligned(analysis.Fit.Panel.Layout));
        PanelWarning[]? warnings = Exchange.Aside(() => StaggeredTreatment.Warnings(analysis.Fit.Model, regression));
        Remainder?[] remainders =
        [
            .. (max?.Value?.Leaders ?? [])
                .Take(PairExtremes.Kept - 1)
                .TakeWhile(leader => leader.PValue < Leading)
                .Select((_, k) => Exchange.Aside(() => Remainder.Of(analysis, k + 1))),
        ];
        return
            cd is null
            || far is null
            || max is null
            || estimates is null
            || doubts is null
            || warnings is null
            || remainders.Contains(null)
            ? null
            : new(cd, far, max, [.. remainders.OfType<Remainder>()], estimates, doubts, warnings);
    }

    public void ProvideTo(FitAnalysis analysis, ClusterColumns columns)
    {
        analysis.Provide(Cd.Result);
        analysis.Provide(Far.Result);
        analysis.Provide(Max.Result);
        analysis.Provide(() => Remainders);
        analysis.Provide(() => Estimates.Result().Open(analysis, columns));
    }

    private static Attempt<T>? Try<T>(Func<T> work)
        where T : class
    {
        try
        {
            return Exchange.Aside(work) is { } value ? new(value, null) : null;
        }
        catch (NotApplicableException reason)
        {
            return new(null, reason.Message);
        }
    }
}
