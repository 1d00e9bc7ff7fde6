using PanelNative.Models;
using PanelNative.Residuals;

namespace PanelNative.Testing;

/// <summary>
/// Fits on which a test has been measured: any of these models, with any of these traits and no other. A test lists one
/// or more of these, so that a trait or a condition can go with some models alone.
/// </summary>
/// <param name="Models">By name. Written out, so that a new model is not among them.</param>
/// <param name="Traits">That a fit may have.</param>
internal sealed record MeasuredFits(string[] Models, FitTrait[] Traits)
{
    public bool Include(FitAnalysis analysis)
    {
        FitKind kind = Unmeasured.KindOf(analysis);
        return Models.Contains(kind.Model.Name) && kind.Traits.All(Traits.Contains);
    }
}
