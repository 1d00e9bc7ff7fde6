using PanelNative.Models;
using PanelNative.Residuals;
using PanelNative.Testing;

namespace PanelNative.Families;

/// <summary>The test of <see cref="DynamicMoments"/>, which also warns a fit whose bias correction does not hold.</summary>
internal static class DynamicSerial
{
    public static TestDefinition Definition { get; } =
        new("serial_dynamic", "Dynamic autocorrelation test", TestDefinition.OwnReference, (analysis, _) => Run(analysis))
        {
            Assumptions =
                "One lag of the response, with a common coefficient; the other regressors strictly exogenous; independent units if there are under 15 periods. Allows unequal and changing variances, time effects and gaps.",
            Distribution = "F",
            Needs = Needs.Data,
            FewestPeriods = 4,
            MeasuredOn = [new(["within", "twoways", "time", "pooled", "random"], [FitTrait.Lag])],
            StrongPValue = analysis => MomentsOf(analysis).PValueWith(Autocorrelation.Strong(analysis)),
        };

    public static DynamicMoments MomentsOf(FitAnalysis analysis) =>
        analysis.Shared(() => new DynamicMoments(analysis.Data));

    private static Outcome Run(FitAnalysis analysis)
    {
        DynamicMoments moments = MomentsOf(analysis);
        return new(moments.Statistic) { DegreesOfFreedom = moments.Freedom, UpperTail = () => moments.PValue };
    }
}
