using PanelNative.Models;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>Something that a fit must meet, beyond its model and traits, to count as measured.</summary>
/// <param name="Unmet">What a fit that fails it has, as it reads after "the within model with".</param>
/// <param name="IsMet">Whether a fit meets it.</param>
internal sealed record Condition(string Unmet, Func<FitAnalysis, bool> IsMet);

/// <summary>
/// Fits on which a test has been measured: any of these models, with any of these traits and no other. A test lists one
/// or more of these, so that a trait or a condition can go with some models alone.
/// </summary>
/// <param name="Models">By name. Written out, so that a new model is not among them.</param>
/// <param name="Traits">That a fit may have.</param>
/// <param name="Conditions">That a fit must meet.</param>
internal sealed record MeasuredFits(string[] Models, FitTrait[] Traits, params Condition[] Conditions)
{
    public bool Include(FitAnalysis analysis) => HaveKindOf(analysis) && FirstUnmet(analysis) is null;

    public bool HaveKindOf(FitAnalysis analysis)
    {
        FitKind kind = Unmeasured.KindOf(analysis);
        return Models.Contains(kind.Model.Name) && kind.Traits.All(Traits.Contains);
    }

    public Condition? FirstUnmet(FitAnalysis analysis) =>
        Array.Find(Conditions, condition => !condition.IsMet(analysis));
}
