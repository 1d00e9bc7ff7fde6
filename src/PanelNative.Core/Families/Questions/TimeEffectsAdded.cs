using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>
/// A test on the two-way fit of the same data. Shocks common to the regressors and the errors make the units' scores move
/// together, which upsets the tests of slopes and of random effects; their questions stand with time effects added.
/// </summary>
internal static class TimeEffectsAdded
{
    /// <summary>It is tried last.</summary>
    public static TestDefinition To(TestDefinition test, string id, string name) =>
        test with
        {
            Id = id,
            Name = name,
            Run = (analysis, options) => test.Run(Fit(analysis), options),
            StrongPValue = analysis => test.StrongPValue!(Fit(analysis)),
            Leads = _ => false,
            MeasuredOn = [new(["within", "pooled", "random", "fd", "heterogeneous"], [])],
        };

    public static FitAnalysis Fit(FitAnalysis analysis) =>
        analysis.Shape.TimeEffectsRemoved
            ? throw new NotApplicableException("needs a fit without time effects, since it adds them")
            : analysis.With(ModelCatalogue.TwoWays, "the two-way fit");
}
